// Compiles src into dist. The command and the daemon are each bundled into one CommonJS file,
// because Node starts that much sooner than a tree of ES modules.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";

/** esbuild copies all of a built-in module's properties for each default import of it. This needs no copy. */
const plainBuiltins = {
  name: "plain-builtins",
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /^node:(fs|net|path)$/, namespace: "file" }, ({ path: name }) => ({
      path: name,
      namespace: "builtin",
    }));
    onLoad({ filter: /^/, namespace: "builtin" }, ({ path: name }) => ({
      contents: `export default require("${name}");`,
    }));
  },
};

process.chdir(path.resolve(import.meta.dirname, ".."));
fs.rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "."], {
  stdio: "inherit",
});
await build({
  entryPoints: {
    regreen: "dist/cli/main.js",
    "regreen-tsc": "dist/cli/main-tsc.js",
    daemon: "dist/daemon-main.js",
    serve: "dist/serve.js",
  },
  external: ["./serve.js"],
  plugins: [plainBuiltins],
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
  packages: "external",
  bundle: true,
  platform: "node",
  format: "cjs",
  define: { "import.meta.dirname": "__dirname", "import.meta.url": "__filename" },
  banner: { js: "#!/usr/bin/env node" },
});
// The parser's process starts beside the checker, on an edit's way to its answer.
const worker = "dist/typescript/outline/worker.js";
await build({
  entryPoints: [worker],
  outfile: worker,
  allowOverwrite: true,
  packages: "external",
  bundle: true,
  platform: "node",
  format: "esm",
});
fs.rmSync("dist/cli", { recursive: true });
for (const command of ["regreen", "regreen-tsc"]) fs.chmodSync(`dist/${command}.cjs`, 0o755);

const sources = fs.readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
const hash = createHash("sha256");
for (const file of sources.toSorted()) hash.update(fs.readFileSync(path.join("src", file)));
fs.writeFileSync("dist/build-id", hash.digest("hex").slice(0, 16));
fs.copyFileSync("src/daemon/inspect/graph.html", "dist/graph.html");
await import("./ship-outlines.mjs");
