/** Under Yarn Plug'n'Play packages lie in archives, which only a tsc that Yarn has prepared can read. */
import fs from "node:fs";
import path from "node:path";
import { stampOf } from "../../files/observe.js";
import { type Installation, uncachedInstallation } from "./installation.js";

/** Runs with Yarn's hooks loaded. Its arguments are the project, the folder of the hooks, and tsc's. */
const LAUNCHER = `
const [node, root, top, ...flags] = process.argv;
const from = (folder) => require("node:module").createRequire(folder + "/package.json").resolve("typescript/package.json");
let manifest;
try { manifest = from(root); } catch { manifest = from(top); }
process.argv = [node, require("node:path").join(manifest, "../bin/tsc"), ...flags];
require("node:module").runMain();`;

export function plugAndPlayAt(folder: string, root: string): Installation | undefined {
  const existing = (...names: string[]): string[] =>
    names.map((name) => path.join(folder, name)).filter((file) => stampOf(file).isRegular);
  const [hooks] = existing(".pnp.cjs", ".pnp.js");
  if (hooks === undefined) return undefined;
  const [data = hooks] = existing(".pnp.data.json");
  const listed = /\["typescript",\s*"(?:[^"]*?(?:npm:|version=)(\d+\.\d+\.\d+[\w.-]*))?/.exec(
    fs.readFileSync(data, "utf8"),
  );
  if (listed === null) return undefined;
  const loaders = existing(".pnp.loader.mjs");
  const loading = loaders.flatMap((loader) => ["--no-warnings", "--experimental-loader", loader]);
  return uncachedInstallation({
    version: listed[1] ?? "unknown",
    path: hooks,
    files: [hooks, ...loaders],
    command: [process.execPath, "--require", hooks, ...loading, "-e", LAUNCHER, "--", root, folder],
    reason: "the project uses Yarn Plug'n'Play, whose packages only its own tsc can read",
  });
}
