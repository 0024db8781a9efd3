/** What the daemon and the worker say to each other. Files are named by key, as in the graph. */
import type { ReferenceDirective } from "../../outline/model.js";
import type { BuiltFiles } from "../built-files.js";
import type { WholeProgram } from "../compiler.js";
import type { Probes } from "../probes.js";
import type {
  Checked,
  FileImports,
  Inferred,
  Operation,
  Replayed,
  Resolutions,
  Survey,
  TypeQuestion,
} from "../program.js";
import type { ProjectParts, Settings } from "../settings.js";
import type { Replay } from "./order.js";

/** The texts that the worker must take instead of reading the files. */
export type Texts = ReadonlyMap<string, { readonly hash: string; readonly text: string }>;

/** One state of one project. A load or an update makes the earlier states void. */
export interface ProgramHandle {
  readonly lineage: number;
  readonly state: number;
}

export interface Load extends ProgramHandle {
  readonly project: ProjectParts;
  readonly rootFiles: readonly string[];
  /** The files that may have changed since they were parsed. */
  readonly touched: readonly string[];
  readonly texts: Texts;
  readonly built: BuiltFiles;
}

/** Nothing has changed but these texts. */
export interface Update extends ProgramHandle {
  readonly texts: Texts;
  readonly built: BuiltFiles;
}

export interface Requests {
  readConfig(params: { project: ProjectParts; texts: Texts }): Settings;
  load(params: Load): void;
  update(params: Update): void;
  release(params: { lineage: number }): void;
  files(params: ProgramHandle): string[];
  survey(params: ProgramHandle & { imported: readonly string[] }): Survey;
  resolve(params: ProgramHandle & { wanted: readonly FileImports[] }): Resolutions[];
  followReference(
    params: ProgramHandle & { file: string; directive: ReferenceDirective },
  ): string[];
  run(params: ProgramHandle & { operation: Operation; files: string[] }): Map<string, Checked>;
  infer(params: ProgramHandle & { questions: readonly TypeQuestion[] }): Promise<Inferred[]>;
  replay(params: ProgramHandle & { replay: Replay }): Replayed;
  checkWhole(params: ProgramHandle & { texts: Texts; built: BuiltFiles }): WholeProgram;
}

export type Method = keyof Requests;
export type Params<M extends Method> = Parameters<Requests[M]>[0];
export type Result<M extends Method> = Awaited<ReturnType<Requests[M]>>;

export interface Request {
  readonly method: Method;
  readonly params: unknown;
}

export type Observations = Pick<Probes, "kinds" | "reads" | "listings" | "realPaths">;

/** The worker takes requests in order. Each gets any number of "observed" and "noted", and then one other. */
export type Reply =
  | { readonly kind: "observed"; readonly observations: Observations }
  /** See `Compiler.madeNames` and `Compiler.relativeLookups`. */
  | { readonly kind: "noted"; readonly names: readonly number[]; readonly paths: readonly string[] }
  | { readonly kind: "result"; readonly result: unknown }
  /** It was about a state that is void. */
  | { readonly kind: "outdated" }
  /** The worker is of no further use. */
  | { readonly kind: "failed"; readonly message: string; readonly inputChanged: boolean };
