/** One snapshot of one project in the checker, and all that can be asked of it. */
import os from "node:os";
import type { EmitOutputResponse } from "typescript/proto";
import type { Host } from "../../daemon/frontend.js";
import { decodeText } from "../../files/text.js";
import type { Diagnostic } from "../../query/define.js";
import type { BuiltFiles } from "./built-files.js";
import type { Connection } from "./native/connection.js";
import { BUILT, LIBS, portable, type RawDiagnostic, withoutBuilt } from "./portable.js";
import type { Probes } from "./native/file-system.js";
import { lanesFor, Shards, type Unit } from "./shards.js";

export type Operation = "syntax" | "semantics" | "javascript" | "declarations";

export interface Output {
  readonly file: string;
  readonly text: string;
}

export interface Checked {
  readonly diagnostics: Diagnostic[];
  readonly outputs: Output[];
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The files are handed over for their diagnostics, and so count as checked. */
  readonly counts?: boolean;
  /** Nobody waits: use one core, and report no progress. */
  readonly inBackground?: boolean;
}

export interface Handle {
  readonly snapshot: number;
  readonly project: number;
}

interface Round {
  readonly units: Unit[];
  readonly results: Promise<Promise<Checked>[]>;
  readonly signal: AbortSignal | undefined;
}

/** Part of every program that has a default library, and small. */
const SHARD_MARKER = `${LIBS}/lib.decorators.legacy.d.ts`;
/** tsc's own default. More checkers repeat more of each other's work, and each holds its types. */
const MAX_LANES = 4;

export class Program {
  private readonly results = new Map<string, Promise<Checked>>();
  private readonly rounds = new Map<string, Round>();
  private readonly counted = new Set<string>();
  private names: Promise<string[]> | undefined;

  constructor(
    readonly connection: Connection,
    readonly handle: Handle,
    readonly probes: Probes,
    readonly built: BuiltFiles,
    private readonly host: Host,
  ) {}

  readonly keyOf = (name: string): string => {
    const key = this.host.disk.paths.keyOf(name);
    return this.built.has(key) ? BUILT + key : key;
  };

  readonly pathOf = (file: string): string => this.host.disk.paths.pathOf(withoutBuilt(file));

  readonly convert = (raw: RawDiagnostic): Diagnostic => portable(raw, this.host.disk, this.keyOf);

  /** In program order. */
  files(): Promise<string[]> {
    return (this.names ??= this.connection
      .request("getSourceFileNames", this.handle)
      .then((names) => (names ?? []).map(this.keyOf)));
  }

  async hasProgramDiagnostics(): Promise<boolean> {
    return Boolean((await this.connection.request("getProgramDiagnostics", this.handle))?.length);
  }

