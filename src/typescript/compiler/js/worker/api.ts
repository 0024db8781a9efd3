/**
 * The project's own `typescript`, with the parts of it that tsc uses and its types leave out. Every
 * release that regreen accepts has them, unless they are marked optional here.
 */
import path from "node:path";
import type * as TS from "typescript-6.0";
import { type CheckerInternals, loadCompiler } from "./internals.js";

export type { TS };

interface Internals {
  readonly Diagnostics: Readonly<
    Record<string, { code: number; category: number; message: string }>
  >;
  readonly objectAllocator: {
    getSymbolConstructor(): { prototype: object };
    getTypeConstructor(): new () => { readonly flags: number; readonly checker: TS.TypeChecker };
  };
  readonly createTypeChecker: () => unknown;
  readonly createModuleResolutionLoader: unknown;
  loadWithModeAwareCache(
    literals: readonly TS.StringLiteralLike[],
    containingFile: string,
    redirectedReference: TS.ResolvedProjectReference | undefined,
    options: TS.CompilerOptions,
    containingSourceFile: TS.SourceFile,
    host: TS.ModuleResolutionHost,
    cache: TS.ModuleResolutionCache,
    createLoader: unknown,
  ): TS.ResolvedModuleWithFailedLookupLocations[];
  matchFiles(
    folder: string,
    extensions: readonly string[] | undefined,
    excludes: readonly string[] | undefined,
    includes: readonly string[] | undefined,
    useCaseSensitiveFileNames: boolean,
    currentDirectory: string,
    depth: number | undefined,
    entriesOf: (folder: string) => { files: readonly string[]; directories: readonly string[] },
    realpath: (name: string) => string,
  ): string[];
  convertToOptionsWithAbsolutePaths(
    options: TS.CompilerOptions,
    toAbsolute: (name: string) => string,
  ): TS.CompilerOptions;
  emitFilesAndReportErrors(
    program: TS.Program | TS.BuilderProgram,
    report: (diagnostic: TS.Diagnostic) => void,
  ): { emitResult: TS.EmitResult; diagnostics: readonly TS.Diagnostic[] };
  getCheckFlags(symbol: TS.Symbol): number;
  getHostSignatureFromJSDoc(tag: TS.JSDocTag): TS.SignatureDeclaration | undefined;
  getNewLineCharacter(options: TS.CompilerOptions): string;
  getNormalizedAbsolutePath(name: string, currentDirectory: string): string;
  createGetCanonicalFileName(useCaseSensitiveFileNames: boolean): (name: string) => string;
  getTokenAtPosition(file: TS.SourceFile, position: number): TS.Node;
  sourceFileMayBeEmitted(file: TS.SourceFile, program: TS.Program): boolean;
  skipTypeChecking(file: TS.SourceFile, options: TS.CompilerOptions, program: TS.Program): boolean;
}

/** The modes of a specifier: ESM, CommonJS and none. */
export const MODES: readonly TS.ResolutionMode[] = [99, 1, undefined];

interface ByMode<T> {
  get(name: string, mode: TS.ResolutionMode): T | undefined;
}

export interface Resolution {
  readonly resolvedModule?: TS.ResolvedModuleFull & { readonly originalPath?: string };
  readonly alternateResult?: string;
  /** The name of `alternateResult` until 5.3. */
  readonly node10Result?: string;
}

type TypeResolution = TS.ResolvedTypeReferenceDirectiveWithFailedLookupLocations;

export interface SourceFile extends TS.SourceFile {
  /** A builder program needs it. */
  version?: string;
  /** Until 5.2 a file holds its resolutions, and after that the program does. */
  resolvedModules?: ByMode<Resolution>;
  resolvedTypeReferenceDirectiveNames?: ByMode<TypeResolution>;
  /** It is a second copy of a package's file, and stands for the first. */
  readonly redirectInfo?: { readonly redirectTarget: SourceFile };
  readonly packageJsonScope?: { contents: { packageJsonContent: { type?: unknown } } };
  readonly symbol?: TS.Symbol;
  readonly commonJsModuleIndicator?: TS.Node;
  /** What a JavaScript file declares by assigning to it. */
  readonly jsGlobalAugmentations?: TS.SymbolTable;
  /** From `@ts-check` or `@ts-nocheck`. */
  readonly checkJsDirective?: { readonly enabled: boolean };
  /** All the names in it. */
  readonly identifiers: ReadonlyMap<string, string>;
  readonly imports: readonly TS.StringLiteralLike[];
  readonly locals?: TS.SymbolTable;
  readonly moduleAugmentations: readonly {
    readonly text: string;
    readonly parent: { readonly symbol?: TS.Symbol };
  }[];
}

export interface Checker extends TS.TypeChecker {
  readonly internals: CheckerInternals;
  /** Before comments such as `@ts-ignore` take any away. It checks the file, unless that is skipped. */
  getDiagnostics(file: TS.SourceFile): readonly TS.Diagnostic[];
  getGlobalDiagnostics(): readonly TS.Diagnostic[];
  getMergedSymbol(symbol: TS.Symbol): TS.Symbol;
  getSuggestedSymbolForNonexistentSymbol(
    location: TS.Node,
    name: string,
    meaning: TS.SymbolFlags,
  ): TS.Symbol | undefined;
}

export interface Program extends TS.Program {
  /** 2 if the files and their resolutions were all taken over from the old program. */
  readonly structureIsReused: number;
  /** The duplicates of a package's file. */
  readonly redirectTargetsMap: ReadonlyMap<string, readonly string[]>;
  getSymlinkCache(): {
    getSymlinkedDirectoriesByRealpath(): ReadonlyMap<string, readonly string[]> | undefined;
  };
  getSourceFile(name: string): SourceFile | undefined;
  getSourceFiles(): readonly SourceFile[];
  getTypeChecker(): Checker;
  getCommonSourceDirectory(): string;
  getProgramDiagnostics(file: TS.SourceFile): readonly TS.Diagnostic[];
  getBindAndCheckDiagnostics(file: TS.SourceFile): readonly TS.Diagnostic[];
  getResolvedModule?(
    file: SourceFile,
    name: string,
    mode: TS.ResolutionMode,
  ): Resolution | undefined;
  getResolvedTypeReferenceDirective?(
    file: SourceFile,
    name: string,
    mode: TS.ResolutionMode,
  ): TypeResolution | undefined;
  /** Until 5.4, where a .d.ts gets a `/// <reference types>` for the globals that it names. */
  getResolvedTypeReferenceDirectives?(): {
    forEach(
      visit: (resolution: TypeResolution, name: string, mode: TS.ResolutionMode) => void,
    ): void;
  };
  emit(
    file?: TS.SourceFile,
    write?: TS.WriteFileCallback,
    cancellation?: TS.CancellationToken,
    /** 0 for the JavaScript alone, and true for the declarations alone. */
    only?: 0 | boolean,
    transformers?: TS.CustomTransformers,
    forceDeclarations?: boolean,
  ): TS.EmitResult;
}

export const [libFolder, expectedVersion, root] = process.argv.slice(2) as [string, string, string];

export const ts = loadCompiler(path.join(libFolder, "typescript.js")) as typeof TS & Internals;
