import fs from "node:fs";
import path from "node:path";

/** The folder of the built files. */
export const BUILT_FOLDER: string = import.meta.dirname;

export const VERSION: string = JSON.parse(
  fs.readFileSync(path.join(BUILT_FOLDER, "../package.json"), "utf8"),
).version;
