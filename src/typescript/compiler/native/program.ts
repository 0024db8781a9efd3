/** One snapshot of one project in the native compiler. */
import os from "node:os";
import type { EmitOutputResponse } from "typescript/proto";
import { decodeText } from "../../../files/text.js";
import type { Host } from "../../../frontend/language.js";
import type { Diagnostic } from "../../../query/define.js";
import {
  OPTIONAL_GLOBALS,
  type OptionalGlobal,
  type ReferenceDirective,
} from "../../outline/model.js";
import { LIBS, locatedOptions } from "../portable.js";
import type { Probes } from "../probes.js";
import {
  type Checked,
  type FileImports,
  type Inferred,
  type Lane,
  type Operation,
  Program,
  type Redirect,
  type Resolutions,
  type Survey,
  type TypeQuestion,
} from "../program.js";
import type { ProgramSpec } from "../settings.js";
import { lanesFor, Shards, type Unit } from "../shards.js";
import { Fingerprints } from "../types/fingerprints.js";
import { Batch } from "./batch.js";
import type { Connection, Handle } from "./connection.js";
import { outputOf, portable, type RawDiagnostic } from "./convert.js";
import type { CheckerFileSystem } from "./file-system.js";
import { filesWithLatentErrors } from "./latent-errors.js";
import { DIFFERING_PARAMETERS } from "./misfit-globals.js";
import { followReference, Resolver } from "./resolver.js";
import { NativeTypeReader } from "./type-reader.js";

/** Part of every program that has a default library, and small. */
const SHARD_MARKER = `${LIBS}/lib.decorators.legacy.d.ts`;
/** tsc's own default. More checkers repeat more of each other's work, and each holds its types. */
const MAX_LANES = 4;
/** A syntax tree is some six times its source, so those of a large project are not all unpacked at once. */
const MAX_TREE_BYTES = 20_000_000;
/** The checker reports a missing global without a file, and only when asked about the whole program. */
const DECLARED_BY: Record<OptionalGlobal, string> = {
  AbstractModuleSource: "esnext.modulesource",
  AsyncGenerator: "es2018.asyncgenerator",
  Disposable: "esnext.disposable",
  Generator: "es2015.generator",
  Iterable: "es2015.iterable",
  Promise: "es2015.promise",
};

/** The parameters with which a snapshot creates this program. */
export function programRequest({ settings }: ProgramSpec, { disk: { paths } }: Host): object {
  const { options, rootFiles, references } = settings;
  // Without declarations it changes no answer, and would hide inferred types from us.
  const stripInternal = options.stripInternal && (options.declaration || options.composite);
  const projectReferences = references.map(({ path: key, circular }) => ({
    path: paths.pathOf(key),
    circular,
  }));
  return {
    rootFiles: rootFiles.map((file) => paths.pathOf(file)),
    compilerOptions: { ...locatedOptions(options, paths), stripInternal },
    options: { projectReferences },
  };
}

/** One checker, and the last position in the program's order that it has been asked about. */
interface Cursor {
  readonly handle: Handle;
  reached: number;
  /** It has worked out some types, which a new checker would have to do again. */
  isWarm?: boolean;
}

export class NativeProgram extends Program {
  private readonly first: Cursor;
  /**
   * A private member counts as used if the checker has seen any file read it, with brackets. So each
   * checker must take its files in the program's order, as those of tsc do.
   */
  private readonly isOrdered: boolean;
  /** An emit needs the same types as a check, so a checker that has them is worth its memory. */
  private readonly emitsAfterChecking: boolean;
  private types: { reader: NativeTypeReader; fingerprints: Fingerprints } | undefined;
  private positions: ReadonlyMap<string, number> | undefined;

  constructor(
    readonly connection: Connection,
    readonly handle: Handle,
    probes: Probes,
    { built, settings }: ProgramSpec,
    host: Host,
    private readonly resolver: Resolver = new Resolver(),
    private readonly fileSystem?: CheckerFileSystem,
  ) {
    super(probes, built, host);
    this.first = { handle, reached: -1 };
    const { noUnusedLocals, noEmit, declaration, composite } = settings.options;
    this.isOrdered = noUnusedLocals === true;
    this.emitsAfterChecking = Boolean(!noEmit || declaration || composite);
  }

  readonly convert = (raw: RawDiagnostic): Diagnostic => portable(raw, this.host.disk, this.keyOf);

  async survey(imported: readonly string[]): Promise<Survey> {
    const params = imported.map((file) => ({ ...this.handle, file: this.pathOf(file) }));
    const [files, diagnostics, metadata] = await Promise.all([
      this.files(),
      this.connection.request("getProgramDiagnostics", this.handle),
      this.connection.requestAll("getSourceFileMetadata", params),
    ]);
    const lacks = (lib: string): boolean => !files.includes(`${LIBS}/lib.${lib}.d.ts`);
    return {
      external: imported.filter((_, i) => metadata[i]?.isFromExternalLibrary === true),
      hasUnownedErrors: Boolean(diagnostics?.length) || (files.length > 0 && lacks("es5")),
      missingFromLibs: OPTIONAL_GLOBALS.filter((name) => lacks(DECLARED_BY[name])),
      otherPaths: [],
      emitContext: [],
      skipsAnOutput: false,
    };
  }

