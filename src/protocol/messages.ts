/** The daemon's methods and notifications, as docs/protocol.md describes them. Paths are absolute. */

/** Raised only for a change that an older client could not live with. */
export const PROTOCOL_VERSION = 1;
export const MAX_MESSAGE_BYTES: number = 64 << 20;

export const ErrorCode = {
  Parse: -32700,
  InvalidRequest: -32600,
  MethodNotFound: -32601,
  InvalidParams: -32602,
  /** The request was understood, and could not be done. */
  Failed: -32803,
  Cancelled: -32800,
  /** The daemon is stopping. Connect again. */
  ShuttingDown: -32001,
} as const;

/** Zero-based, in UTF-16 code units. */
export interface WirePosition {
  readonly line: number;
  readonly character: number;
}

export interface WireDiagnostic {
  readonly message: string;
  readonly category: "error" | "warning" | "suggestion" | "message";
  readonly code?: number;
  readonly source?: string;
  readonly file?: string;
  readonly start?: WirePosition;
  readonly end?: WirePosition;
  readonly tags?: readonly ("unnecessary" | "deprecated")[];
  readonly related?: readonly WireDiagnostic[];
}

export interface TaskParams {
  /** The configuration file. The default is tsconfig.json in the daemon's root. */
  readonly project?: string;
  /** With `references`: all the configuration files to build, in place of `project` alone. */
  readonly projects?: readonly string[];
  /** Compiler flags, as tsc takes them. */
  readonly flags?: readonly string[];
  /** The folder that printed paths, and paths in flags, are relative to. The default is the root. */
  readonly cwd?: string;
  /** Take in referenced projects, as `tsc -b` does. "auto" does so if there are any. */
  readonly references?: boolean | "auto";
  /** Another compiler than the project's own: "bundled", or the path of a package or a tsc. */
  readonly typescript?: string;
  /** Pass over options that make tsc print more than diagnostics, such as `listFiles`. */
  readonly onlyDiagnostics?: boolean;
}

/** What compilers before 7 decide on pretty output by. */
export interface Terminal {
  readonly isTTY: boolean;
  /** Whether NO_COLOR, and FORCE_COLOR, are set and not empty. */
  readonly noColor: boolean;
  readonly forceColor: boolean;
}

export interface RunParams extends TaskParams {
  /** Ask for `output`. With "auto-", the project's own `pretty` decides on the summary. */
  readonly format?: "plain" | "pretty" | "auto-plain" | "auto-pretty";
  /** With an "auto-" format: lets a compiler that decides otherwise than TypeScript 7 do so. */
  readonly terminal?: Terminal;
  /** The value of `-p`. Compilers before 7 name the configuration by it. */
  readonly projectAsTyped?: string;
  /** For the files and folders that a build makes. The default is the daemon's own. */
  readonly umask?: number;
  /** Set to false to leave `diagnostics` empty. */
  readonly diagnostics?: boolean;
  readonly verify?: boolean;
  readonly timings?: boolean;
  readonly trace?: boolean;
}

export interface Counts {
  readonly errors: number;
  readonly warnings: number;
  /** In the program, libraries included. */
  readonly files: number;
  readonly filesWithErrors: number;
  /** Handed to the checker since the last answer. */
  readonly filesChecked: number;
}

export interface Timing {
  readonly query: string;
  /** For how long at least one of its providers was running or waiting. */
  readonly ms: number;
  readonly runs: number;
  readonly hits: number;
  readonly loads: number;
}

/** In the Trace Event Format, which Perfetto opens. */
export interface TraceEvent {
  readonly name: string;
  readonly cat: string;
  readonly ph: "b" | "e";
  readonly ts: number;
  readonly id: number;
  readonly pid: number;
  readonly tid: number;
  readonly args?: { readonly event: string; readonly query: string; readonly key: string };
}

export interface Report {
  readonly exitCode: number;
  readonly diagnostics: readonly WireDiagnostic[];
  readonly counts: Counts;
  /** What tsc would print. */
  readonly output?: string;
  /** Whether the summary is pretty, and a watch's status lines should be. */
  readonly pretty?: boolean;
  /** Remarks for the user: on the compiler in use, or on the cache. */
  readonly notes: readonly string[];
  /** The diagnostics are about the flags, and no change on the disk can mend them. */
  readonly refused?: boolean;
  /** There is no answer: only the compiler's own command can do this. */
  readonly delegate?: string;
  /** With `delegate`: why regreen cannot work with this compiler at all. */
  readonly uncached?: string;
  /** The answer is right, but for this detail of a message, which only the compiler's own command gives. */
  readonly inexact?: string;
  /** The outputs that a build could not write, if there are any. */
  readonly unwritten?: readonly string[];
  /** With `verify`: how the answer differs from one made from scratch. Empty if it does not. */
  readonly differences?: readonly string[];
  readonly timings?: readonly Timing[];
  readonly trace?: readonly TraceEvent[];
}

