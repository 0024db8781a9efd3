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
  private view: View = { probes: this.outsideLoads, built: new Map(), sendTexts: true };
  private probed: ProbedDisk;
  private unconfirmed: Entry[] = [];
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly disk: Disk) {
    this.probed = new ProbedDisk(disk, this.outsideLoads, new Map());
  }

  readonly callbacks: Callbacks = {
    fileExists: (name) => value(this.probed.isFile(this.disk.paths.keyOf(name))),
    directoryExists: (name) => value(this.probed.isFolder(this.disk.paths.keyOf(name))),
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
      const outside = [this.view, this.probed] as const;
      this.view = view;
      this.probed = new ProbedDisk(this.disk, view.probes, view.built);
      this.readNow.clear();
      try {
        const result = await load();
        for (const entry of this.unconfirmed) this.disk.confirm(entry);
        return result;
      } finally {
        [this.view, this.probed] = outside;
        this.unconfirmed = [];
      }
    };
    const result = this.turn.then(run);
    this.turn = result.catch(() => {});
    return result;
  }

  private read(key: string): string {
    const { disk, view } = this;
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
