// The tarball, installed without scripts by each package manager. OTHER_NODE names a second Node to do that with.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ENV, run } from "../scripts/lib/driver.mjs";
import { repository } from "../scripts/lib/projects.mjs";
import { BROKEN, createProject, MENDED, remarks } from "./support/project.js";
import { pack } from "./support/tarball.js";

const NODES = [process.execPath, process.env.OTHER_NODE].filter(Boolean).map((node) => {
  const version = execFileSync(node, ["-p", "process.versions.node"], { encoding: "utf8" }).trim();
  return { node, version, hasSqlite: parseInt(version) >= 22 };
});
const tool = (file) => path.join(repository, "node_modules", file);
const BERRY = tool("@yarnpkg/cli-dist/bin/yarn.js");
const shared = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-test-")));
const registry = execFileSync("npm", ["config", "get", "registry"], { encoding: "utf8" }).trim();
const berry = (nodeLinker) => ({
  command: ["node", BERRY, "install"],
  files: {
    "yarn.lock": "",
    ".yarnrc.yml": JSON.stringify({
      nodeLinker,
      enableScripts: false,
      enableTelemetry: false,
      enableImmutableInstalls: false,
      globalFolder: path.join(shared, "berry"),
      npmRegistryServer: registry,
      unsafeHttpWhitelist: [new URL(registry).hostname],
      npmMinimalAgeGate: 0,
    }),
  },
});
const MANAGERS = {
  npm: { command: ["npm", "install", "--ignore-scripts", "--no-audit", "--prefer-offline"] },
  pnpm: {
    command: [
      "node",
      tool("pnpm/bin/pnpm.cjs"),
      "install",
      "--ignore-scripts",
      `--store-dir=${shared}/pnpm`,
    ],
  },
  "Yarn 1": {
    command: [
      "node",
      tool("yarn/bin/yarn.js"),
      "install",
      "--ignore-scripts",
      "--registry",
      registry,
      "--cache-folder",
      `${shared}/yarn`,
    ],
  },
  "Yarn 4": berry("node-modules"),
};
let tarball;

beforeAll(() => (tarball = path.join(shared, pack(shared).filename)));
afterAll(() => fs.rmSync(shared, { recursive: true }));

/** A project whose commands are those that the install has linked, run by this Node. */
async function installed(node, { command, files }, dependencies = {}) {
  const manifest = {
    private: true,
    devDependencies: { regreen: `file:${tarball}`, ...dependencies },
  };
  const PATH = `${path.dirname(node)}${path.delimiter}${ENV.PATH}`;
  const project = createProject(
    { ...BROKEN, ...files, "package.json": JSON.stringify(manifest) },
    { env: { PATH } },
  );
  // The certificates of the registry may be among what tests otherwise leave out.
  const options = { cwd: project.root, env: { ...process.env, PATH } };
  const result = await run(command[0], command.slice(1), options);
  expect(result.code, result.stdout + result.stderr).toBe(0);
  const bin = (name, args) =>
    run(project.path(`node_modules/.bin/${name}`), args, { cwd: project.root, env: project.env });
  project.regreen = (args) => bin("regreen", args);
  project.regreenTsc = (args) => bin("regreen-tsc", args);
  return project;
}

describe.for(NODES)("on Node $version", ({ node, hasSqlite }) => {
  test.for(Object.keys(MANAGERS))("an install by %s gives tsc's answer", async (name) => {
    const project = await installed(node, MANAGERS[name]);
    const first = await project.expectExact();
    const missing = expect.stringMatching(
      new RegExp(`memory only.*better-sqlite3.*${name === "pnpm" ? "pnpm" : "npm"} rebuild`),
    );
    expect(remarks(first)).toEqual(hasSqlite ? [] : [missing]);
    expect(await project.filesCheckedBy({ "src/c.ts": "export {};\n" })).toBe(1);

    await project.stop();
    expect(await project.regreenTsc(["--noEmit"])).toMatchObject({
      code: first.code,
      stdout: first.stdout,
    });
    expect((await project.idle()).filesChecked === 0).toBe(hasSqlite);
    project.write(MENDED);
    expect(remarks(await project.expectExact([], { ours: ["--no-daemon"] }))).toEqual(
      hasSqlite ? [] : [missing],
    );
    const stats = await project.regreen(["cache", "stats"]);
    expect(stats.stderr).toEqual(hasSqlite ? "" : expect.stringContaining("SQLite is missing"));
  });

  test("an install by Yarn 4 with Plug'n'Play gives tsc's answer", async () => {
    const project = await installed(node, berry("pnp"), { typescript: "5.9.3" });
    const yarn = (...args) => run(node, [BERRY, ...args], { cwd: project.root, env: project.env });
    project.regreen = (args) => yarn("regreen", ...args);
    const { code, stdout } = await yarn("tsc", "--noEmit");
    expect(stdout).toContain("TS2322");
    expect(await project.regreen(["check"])).toMatchObject({ code, stdout });
  });

  test.runIf(hasSqlite)(
    "Node's own SQLite takes over a cache of better-sqlite3, and hands it back",
    async () => {
      const project = await installed(node, MANAGERS.npm);
      const [present, away] = ["", ".away"].map((end) =>
        project.path(`node_modules/better-sqlite3-13${end}`),
      );
      const step = async (edit, isBuiltIn) => {
        project.write(edit);
        expect(remarks(await project.expectExact())).toEqual([]);
        const { pid, filesChecked } = await project.idle();
        if (process.platform === "linux")
          expect(fs.readFileSync(`/proc/${pid}/maps`, "utf8").includes("better-sqlite3")).toBe(
            !isBuiltIn,
          );
        await project.stop();
        return filesChecked;
      };
      await step({}, false);
      fs.renameSync(present, away);
      expect(await step({ "src/c.ts": "export {};\n" }, true)).toBe(1);
      expect(remarks(await project.expectExact([], { ours: ["--no-daemon"] }))).toEqual([]);
      for (const words of [
        ["cache", "export", "../moved"],
        ["clean"],
        ["cache", "import", "../moved"],
      ])
        expect((await project.regreen(words)).code, words).toBe(0);
      fs.renameSync(away, present);
      expect(await step({}, false)).toBe(0);
    },
  );
});