export interface DaemonInfo {
  readonly version: string;
  readonly protocol: number;
  readonly pid: number;
  readonly root: string;
  /** Changes when regreen's own code does, or the module of a custom front end. */
  readonly frontendStamp: string;
}

export interface Status extends DaemonInfo {
  readonly state: "idle" | "busy";
  readonly filesChecked: number;
  readonly uptimeSeconds: number;
  readonly memoryBytes: number;
  readonly clients: number;
  readonly watching: "events" | "polling" | "off";
  readonly cacheDir: string;
  readonly log: string;
  /** The version of the compiler that the last request was for, and where it is. */
  readonly typescript?: string;
  readonly typescriptPath?: string;
  /** How many files the audit has checked again, and the latest stale results that it has found. */
  readonly filesAudited: number;
  readonly defects: readonly Defect[];
}

/** A stale result, with what a bug report needs. Files are relative to the root. */
export interface Defect {
  readonly time: string;
  readonly regreen: string;
  readonly typescript: string | undefined;
  readonly project: string;
  readonly file: string;
  /** The latest first. One of these should have had the file checked again. */
  readonly recentChanges: readonly string[];
  /** The file's diagnostics as they were answered, and as they should have been. */
  readonly stored: readonly string[];
  readonly found: readonly string[];
}

export interface GraphNode {
  /** The DepNode: its kind, a colon, and the hash of its key. */
  readonly id: string;
  readonly query: string;
  readonly key: string;
  readonly description: string;
  /**
   * In the last change: "red" changed, "green" ran again with the same result, "kept" did not run.
   * "dirty" is outdated, and has not been asked for since.
   */
  readonly state: "red" | "green" | "kept" | "dirty";
  /** The revision in which it last ran. */
  readonly ranAt: number;
}

export interface GraphData {
  readonly nodes: readonly GraphNode[];
  /** From a node to what it depends on, by index. */
  readonly edges: readonly (readonly [from: number, to: number, kind: "reads" | "relies"])[];
}

export interface Explanation {
  /** Each chain leads from an edit to the file. */
  readonly rechecked: readonly { readonly file: string; readonly chain: readonly GraphNode[] }[];
  /** How many files were rechecked in all. */
  readonly total: number;
  /** For a wide change: why most of them were, and what would narrow it. */
  readonly cause?: string;
}

export interface Impact {
  readonly files: readonly string[];
  readonly totalFiles: number;
  readonly through: readonly { readonly declaration: string; readonly files: number }[];
}

export interface Forced {
  readonly outcome: "green" | "red" | "cannot";
  readonly description: string;
  /** Why it cannot be forced. */
  readonly reason?: string;
}

type Method<Params, Result> = { params: Params; result: Result };

export interface Methods {
  initialize: Method<object, DaemonInfo>;
  status: Method<object, Status>;
  shutdown: Method<object, { pid: number }>;
  flush: Method<object, null>;
  check: Method<RunParams, Report>;
  build: Method<RunParams, Report>;
  prepare: Method<TaskParams, null>;
  subscribe: Method<RunParams & { build?: boolean }, null>;
  unsubscribe: Method<object, null>;
  setOverlay: Method<{ file: string; text: string | null }, null>;
  files: Method<TaskParams, { files: string[] }>;
  explain: Method<TaskParams & { file?: string; limit?: number }, Explanation>;
  impact: Method<TaskParams & { file: string; name?: string }, Impact>;
  query: Method<TaskParams & { name: string; key?: unknown }, { node: GraphNode; value: unknown }>;
  force: Method<TaskParams & { node: string }, Forced>;
  graph: Method<
    TaskParams & { filter?: string; format?: "json" | "dot" | "html" },
    GraphData | { text: string }
  >;
}

export interface Notifications {
  progress: { phase: string; done: number; total: number };
  /** To a subscriber: a change was seen. A `report` or a `failed` follows. */
  started: object;
  /** To a subscriber: the errors of one file, ahead of the report. A syntax error may yet hide them. */
  fileDiagnostics: { file: string; diagnostics: WireDiagnostic[] };
  report: Report;
  failed: { message: string };
  /** To a subscriber: a remark for the user that belongs to no report. */
  note: { message: string };
}

export type MethodName = keyof Methods;
export type Params<M extends MethodName> = Methods[M]["params"];
export type Result<M extends MethodName> = Methods[M]["result"];
