/** One state of one project in the compiler, and all that can be asked of it. */
import type { Host } from "../../frontend/language.js";
import type { Diagnostic } from "../../query/define.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import type { FingerprintNeeds, OptionalGlobal, ReferenceDirective } from "../outline/model.js";
import type { ModuleRequest, RequestKey } from "../outline/module-request.js";
import { type BuiltFiles, BuiltLayer } from "./built-files.js";
import { withoutBuilt } from "./portable.js";
import type { Probes } from "./probes.js";
import type { Shards, Unit } from "./shards.js";

export type Operation = "syntax" | "semantics" | "javascript" | "declarations";

export interface Output {
  readonly file: string;
  readonly text: string;
  /** tsc would write other bytes: some that are not UTF-8, or a number that only its own run gives. */
  readonly isLossy?: true;
}

export interface Checked {
  readonly diagnostics: Diagnostic[];
  readonly outputs: Output[];
  /** For `Rules.dependsOnOrder`. They depend on what the checker did before. */
  readonly orderNotes?: object;
  /** It may lack an error for what the checker had already met in one of these files. */
  readonly checkedAfter?: readonly string[];
  /** It may depend on the non-public members of these top-level classes, although nothing names those. */
  readonly copiedClasses?: readonly (readonly [file: string, name: string])[];
  /** The type of one of its values depends on itself, be the error shown or not. */
  readonly hasCircle?: true;
  /** The result holds for this very state of the program only. */
  readonly dependsOnAll?: true;
}

/** A top-level name whose type is not written, or such a member of a class. */
export interface TypeQuestion {
  readonly file: string;
  readonly declaration: DeclarationKey;
  /** Its `memberKey`, or "" for the declaration itself. */
  readonly member: string;
  readonly needs?: FingerprintNeeds;
}

/** A declaration that a type names, or that holds a piece of it. */
export interface Origin {
  readonly file: string;
  /** Absent for the module itself, and for a statement that declares nothing. */
  readonly declaration?: DeclarationKey;
  readonly member?: string;
  readonly isModule?: true;
}

/** See `types/fingerprints.ts`. */
export interface TypeFingerprint {
  readonly hash: string;
  readonly origins: readonly Origin[];
  /** The names in its annotations, such as `["React", "Key"]`, each after the file that it stands in. */
  readonly names: readonly (readonly [file: string, ...path: string[]])[];
  /** Its property names and strings, by `spellingCode`. */
  readonly spelled: readonly number[];
  /** Those of the origins in whose code a piece of it is declared. */
  readonly inferredIn: readonly Origin[];
  /** The targets of those of its references that the checker may have deferred: see `outline/deferred-references.ts`. */
  readonly mayBeDeferred?: readonly string[];
  /** It is a function type, and holds no other type without a name that its declaration makes. */
  readonly isPlainFunction?: true;
  /** See `References`. */
  readonly mayListGlobals?: true;
  /** It may lie on a circle of inference, which leaves `any`. */
  readonly hasAny?: true;
}

/** `unlisted` says what in the type has no fingerprint. */
export type InferredType = TypeFingerprint | { readonly unlisted: string };

export interface Inferred extends Pick<Checked, "copiedClasses" | "dependsOnAll"> {
  readonly type: InferredType;
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The files are handed over for their diagnostics, and so count as checked. */
  readonly counts?: boolean;
  /** Nobody waits: use one core, and report no progress. */
  readonly inBackground?: boolean;
}

/** What the compiler can say of a program without checking any file. */
export interface Survey {
  /** Those of the sources asked about that came from libraries, and so are not emitted. */
  readonly external: readonly string[];
  /** There may be errors that no single file owns. */
  readonly hasUnownedErrors: boolean;
  /** Global types that the libraries in use lack, and whose absence a file's check would not show. */
  readonly missingFromLibs: readonly OptionalGlobal[];
  /**
   * Each folder or file that the compiler also knows through links or as duplicates, followed by those
   * paths in the order that breaks its ties. A compiler that cannot tell marks resolutions as `isIndirect`.
   */
  readonly otherPaths: readonly (readonly string[])[];
  /** What all files' outputs depend on beside the options, such as the folder that the sources share. */
  readonly emitContext: readonly string[];
  /** tsc counts its emit as skipped whatever the errors, which shows in the exit code. */
  readonly skipsAnOutput: boolean;
}

