/**
 * The file system as the checker sees it. Every probe is answered from the revision's Disk and
 * written down, so that what the checker looked for, found or not, can become an edge.
 */
import { isUtf8 } from "node:buffer";
import { type Disk, type Entry, InputChanged } from "../../../files/disk.js";
import { decodeText } from "../../../files/text.js";
import type { Host } from "../../../frontend/language.js";
import type { BuiltFiles } from "../built-files.js";
import { ProbedDisk, Probes } from "../probes.js";
import type { Callbacks, Connection } from "./connection.js";

export interface View {
  readonly probes: Probes;
  readonly built: BuiltFiles;
  /** Send the bytes that we hashed, and don't let the checker read them. Too slow for many files. */
  readonly sendTexts: boolean;
}

/** The compiler's process, for a request that makes it look at files. */
export interface ObservedProcess {
  readonly host: Host;
  observed<T>(view: View, request: (connection: Connection) => Promise<T>): Promise<T>;
}

/** A larger file is quicker read by the checker, and confirmed afterwards. */
const SMALL_FILE_BYTES = 32 << 10;
const USE_DISK = '{"kind":"useOS"}';
const MISSING = '{"kind":"missing"}';
const value = (result: unknown): string => `{"kind":"value","value":${JSON.stringify(result)}}`;

export class CheckerFileSystem {
  /** What the checker looks at outside any load: package.json files, to name a module in a type. */
  readonly outsideLoads: Probes = new Probes();
  /** The files that the current load has read. */
  readonly readNow: Set<string> = new Set();
  private loading:
    { readonly view: View; readonly probed: ProbedDisk; hadCompany?: boolean } | undefined;
  /** The checks and emits that are under way, each with its project's built files. */
  private readonly asking = new Map<Promise<unknown>, BuiltFiles>();
  /** Those of all of them, once that is needed. */
  private allBuilt: BuiltFiles | undefined;
  private readonly outside = new WeakMap<BuiltFiles, ProbedDisk>();
  private unconfirmed: Entry[] = [];
  private turn: Promise<unknown> = Promise.resolve();

  /** @param onMixUp Is told of a path that a load and a check beside it must each see otherwise. Without it, the two take turns. */
  constructor(
    private readonly disk: Disk,
    private readonly onMixUp: ((key: string) => void) | undefined,
  ) {}

  readonly callbacks: Callbacks = {
    fileExists: (name) => this.exists("isFile", name),
    directoryExists: (name) => this.exists("isFolder", name),
    realpath: (name) => {
      const key = this.disk.paths.keyOf(name);
      return value(this.disk.paths.pathOf(this.probed.realPath(key)));
    },
    readFile: (name) => this.read(this.disk.paths.keyOf(name)),
    getAccessibleEntries: (name) => {
      const listing = this.probed.listing(this.disk.paths.keyOf(name));
      const found = new Set([...listing.files, ...listing.directories]);
      return value({ ...listing, symlinks: listing.symlinks.filter((link) => found.has(link)) });
    },
  };

  /**
   * Runs a load under a view, one at a time, since a callback does not say whom it is for. Throws
   * InputChanged if a file that the checker read by itself may not have been the one we hashed.
   */
  during<T>(view: View, load: () => Promise<T>): Promise<T> {
    const run = async (): Promise<T> => {
      while (!this.onMixUp && this.asking.size > 0) await Promise.allSettled(this.asking.keys());
      this.loading = { view, probed: new ProbedDisk(this.disk, view.probes, view.built) };
      this.readNow.clear();
      try {
        const result = await load();
        for (const entry of this.unconfirmed) this.disk.confirm(entry);
        return result;
      } finally {
        if (this.loading.hadCompany) this.shareProbes(view.probes);
        this.loading = undefined;
        this.unconfirmed = [];
      }
    };
    const result = this.turn.then(run);
    this.turn = result.catch(() => {});
    return result;
  }

  /** Runs a check or an emit, which may look for these built files. */
  async beside<T>(built: BuiltFiles, request: () => Promise<T>): Promise<T> {
    while (!this.onMixUp && this.loading) await this.turn;
    const result = request().finally(() => {
      this.asking.delete(result);
      this.allBuilt = undefined;
    });
    this.allBuilt = undefined;
    this.asking.set(result, built);
    return result;
  }

  private exists(what: "isFile" | "isFolder", name: string): string {
    const key = this.disk.paths.keyOf(name);
    const { probed } = this;
    const exists = probed[what](key);
    if (!this.loading || this.asking.size === 0) return value(exists);
    const isLaidOver = ({ layer }: ProbedDisk): boolean =>
      layer.hasNameOf(key) &&
      (what === "isFile" ? layer.fileAt(key) !== undefined : layer.hasFolderAt(key));
    const seesOtherwise = (built: BuiltFiles): boolean => {
      const other = this.outsideUnder(built);
      return isLaidOver(other) && !isLaidOver(probed) && other[what](key) !== exists;
    };
    if ([...this.asking.values()].some(seesOtherwise)) this.onMixUp?.(key);
    return value(exists);
  }

  private get probed(): ProbedDisk {
    if (this.loading) {
      this.loading.hadCompany ||= this.asking.size > 0;
      return this.loading.probed;
    }
    const layers = new Set(this.asking.values());
    if (layers.size === 1) return this.outsideUnder([...layers][0]!);
    return this.outsideUnder(
      (this.allBuilt ??= new Map([...layers].flatMap((layer) => [...layer]))),
    );
  }

  private outsideUnder(built: BuiltFiles): ProbedDisk {
    if (!this.outside.has(built))
      this.outside.set(built, new ProbedDisk(this.disk, this.outsideLoads, built));
    return this.outside.get(built)!;
  }

  /** Any of a load's probes may have come from a check beside it. */
  private shareProbes({ kinds, realPaths, reads }: Probes): void {
    const { outsideLoads } = this;
    for (const [key, kind] of kinds) outsideLoads.kinds.set(key, kind);
    for (const [key, real] of realPaths) outsideLoads.realPaths.set(key, real);
    for (const [key, hash] of reads)
      if (key.endsWith("package.json")) outsideLoads.reads.set(key, hash);
  }

  private read(key: string): string {
    const { disk } = this;
    const view = this.loading?.view ?? { probes: this.outsideLoads, sendTexts: true };
    this.readNow.add(key);
    const built = this.probed.builtAt(key);
    if (built !== undefined) return built ? value(built.text.replace(/^\uFEFF/, "")) : MISSING;

    const hash = disk.hash(key);
    view.probes.reads.set(key, hash);
    if (hash === null) return MISSING;
    const { stamp, racy } = disk.entry(key);
    const isWorthSending = (view.sendTexts || racy) && stamp.size < SMALL_FILE_BYTES;
    if (isWorthSending || disk.isOverlaid(key) || disk.isRestless(key)) {
      try {
        const bytes = disk.read(key)!;
        // Bytes that are not UTF-8 cannot travel in JSON as they are.
        if (isUtf8(bytes)) return value(decodeText(bytes));
      } catch (error) {
        if (!(error instanceof InputChanged)) throw error;
      }
    }
    this.unconfirmed.push(disk.entry(key));
    return USE_DISK;
  }
}
