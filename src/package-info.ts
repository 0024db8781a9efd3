import fs from "node:fs";
import path from "node:path";

/** The folder of the built files. */
export const BUILT_FOLDER: string = import.meta.dirname;

export const VERSION: string = JSON.parse(
  fs.readFileSync(path.join(BUILT_FOLDER, "../package.json"), "utf8"),
).version;

/** The version and a hash of the sources, since two commits of one version may differ in any provider. */
export const BUILD: string = `${VERSION}+${fs.readFileSync(path.join(BUILT_FOLDER, "build-id"), "utf8")}`;