export interface FileImports {
  readonly file: string;
  readonly requests: readonly ModuleRequest[];
}

export interface Resolved {
  /** The program's files. More than one if the specifier is used in several modes. */
  readonly files: readonly string[];
  /** All else that the checker knows of the resolution, and may put into an error. */
  readonly detail: string;
  /** Its path stands for another: it went through a symbolic link, or to the duplicate of a package. */
  readonly isIndirect?: true;
}

/** What a file's extension and package.json imply. */
export interface ModuleFormat {
  readonly isCommonJs: boolean;
  /** All that the checker knows of it. */
  readonly detail: string;
}

/** @param implied The compiler's number for the format. @param packageType From package.json. */
export function moduleFormat(implied: number | undefined, packageType: unknown): ModuleFormat {
  return {
    isCommonJs: implied === 1,
    detail: `${implied} ${typeof packageType === "string" ? packageType : ""}`,
  };
}

export interface Resolutions {
  readonly format: ModuleFormat;
  readonly modules: ReadonlyMap<RequestKey, Resolved>;
}

/** Where a referenced project's sources lie, and where their declarations go. */
export interface Redirect {
  readonly from: string;
  readonly to: string;
}

/** One checker, which works through a chunk of files at a time. */
export interface Lane {
  ask(operation: Operation, files: string[]): Promise<Map<string, Checked>>;
  release?(): void;
}

/** An aborted request still waits for this many. */
const TYPES_AT_A_TIME = 400;

export type NotedResults = readonly (readonly [
  file: string,
  Pick<Checked, "orderNotes" | "hasCircle">,
])[];

export interface Replayed {
  /** All the files that it rests on. Null for one that only prepared the checker for a later one. */
  readonly checked: ReadonlyMap<string, Checked | null>;
  /** Otherwise only checking all files can tell. */
  readonly isExact: boolean;
}

export abstract class Program {
  private readonly inferred = new Map<string, Inferred>();
  private readonly results = new Map<string, Promise<Checked>>();
  private readonly counted = new Set<string>();
  private readonly checked = new Set<string>();
  private readonly layer: BuiltLayer;
  private names: Promise<string[]> | undefined;

  constructor(
    readonly probes: Probes,
    readonly built: BuiltFiles,
    protected readonly host: Host,
  ) {
    this.layer = new BuiltLayer(built, (key) => host.disk.realPath(key));
  }

  readonly keyOf = (name: string): string =>
    this.layer.programKey(this.host.disk.paths.keyOf(name));

  readonly pathOf = (file: string): string => this.host.disk.paths.pathOf(withoutBuilt(file));

  /** In program order. */
  files(): Promise<string[]> {
    return (this.names ??= this.listFiles());
  }

  /** @param imported The sources that are in the program although they are no roots. */
  abstract survey(imported: readonly string[]): Promise<Survey>;

  abstract resolve(
    wanted: readonly FileImports[],
    redirects: readonly Redirect[],
  ): Promise<Resolutions[]>;

  /** The files of the program that a `/// <reference>` directive leads to. */
  abstract followReference(file: string, directive: ReferenceDirective): Promise<string[]>;

  /**
   * Checks some of these files once more, with a new checker and in their order.
   * @param _results In the program's order.
   */
  async replay(_results: NotedResults): Promise<Replayed> {
    return { checked: new Map(), isExact: false };
  }

