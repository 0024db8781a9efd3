/** Files as inputs of the engine. Keys are paths relative to the project's root. */
import {
  type AnyQuery,
  defineInput,
  defineQuery,
  type Input,
  type Query,
} from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import { Disk } from "./disk.js";
import type { EntryKind, Listing } from "./observe.js";
import { decodeText } from "./text.js";

/** A hash of the file's bytes, or null if there is no such file. */
export const fileHash: Input<string, string | null> = diskInput(
  "fileHash",
  "reading",
  (disk, key) => disk.hash(key),
);

/** Whether a path is a file, a directory, or nothing. */
export const pathKind: Input<string, EntryKind> = diskInput(
  "pathKind",
  "looking for",
  (disk, key) => disk.kind(key),
);

/** The sorted names in a folder. A folder that is missing is empty. */
export const folderListing: Input<string, Listing> = diskInput(
  "folderListing",
  "listing",
  (disk, key) => disk.listing(key),
);

export const realPath: Input<string, string> = diskInput("realPath", "following", (disk, key) =>
  disk.realPath(key),
);

/** A file's text, or an editor's unsaved text for it. Undefined if there is no such file. */
export const fileText: Query<string, string | undefined> = defineQuery({
  name: "fileText",
  describe: (file: string) => `decoding ${file}`,
  cacheOnDisk: false,
  provide: (cx, file) => {
    const bytes = cx.get(fileHash, file) === null ? undefined : cx.service(Disk).read(file);
    return bytes && decodeText(bytes);
  },
});

const diskInputs: readonly [Input<string, unknown>, (disk: Disk, key: string) => unknown][] = [
  [fileHash, (disk, key) => disk.hash(key)],
  [pathKind, (disk, key) => disk.kind(key)],
  [folderListing, (disk, key) => disk.listing(key)],
  [realPath, (disk, key) => disk.realPath(key)],
];

export const fileQueries: readonly AnyQuery[] = [...diskInputs.map(([input]) => input), fileText];

/** The keys of the inputs that the disk no longer agrees with. */
export function differFromDisk(engine: QueryEngine, disk: Disk): string[] {
  const keys = diskInputs.flatMap(([input, read]) =>
    engine.keysOf(input).filter((key) => !engine.holds(input, key, read(disk, key))),
  );
  return [...new Set(keys)];
}

/** Brings the inputs with these keys in line with the disk. Returns whether any changed. */
export function mirrorDisk(engine: QueryEngine, disk: Disk, keys: readonly string[]): boolean {
  let changed = false;
  for (const [input, read] of diskInputs) {
    for (const key of keys)
      if (engine.has(input, key) && engine.set(input, key, read(disk, key))) changed = true;
  }
  return changed;
}

export function isDiskInput(engine: QueryEngine, key: string): boolean {
  return diskInputs.some(([input]) => engine.has(input, key));
}

function diskInput<V>(
  name: string,
  verb: string,
  read: (disk: Disk, key: string) => V,
): Input<string, V> {
  return defineInput({
    name,
    describe: (key: string) => `${verb} ${key}`,
    mirrors: true,
    initial: (key, cx) => read(cx.service(Disk), key),
  });
}