  resolve(wanted: readonly FileImports[], redirects: readonly Redirect[]): Promise<Resolutions[]> {
    return this.resolver.resolve(this, wanted, redirects);
  }

  followReference(file: string, directive: ReferenceDirective): Promise<string[]> {
    return followReference(this, file, directive);
  }

  override forgetResults(): void {
    super.forgetResults();
    this.types = undefined;
  }

  protected askTypes(questions: readonly TypeQuestion[]): Promise<Inferred[]> {
    if (!this.types || this.types.reader.bytes > MAX_TREE_BYTES) {
      const reader = new NativeTypeReader(new Batch(this.connection, this.handle), this);
      this.types = { reader, fingerprints: new Fingerprints(reader) };
    }
    const { fingerprints } = this.types;
    return Promise.all(questions.map(async (one) => ({ type: await fingerprints.of(one) })));
  }

  protected async listFiles(): Promise<string[]> {
    const names = await this.connection.request("getSourceFileNames", this.handle);
    return (names ?? []).map(this.keyOf);
  }

  protected async shard(
    operation: Operation,
    units: readonly Unit[],
    inBackground: boolean,
  ): Promise<Shards> {
    if (operation === "syntax") return new Shards(units, 1);
    const canShard = !inBackground && this.probes.reads.has(SHARD_MARKER);
    const lanes = canShard ? lanesFor(units, Math.min(MAX_LANES, os.availableParallelism())) : 1;
    if (!this.isOrdered) return new Shards(units, lanes);
    this.positions ??= new Map((await this.files()).map((file, i) => [file, i]));
    return new Shards(await this.inProgramOrder(units), lanes);
  }

  protected async openLane(index: number, lanes: number): Promise<Lane> {
    // The first checker lives as long as the program, and with it the types of all that it has checked.
    const takesFirst = index === 0 && (lanes === 1 || this.emitsAfterChecking || this.first.isWarm);
    let cursor = takesFirst ? this.first : await this.newShard();
    const release = (): void => {
      if (cursor !== this.first)
        this.connection.request("release", { snapshot: cursor.handle.snapshot }).catch(() => {});
    };
    const ask: Lane["ask"] = async (operation, files) => {
      const positions =
        operation === "syntax" ? [] : files.flatMap((file) => this.positions?.get(file) ?? []);
      if (operation === "semantics" && positions.some((position) => position < cursor.reached)) {
        const next = await this.newShard();
        release();
        cursor = next;
      }
      cursor.isWarm ||= operation !== "syntax";
      cursor.reached = Math.max(cursor.reached, ...positions);
      const request = (): Promise<Map<string, Checked>> =>
        this.ask(operation, cursor.handle, files);
      const [results, latent] = await Promise.all([
        this.fileSystem?.beside(this.built, request) ?? request(),
        operation === "semantics" ? filesWithLatentErrors(this, this.host.disk, files) : [],
      ]);
      const differing = files.filter((file) =>
        results.get(file)!.diagnostics.some(({ code }) => code === DIFFERING_PARAMETERS),
      );
      for (const file of [...latent, ...differing])
        results.set(file, { ...results.get(file)!, orderNotes: { isUncertain: true } });
      return results;
    };
    return { ask, release };
  }

  /**
   * A program has one checker. A snapshot in which one library ends in an extra line break has
   * another, and shares all else: it costs a twentieth of a second program.
   */
  private async newShard(): Promise<Cursor> {
    const text = `${decodeText(this.host.disk.read(SHARD_MARKER)!)}\n`;
    const fileSystem = { kind: "layer", files: { [this.pathOf(SHARD_MARKER)]: text } };
    const { snapshot } = await this.connection.request("updateSnapshot", {
      snapshot: this.handle.snapshot,
      changes: { ensurePrograms: true, fileSystem },
    });
    return { handle: { snapshot, project: this.handle.project }, reached: -1 };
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
    const hasOthers = (emitted.diagnostics ?? []).some(
      (raw) => !results.has(this.keyOf(raw.fileName ?? "/")),
    );
    if (hasOthers && files.length > 1) {
      // Only asking one at a time can tell which file a diagnostic in another came from.
      for (const file of files)
        results.set(file, (await this.ask(operation, handle, [file])).get(file)!);
      return results;
    }
    const resultFor = (name = "/"): Checked =>
      results.get(this.keyOf(name)) ?? results.get(files[0]!)!;
    for (const raw of emitted.diagnostics ?? [])
      resultFor(raw.fileName).diagnostics.push(this.convert(raw));
    for (const output of emitted.outputFiles ?? [])
      resultFor(output.sourceFileName).outputs.push(outputOf(output, this.host.disk));
    return results;
  }
}
