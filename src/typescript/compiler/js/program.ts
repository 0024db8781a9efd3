/** One state of one project in the worker. */
import type { Host } from "../../../frontend/language.js";
import type { ReferenceDirective } from "../../outline/model.js";
import type { BuiltFiles } from "../built-files.js";
import type { Observed, WholeProgram } from "../compiler.js";
import { Probes } from "../probes.js";
import {
  type FileImports,
  type Inferred,
  type Lane,
  type NotedResults,
  Program,
  type Replayed,
  type Resolutions,
  type Survey,
  type TypeQuestion,
} from "../program.js";
import { Shards, type Unit } from "../shards.js";
import { type Connection, DiskDiffers } from "./connection.js";
import type { Method, Params, ProgramHandle, Result } from "./messages.js";
import { textsOf } from "./observations.js";
import { replaysFor } from "./order.js";

/** The worker cannot be interrupted within a chunk, so the next edit waits for as long as one takes. */
const CHUNK_BYTES = 60_000;

export class JsProgram extends Program {
  constructor(
    private readonly connection: Connection,
    readonly handle: ProgramHandle,
    probes: Probes,
    built: BuiltFiles,
    host: Host,
  ) {
    super(probes, built, host);
  }

  survey(imported: readonly string[]): Promise<Survey> {
    return this.ask("survey", { ...this.handle, imported });
  }

  resolve(wanted: readonly FileImports[]): Promise<Resolutions[]> {
    return this.ask("resolve", { ...this.handle, wanted });
  }

  followReference(file: string, directive: ReferenceDirective): Promise<string[]> {
    return this.ask("followReference", { ...this.handle, file, directive });
  }

  override async replay(results: NotedResults): Promise<Replayed> {
    const [replay, ...more] = replaysFor(results);
    // Each kind leaves out files that the other needs.
    if (!replay || more.length > 0) return super.replay(results);
    const replayed = await this.ask("replay", { ...this.handle, replay });
    this.count([...replayed.checked.keys()]);
    return replayed;
  }

  async checkWhole(): Promise<Observed<WholeProgram>> {
    this.host.countChecked((await this.files()).length);
    const probes = new Probes();
    const params = { ...this.handle, texts: textsOf(this.host.disk), built: this.built };
    return { result: await this.connection.request("checkWhole", params, probes), probes };
  }

  protected listFiles(): Promise<string[]> {
    return this.ask("files", this.handle);
  }

  protected askTypes(questions: readonly TypeQuestion[]): Promise<Inferred[]> {
    return this.ask("infer", { ...this.handle, questions });
  }

  /**
   * One checker takes the files in tsc's order, which is what orders the members of a union. Only
   * someone who is typing gets the likely errors first.
   */
  protected async shard(_operation: unknown, units: readonly Unit[]): Promise<Shards> {
    const isTyping = this.host.disk.hasOverlays;
    const ordered = await this.inProgramOrder(units);
    return new Shards(
      ordered.map((unit) => ({ ...unit, urgent: isTyping && unit.urgent === true })),
      1,
      CHUNK_BYTES,
    );
  }

  protected openLane(): Lane {
    return { ask: (operation, files) => this.ask("run", { ...this.handle, operation, files }) };
  }

  private async ask<M extends Method>(method: M, params: Params<M>): Promise<Result<M>> {
    try {
      return await this.connection.request(method, params, this.probes);
    } catch (error) {
      // The checker has kept what it saw, and cannot be made to forget it.
      if (error instanceof DiskDiffers) void this.connection.close();
      throw error;
    }
  }
}
