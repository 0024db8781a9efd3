/**
 * The build outlines the default libraries of regreen's own compiler, which are most of the text of a
 * small project. Each is filed under its name and the hash of its bytes, so it serves any compiler that has those.
 */
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { type Fingerprint, hashOf } from "../../depgraph/fingerprint.js";
import { BUILT_FOLDER } from "../../package-info.js";
import type { Outline } from "./model.js";
import { unpackOutline } from "./packing.js";

export function shipOutline(file: string, hash: Fingerprint, packed: Uint8Array): void {
  const target = pathOf(file, hash);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  fs.writeFileSync(target, zlib.gzipSync(packed));
}

/** Undefined if there is none, or it is damaged. */
export function shippedOutline(file: string, hash: Fingerprint): Outline | undefined {
  try {
    return unpackOutline(zlib.gunzipSync(fs.readFileSync(pathOf(file, hash))));
  } catch {
    return undefined;
  }
}

function pathOf(file: string, hash: Fingerprint): string {
  return path.join(BUILT_FOLDER, "outlines", `${hashOf(`${file} ${hash}`)}.gz`);
}
