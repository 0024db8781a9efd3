// npm run release-hashes. Installs every supported release of TypeScript, with npm and with Yarn,
// and writes src/typescript/compiler/release-hashes.ts. Run it when there is a new one.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { codeHashOf } from "../dist/typescript/compiler/releases.js";
import { repository, writeFiles } from "./lib/projects.mjs";

const SUPPORTED = /^([56]\.\d+|7\.1)\.\d+$/;
const YARN = "@yarnpkg/cli-dist@4";

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-releases-"));
const npm = (args, cwd = scratch) => execFileSync("npm", args, { cwd, encoding: "utf8" }).trim();

function hashAfter(install, version) {
  const folder = path.join(scratch, "project");
  const manifest = JSON.stringify({ dependencies: { typescript: version } });
  writeFiles(folder, { "package.json": manifest, "yarn.lock": "" });
  install(folder);
  const hash = codeHashOf(path.join(folder, "node_modules/typescript"));
  fs.rmSync(folder, { recursive: true });
  return hash;
}

const withNpm = (folder) => npm(["install", "--ignore-scripts", "--no-audit"], folder);
const yarnSettings = {
  YARN_NODE_LINKER: "node-modules",
  YARN_NPM_REGISTRY_SERVER: npm(["config", "get", "registry"]),
  YARN_GLOBAL_FOLDER: path.join(scratch, "yarn"),
  YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
  YARN_ENABLE_TELEMETRY: "false",
};
const withYarn = (cwd) =>
  execFileSync(process.execPath, [`${scratch}/tools/node_modules/@yarnpkg/cli-dist/bin/yarn.js`], {
    cwd,
    env: { ...process.env, ...yarnSettings },
    stdio: ["ignore", 2, 2],
  });

try {
  npm(["install", "--prefix", "tools", "--ignore-scripts", "--no-audit", YARN]);
  const versions = JSON.parse(npm(["view", "typescript", "versions", "--json"]));
  const rows = versions
    .filter((version) => SUPPORTED.test(version))
    .map((version) => {
      const hashes = new Set([withNpm, withYarn].map((install) => hashAfter(install, version)));
      return `  "${version}": [${[...hashes].map((hash) => `"${hash}"`).join(", ")}],\n`;
    });
  fs.writeFileSync(
    path.join(repository, "src/typescript/compiler/release-hashes.ts"),
    `/**
 * Written by \`npm run release-hashes\`. For each release: the hash of its code as published, and as
 * Yarn 4 installs it, with a patch that does nothing outside Plug'n'Play.
 */
export const RELEASE_HASHES: Readonly<Record<string, readonly string[]>> = {\n${rows.join("")}};\n`,
  );
} finally {
  fs.rmSync(scratch, { recursive: true });
}