  async areFromLibraries(files: readonly string[]): Promise<boolean[]> {
    const params = files.map((file) => ({ ...this.handle, file: this.pathOf(file) }));
    const answers = await this.connection.requestAll("getSourceFileMetadata", params);
    return answers.map((metadata) => metadata?.isFromExternalLibrary === true);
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

  /** As `run`, for callers that come one at a time: those of one turn share their requests. */
  async runSoon(operation: Operation, unit: Unit, options: RunOptions): Promise<Checked> {
    const id = `${operation} ${options.counts} ${options.inBackground}`;
    let round = this.rounds.get(id);
    if (round === undefined || round.signal !== options.signal) {
      const units: Unit[] = [];
      const results = new Promise(setImmediate).then(() => {
        if (this.rounds.get(id)?.units === units) this.rounds.delete(id);
        return this.run(operation, units, options);
      });
      this.rounds.set(id, (round = { units, results, signal: options.signal }));
    }
    const index = round.units.push(unit) - 1;
    return (await round.results)[index]!;
  }

  /** Emitted text is large, and the engine has taken what it needs. */
  forgetResults(): void {
    this.results.clear();
  }

  private async work(
    operation: Operation,
    units: readonly Unit[],
    { signal, counts, inBackground }: RunOptions,
    settlers: Map<string, (result: Checked) => void>,
  ): Promise<void> {
    const canShard = operation !== "syntax" && !inBackground && this.probes.reads.has(SHARD_MARKER);
    const lanes = canShard ? lanesFor(units, Math.min(MAX_LANES, os.availableParallelism())) : 1;
    const shards = new Shards(
      operation === "syntax" ? units.map(({ file }) => ({ file, size: 0 })) : units,
      lanes,
    );
    const lane = async (index: number): Promise<void> => {
      const handle = index === 0 ? this.handle : await this.newShard();
      try {
        for (let chunk = shards.take(index); chunk.length > 0; chunk = shards.take(index)) {
          signal?.throwIfAborted();
          const files = chunk.map(({ file }) => file);
          if (counts) this.count(files);
          for (const [file, result] of await this.ask(operation, handle, files)) {
            settlers.get(file)?.(result);
            settlers.delete(file);
          }
          if (operation === "syntax" || inBackground) continue;
          const phase = operation === "semantics" ? "checking" : "emitting";
          this.host.progress(phase, units.length - settlers.size, units.length);
        }
      } finally {
        if (index > 0)
          this.connection.request("release", { snapshot: handle.snapshot }).catch(() => {});
      }
    };
    await Promise.all(Array.from({ length: lanes }, (_, index) => lane(index)));
  }

  private count(files: readonly string[]): void {
    const before = this.counted.size;
    for (const file of files) this.counted.add(file);
    this.host.countChecked(this.counted.size - before);
  }

  /**
   * A program has one checker. A snapshot in which one library ends in an extra line break has
   * another, and shares all else: it costs a twentieth of a second program.
   */
  private async newShard(): Promise<Handle> {
    const text = `${decodeText(this.host.disk.read(SHARD_MARKER)!)}\n`;
    const fileSystem = { kind: "layer", files: { [this.pathOf(SHARD_MARKER)]: text } };
    const { snapshot } = await this.connection.request("updateSnapshot", {
      snapshot: this.handle.snapshot,
      changes: { ensurePrograms: true, fileSystem },
    });
    return { snapshot, project: this.handle.project };
  }

  private async ask(
    operation: Operation,
    handle: Handle,
    files: string[],
  ): Promise<Map<string, Checked>> {
    const params = { ...handle, files: files.map(this.pathOf) };
    let emitted: Pick<EmitOutputResponse, "diagnostics" | "outputFiles">;
    if (operation === "syntax" || operation === "semantics") {
      const method = operation === "syntax" ? "getSyntacticDiagnostics" : "getSemanticDiagnostics";
      emitted = {
        diagnostics: (await this.connection.request(method, params)) ?? [],
        outputFiles: [],
      };
    } else {
      const method = operation === "javascript" ? "getJavaScriptEmit" : "getDeclarationEmit";
      emitted = await this.connection.request(method, params);
    }

    const results = new Map(
      files.map((file): [string, Checked] => [file, { diagnostics: [], outputs: [] }]),
    );
    const strays = (emitted.diagnostics ?? []).some(
      (raw) => !results.has(this.keyOf(raw.fileName ?? "/")),
    );
    if (strays && files.length > 1) {
      // Only asking one at a time can tell which file a diagnostic in another came from.
      for (const file of files)
        results.set(file, (await this.ask(operation, handle, [file])).get(file)!);
      return results;
    }
    const resultFor = (name = "/"): Checked =>
      results.get(this.keyOf(name)) ?? results.get(files[0]!)!;
    for (const raw of emitted.diagnostics ?? [])
      resultFor(raw.fileName).diagnostics.push(this.convert(raw));
    for (const { fileName, text, sourceFileName } of emitted.outputFiles ?? []) {
      resultFor(sourceFileName).outputs.push({ file: this.host.disk.paths.keyOf(fileName), text });
    }
    return results;
  }
}
