/** Keeps syntax trees, which stay bound, from one program of a project to the next. */
import { LIBS } from "../../portable.js";
import { type SourceFile, ts, type TS } from "./api.js";
import { type Files, keyOf, type Source } from "./files.js";

interface Parsed extends Source {
  readonly file: SourceFile;
  readonly isBuilt: boolean;
  readonly format: TS.ResolutionMode;
}

type Cache = Map<string, Parsed>;

/** The default libraries, for all projects, by the options that bear on parsing and binding. */
const libraries = new Map<string, Cache>();

export class SourceFiles {
  private readonly own: Cache = new Map();
  /** The configurations of referenced projects, which a program may also import as modules. */
  private readonly configurations: Cache = new Map();
  private readonly libraries: Cache;

  /** A tree also depends on the options: they add imports to it, and decide whether it is a module. */
  constructor(
    readonly optionsId: string,
    options: TS.CompilerOptions,
  ) {
    const key = ts.createDocumentRegistry().getKeyForCompilationSettings(options);
    if (!libraries.has(key)) libraries.set(key, new Map());
    this.libraries = libraries.get(key)!;
  }

  /** The file as it is now. A tree from before is taken unread, unless it was forgotten. */
  get(
    name: string,
    how: TS.ScriptTarget | TS.CreateSourceFileOptions,
    files: Files,
  ): SourceFile | undefined {
    const cache = this.cacheFor(name, how);
    const old = cache.get(name);
    const source = files.read(name, old?.isBuilt ? undefined : old);
    if (source === undefined) return undefined;
    const format = typeof how === "object" ? how.impliedNodeFormat : undefined;
    if (old?.hash === source.hash && old.format === format) return old.file;

    const file = ts.createSourceFile(name, source.text, how) as SourceFile;
    file.version = source.hash;
    const { hash, text } = source;
    cache.set(name, { hash, text, file, format, isBuilt: files.isBuilt(name) });
    return file;
  }

  forget(keys: readonly string[]): void {
    const outdated = new Set(keys);
    for (const cache of [this.own, this.configurations, this.libraries]) {
      for (const name of cache.keys()) if (outdated.has(keyOf(name))) cache.delete(name);
    }
  }

  /** Lets go of the files that have left the program. */
  keepOnly(program: TS.Program): void {
    for (const name of this.own.keys()) if (!program.getSourceFile(name)) this.own.delete(name);
  }

  private cacheFor(name: string, how: TS.ScriptTarget | TS.CreateSourceFileOptions): Cache {
    if (how === ts.ScriptTarget.JSON) return this.configurations;
    return keyOf(name).startsWith(`${LIBS}/lib.`) ? this.libraries : this.own;
  }
}
