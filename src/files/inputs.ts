/** Files as inputs of the engine. Keys are paths relative to the project's root. */
import { defineInput, defineQuery, type Input, type Query } from "../query/define.js";
import { Disk } from "./disk.js";
import type { EntryKind, Listing } from "./entries.js";
import { decodeText } from "./text.js";

type Reader<V> = (disk: Disk, key: string) => V;

const readers = new Map<Input<string, unknown>, Reader<unknown>>();

/** @internal Every input that mirrors the disk, with how it is read. */
export const diskInputs: ReadonlyMap<Input<string, unknown>, Reader<unknown>> = readers;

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

function diskInput<V>(name: string, verb: string, read: Reader<V>): Input<string, V> {
  const input: Input<string, V> = defineInput({
    name,
    describe: (key: string) => `${verb} ${key}`,
    mirrors: true,
    initial: (key, cx) => read(cx.service(Disk), key),
  });
  readers.set(input, read);
  return input;
}
