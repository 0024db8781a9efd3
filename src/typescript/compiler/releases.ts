/**
 * Knows TypeScript's releases by their code. Of a compiler that someone has patched we can know
 * neither that its API answers as its `tsc` does, nor what its answers depend on.
 */
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { stampOf } from "../../files/observe.js";
import { RELEASE_HASHES } from "./release-hashes.js";

/** All that `tsc` runs, and the API. No release has each of them. */
export const CODE_FILES: readonly string[] = [
  "bin/tsc",
  "lib/tsc.js",
  "lib/_tsc.js",
  "lib/getExePath.js",
  "lib/typescript.js",
];

export function codeHashOf(folder: string): string {
  const hash = createHash("sha256");
  // Every restart waits for this, and buffers of the files' own size would double its time.
  const chunk = Buffer.allocUnsafe(256 << 10);
  const files = CODE_FILES.map((name) => path.join(folder, name));
  for (const file of files.filter((name) => stampOf(name).isRegular)) {
    const descriptor = fs.openSync(file, "r");
    try {
      for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
        hash.update(chunk.subarray(0, size));
    } finally {
      fs.closeSync(descriptor);
    }
  }
  return hash.digest("hex").slice(0, 16);
}

/** @param claimed The version in its package.json. */
export function releaseWith(
  hash: string,
  claimed: string,
): { version: string } | "patched" | "unknown" {
  const version = Object.keys(RELEASE_HASHES).find((known) =>
    RELEASE_HASHES[known]!.includes(hash),
  );
  if (version !== undefined) return { version };
  return Object.hasOwn(RELEASE_HASHES, claimed) ? "patched" : "unknown";
}
