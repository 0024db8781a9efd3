/** What the daemon knows of a language. */
import type { Memos } from "../cache/memos.js";
import type { Disk } from "../files/disk.js";
import type { AnyQuery, Diagnostic } from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import type { Answer, Printer } from "../report/printer.js";

/** What a client wants done. Paths are keys: relative to the daemon's root. */
export interface Task {
  /** The project's configuration file. */
  readonly project: string;
  /** With `references`: all those to begin from, in their order. */
  readonly projects?: readonly string[] | undefined;
  readonly flags: readonly string[];
  /** The client's folder, which paths in flags are relative to. */
  readonly cwd: string;
  /** Also take in the projects that it refers to. "auto" does so if there are any. */
  readonly references: boolean | "auto";
  /** Options that only add to what the compiler prints are no reason to `delegate`. */
  readonly onlyDiagnostics?: boolean | undefined;
  /** Compute the outputs too. */
  readonly emit: boolean;
  /** Write them. */
  readonly write: boolean;
  /** It is run again at every change, also at one that its own outputs make. */
  readonly isWatched?: boolean | undefined;
  /** The client's, for new outputs. */
  readonly umask?: number | undefined;
}

/** An installed compiler. */
export interface Toolchain {
  readonly version: string;
  readonly path: string;
  /** Differs whenever its code does. A session works with one identity only. */
  readonly identity: string;
  /** For the user, beside every answer. */
  readonly note?: string;
  /** Why no session can work with it, so that its own command must give every answer. */
  readonly uncached?: string;
}

export interface Outcome extends Answer {
  readonly exitCode: number;
  /** The keys of the files that the answer covers. */
  readonly files: readonly (readonly string[])[];
  readonly printer?: Printer | undefined;
  /** The compiler's own command must give this answer, for this reason. */
  readonly delegate?: string;
  /** What in these diagnostics the compiler's own command would word otherwise. */
  readonly inexact?: string;
  /** The paths of the outputs that could not be written, if there are any. */
  readonly unwritten?: readonly string[];
  /** With `delegate`: see `Toolchain`. */
  readonly uncached?: string;
  /** For the user, beside the answer. */
  readonly notes?: readonly string[];
}

/** A stored result that a new check of its file does not agree with. */
export interface Discrepancy {
  /** Its key. */
  readonly file: string;
  /** The configuration and the flags that it was checked under. */
  readonly project: string;
  readonly stored: readonly Diagnostic[];
  readonly found: readonly Diagnostic[];
}

/** Who waits for the work that follows an answer: a request that has changes to take in, or the end of the process. */
export type Waiter = "change" | "exit";

/** What a session is given to work with. */
export interface Host {
  readonly engine: QueryEngine;
  readonly disk: Disk;
  readonly memos: Memos;
  /** For files that do not outlive the process. */
  readonly scratchFolder: string;
  /**
   * Set if the cache began as a state from a shared cache. Whoever made that could not know it, so
   * nothing under a key that holds it is theirs. The text and the path of a written file need such a key.
   */
  readonly pullSalt: string | undefined;
  readStamps(owner: string): Map<string, string>;
  writeStamps(owner: string, stamps: ReadonlyMap<string, string | undefined>): void;
  waiter(): Waiter | undefined;
  log(message: string): void;
  progress(phase: string, done: number, total: number): void;
  /** Counts files that were handed to the compiler for diagnostics. */
  countChecked(files: number): void;
  /** A file's diagnostics, ahead of the whole answer. */
  announce(file: string, diagnostics: readonly Diagnostic[]): void;
}

/** A front end at work on one engine. Only `changed` may be called while another call is pending. */
export interface Session {
  run(task: Task, signal: AbortSignal): Promise<Outcome>;
  /** These paths now differ. A new revision has begun. */
  changed?(keys: readonly string[]): void;
  /** These paths differ from what the cache holds. The graph is read next, which takes a while. */
  resume?(keys: readonly string[]): Promise<void>;
  /** Work that an answer did not wait for, and that comes before the edges are recorded. */
  conclude?(): Promise<void>;
  /** Work that must be done before the revision ends. */
  settle?(): Promise<void>;
  /** Work that may speed up the next edit, and may be interrupted. */
  prepare?(signal: AbortSignal): Promise<void>;
  /** Work that is of use only to a process that stays. */
  warmUp?(): Promise<void>;
  /**
   * Checks again, a small step at a time, what the last run only marked green. A step that gives a
   * discrepancy has also made the next run correct it.
   */
  audit?(signal: AbortSignal): AsyncIterable<Discrepancy | undefined>;
  /** Makes green nodes with such a key as true as a run would, for one who asks them directly. */
  vouchFor?(key: unknown): Promise<void>;
  /** Whether this path must stay tracked although no input mirrors it. */
  tracks?(key: string): boolean;
  /** Strips a node's value of what may differ from a run from scratch, and is in no answer. */
  comparable?(query: string, value: unknown): unknown;
  close?(): Promise<void>;
}

/** The full interface to a language. The public `Frontend` is a simpler way to make one. */
export interface Language {
  readonly name: string;
  readonly queries: readonly AnyQuery[];
  /** The queries whose runs count as rechecking a file. */
  readonly checks: readonly AnyQuery[];
  /** The file that a node of one of `checks` is about. */
  fileOf(key: unknown): string | undefined;
  /** A query whose run rechecks many files in one piece, with those files, and in a sentence why it has to. */
  readonly wholeCheck?: {
    readonly query: AnyQuery;
    describe(engine: QueryEngine, key: unknown): { files: readonly string[]; cause: string };
  };
  /** The nodes that a change to a file, or to one name in it, would start from. */
  isOrigin(query: string, key: unknown, file: string, name: string | undefined): boolean;
  /** Whether a file of the program declares this name. */
  declares?(engine: QueryEngine, file: string, name: string): boolean;
  /** The declaration that a node stands for, as "file#name". */
  declarationOf?(query: string, key: unknown): string | undefined;
  /** The inputs that the front end sets itself, each with the query whose value it takes for the same key. */
  readonly derived?: ReadonlyMap<AnyQuery, AnyQuery | undefined>;
  /** In a sentence, why a change that began with these nodes reached other files, and what would narrow it. */
  causeOf?(
    engine: QueryEngine,
    chain: readonly { query: string; key: unknown }[],
  ): string | undefined;
  /** Queries and inputs whose values depend on their history, and so differ from a run from scratch. */
  readonly historical?: readonly AnyQuery[];
  /** The compiler for a request, which may name its choice. It is asked for every request. */
  locate?(root: string, choice: string | undefined): Toolchain;
  /** The paths that decide what `locate` gives, or that it fails. */
  placesOfCompiler?(
    root: string,
    choice: string | undefined,
    found: Toolchain | undefined,
  ): string[];
  /** @param toolchain What `locate` gave. */
  open(host: Host, toolchain: Toolchain | undefined): Session;
}

/** The compiler's process died. The request starts again, with a new one. */
export class CompilerDied extends Error {}
