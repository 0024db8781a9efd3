/** The file system as the compiler sees it: each path is looked at once, and what was seen is noted. */
import { isAbsolute } from "node:path";
import { Disk } from "../../../../files/disk.js";
import { Paths } from "../../../../files/paths.js";
import { decodeText } from "../../../../files/text.js";
import type { BuiltFiles } from "../../built-files.js";
import { LIBS } from "../../portable.js";
import { ProbedDisk, type Probes } from "../../probes.js";
import type { Texts } from "../messages.js";
import { libFolder, root, ts, type TS } from "./api.js";

export const paths: Paths = new Paths(root);
paths.mount(LIBS, libFolder);

/** Where the observations of the request under way go. */
export interface Witness {
  readonly probes: Probes;
  /** See `Compiler.relativeLookups`. */
  readonly relativeLookups: Set<string>;
  /** Sends them on if there are many, so that the daemon compares them while we go on. */
  flushIfFull(): void;
}

export interface Source {
  readonly hash: string;
  readonly text: string;
}

export class Files {
  private readonly disk = new Disk(paths);
  private readonly probed: ProbedDisk;
  private readonly texts: Map<string, Source>;
  private readonly built: Map<string, Source | null>;

  constructor(
    private readonly witness: Witness,
    texts: Texts,
    built: BuiltFiles,
  ) {
    this.texts = new Map(texts);
    this.built = new Map(built);
    this.probed = new ProbedDisk(this.disk, witness.probes, this.built);
  }

  /** The part of a compiler's host that looks at the disk. */
  readonly host = {
    useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
    getCurrentDirectory: (): string => paths.root,
    fileExists: (name: string): boolean => {
      if (!isAbsolute(name)) this.witness.relativeLookups.add(name);
      return this.probed.isFile(keyOf(name));
    },
    directoryExists: (name: string): boolean => this.probed.isFolder(keyOf(name)),
    realpath: (name: string): string => paths.pathOf(this.probed.realPath(keyOf(name))),
    readFile: (name: string): string | undefined => this.read(name)?.text,
    getDirectories: (name: string): string[] =>
      this.probed.listing(keyOf(name)).directories.toSorted(),
    readDirectory: (
      name: string,
      extensions?: readonly string[],
      excludes?: readonly string[],
      includes?: readonly string[],
      depth?: number,
    ): string[] =>
      ts.matchFiles(
        name,
        extensions,
        excludes,
        includes,
        ts.sys.useCaseSensitiveFileNames,
        paths.root,
        depth,
        (folder) => this.probed.listing(keyOf(folder)),
        this.host.realpath,
      ),
  } satisfies TS.ParseConfigHost & Partial<Omit<TS.CompilerHost, "useCaseSensitiveFileNames">>;

  /** The key under which the graph knows a file of the program. */
  readonly programKey = (name: string): string => this.probed.layer.programKey(keyOf(name));

  replace(texts: Texts, built: BuiltFiles): void {
    for (const [key, source] of texts) this.texts.set(key, source);
    for (const [key, source] of built) this.built.set(key, source);
  }

  isBuilt(name: string): boolean {
    return this.probed.builtAt(keyOf(name)) !== undefined;
  }

  /** @param known What the disk held when it was last read, unless it may have changed since. */
  read(name: string, known?: Source): Source | undefined {
    const key = keyOf(name);
    const built = this.probed.builtAt(key);
    if (built === null) return undefined;
    if (built) return { hash: built.hash, text: built.text.replace(/^\uFEFF/, "") };
    const source = this.texts.get(key) ?? known ?? this.readFromDisk(key);
    this.witness.probes.reads.set(key, source?.hash ?? null);
    this.witness.flushIfFull();
    return source;
  }

  private readFromDisk(key: string): Source | undefined {
    const bytes = this.disk.read(key);
    this.disk.releaseBytes();
    return bytes && { hash: this.disk.hash(key)!, text: decodeText(bytes) };
  }
}

export function keyOf(name: string): string {
  return paths.keyOf(absolute(name));
}

/** The compiler also asks for folders with a slash at the end, and for names with `..` in them. */
function absolute(name: string): string {
  const isPlain = name.startsWith("/") && !/\/\.{0,2}(\/|$)/.test(name);
  return isPlain ? name : ts.getNormalizedAbsolutePath(name, paths.root);
}
