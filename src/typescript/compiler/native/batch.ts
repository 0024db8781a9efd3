/** Sends the questions that are asked in one turn of the event loop as one message. */
import type { APIMethodInfo } from "typescript/proto";
import { NotListed } from "../types/reader.js";
import type { Connection, Handle } from "./connection.js";

type Method = keyof APIMethodInfo;
type Result<M extends Method> = APIMethodInfo[M]["result"];

interface Question {
  readonly method: Method;
  readonly params: object;
  readonly resolve: (result: never) => void;
  readonly reject: (error: unknown) => void;
}

/** The compiler cuts a long answer short, and can start on one message while we write the next. */
const QUESTIONS_IN_A_MESSAGE = 2000;

/** Each may be megabytes in both processes, and one can be read while the compiler writes the next. */
const TREES_AT_A_TIME = 16;

export class Batch {
  private readonly waiting: Question[] = [];
  private readonly waitingForTrees: (() => void)[] = [];
  private treesUnderWay = 0;

  constructor(
    readonly connection: Connection,
    private readonly handle: Handle,
  ) {}

  ask<M extends Method>(method: M, params: object): Promise<Result<M>> {
    return new Promise((resolve, reject) => {
      // A second spread would take V8's slow path.
      const { snapshot, project } = this.handle;
      const question = { method, params: { snapshot, project, ...params }, resolve, reject };
      if (this.waiting.push(question) === 1) setImmediate(() => this.flush());
    });
  }

  /** It has a message of its own, since the compiler encodes each answer of a batch twice. */
  async tree(file: string): Promise<Buffer | undefined> {
    if (this.treesUnderWay++ >= TREES_AT_A_TIME)
      await new Promise<void>((goOn) => this.waitingForTrees.push(goOn));
    try {
      return await this.connection.tree(this.handle, file);
    } catch (error) {
      throw this.connection.alive ? failure("getSourceFile") : error;
    } finally {
      this.treesUnderWay--;
      this.waitingForTrees.shift()?.();
    }
  }

  private flush(): void {
    while (this.waiting.length > 0)
      void this.settle(this.waiting.splice(0, QUESTIONS_IN_A_MESSAGE));
  }

  private settle(questions: readonly Question[]): Promise<void> {
    return this.send(questions).catch((error) => questions.forEach(({ reject }) => reject(error)));
  }

  private async send(questions: readonly Question[]): Promise<void> {
    const requests = questions.map(({ method, params }) => ({ method, params }));
    const { responses } = await this.connection.request("batchRequests", { requests });
    responses.forEach(({ result, error }, i) => {
      const { method, resolve, reject } = questions[i]!;
      if (error) reject(failure(method));
      else resolve(result as never);
    });
    if (responses.length < questions.length) await this.send(questions.slice(responses.length));
  }
}

function failure(method: Method): NotListed {
  return new NotListed(`a type for which the compiler fails in ${method}`);
}