  /** A result for each unit, as soon as its chunk is done. No file is asked about twice. */
  run(operation: Operation, units: readonly Unit[], options: RunOptions = {}): Promise<Checked>[] {
    const settlers = new Map<string, (result: Checked | Promise<never>) => void>();
    const fresh: Unit[] = [];
    for (const unit of units) {
      const { file } = unit;
      if (this.results.has(`${operation} ${file}`)) continue;
      fresh.push(unit);
      const result = new Promise<Checked>((settle) => settlers.set(file, settle));
      result.catch(() => {});
      this.results.set(`${operation} ${file}`, result);
    }
    const results = units.map(({ file }) => this.results.get(`${operation} ${file}`)!);
    const abandon = (error: unknown): void => {
      for (const [file, settle] of settlers) {
        this.results.delete(`${operation} ${file}`);
        settle(Promise.reject(error));
      }
      settlers.clear();
    };
    // At once, so that a request that follows an aborted one does not wait for what was dropped.
    const onAbort = (): void => abandon(options.signal!.reason);
    options.signal?.addEventListener("abort", onAbort);
    this.work(operation, fresh, options, settlers)
      .catch(abandon)
      .finally(() => options.signal?.removeEventListener("abort", onAbort));
    return results;
  }

  /** The fingerprints of inferred types. It checks no file, and asks about no type twice. */
  async infer(questions: readonly TypeQuestion[], signal: AbortSignal): Promise<Inferred[]> {
    const idOf = ({ file, declaration, member }: TypeQuestion): string =>
      `${file}\0${declaration}${member}`;
    const answers = questions.map((question) => this.inferred.get(idOf(question)));
    const open = [...answers.keys()].filter((i) => !answers[i]);
    while (open.length > 0) {
      signal.throwIfAborted();
      const some = open.splice(0, TYPES_AT_A_TIME);
      const found = await this.askTypes(some.map((i) => questions[i]!));
      some.forEach((i, at) => this.inferred.set(idOf(questions[i]!), (answers[i] = found[at]!)));
    }
    return answers as Inferred[];
  }

  /** Emitted text is large, and the engine has taken what it needs. */
  forgetResults(): void {
    this.results.clear();
    this.inferred.clear();
  }

  /** Whether the checker has given this file's diagnostics in this very state. */
  hasChecked(file: string): boolean {
    return this.checked.has(file);
  }

  protected async inProgramOrder(units: readonly Unit[]): Promise<readonly Unit[]> {
    if (units.length < 2) return units;
    const byFile = new Map(units.map((unit) => [unit.file, unit]));
    return [...new Set([...(await this.files()), ...byFile.keys()])].flatMap(
      (file) => byFile.get(file) ?? [],
    );
  }

  protected abstract listFiles(): Promise<string[]>;

  protected abstract askTypes(questions: readonly TypeQuestion[]): Promise<Inferred[]>;

  /** Decides on the number of checkers, and on the order of the files. */
  protected abstract shard(
    operation: Operation,
    units: readonly Unit[],
    inBackground: boolean,
  ): Shards | Promise<Shards>;

  protected abstract openLane(index: number, lanes: number): Lane | Promise<Lane>;

  private async work(
    operation: Operation,
    units: readonly Unit[],
    { signal, counts, inBackground = false }: RunOptions,
    settlers: Map<string, (result: Checked) => void>,
  ): Promise<void> {
    const shards = await this.shard(
      operation,
      operation === "syntax" ? units.map(({ file }) => ({ file, size: 0 })) : units,
      inBackground,
    );
    const workOn = async (index: number): Promise<void> => {
      const lane = await this.openLane(index, shards.lanes);
      try {
        for (let chunk = shards.take(index); chunk.length > 0; chunk = shards.take(index)) {
          signal?.throwIfAborted();
          const files = chunk.map(({ file }) => file);
          if (counts) this.count(files);
          for (const [file, result] of await lane.ask(operation, files)) {
            if (operation === "semantics") this.checked.add(file);
            settlers.get(file)?.(result);
            settlers.delete(file);
          }
          if (operation === "syntax" || inBackground) continue;
          const phase = operation === "semantics" ? "checking" : "emitting";
          this.host.progress(phase, units.length - settlers.size, units.length);
        }
      } finally {
        lane.release?.();
      }
    };
    await Promise.all(Array.from({ length: shards.lanes }, (_, index) => workOn(index)));
  }

  protected count(files: readonly string[]): void {
    const before = this.counted.size;
    for (const file of files) this.counted.add(file);
    this.host.countChecked(this.counted.size - before);
  }
}
