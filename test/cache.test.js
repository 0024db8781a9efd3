// Reusing the cache, carrying it elsewhere, and living with a bad one.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { describe, expect, test } from "vitest";
import { BIN, run, TSC } from "../scripts/lib/driver.mjs";
import { generatedProject } from "../scripts/lib/generate.mjs";
import { alteredRegreen } from "./support/altered.js";
import { alterDatabase } from "./support/database.js";
import { temporaryFolder } from "./support/folders.js";
import { checkerOf } from "./support/processes.js";
import { BROKEN, createProject, eventually, MENDED, remarks, tsconfig } from "./support/project.js";
import { IS_LINUX, IS_WINDOWS } from "./support/system.js";

const HAS_GIT = spawnSync("git", ["--version"]).status === 0;
const DATABASE = "node_modules/.cache/regreen/cache.db";

async function warm(files = BROKEN, options) {
  const project = createProject(files, options);
  await project.expectExact();
  await project.stop();
  return project;
}

async function expectNothingChecked(project, flags) {
  const result = await project.expectExact(flags);
  expect([(await project.idle()).filesChecked, remarks(result)]).toEqual([0, []]);
  return result;
}

describe("reuse", () => {
  test("a restart with nothing changed never starts the checker", async () => {
    const project = await warm();
    fs.utimesSync(project.path("src/a.ts"), 1, 1);
    await expectNothingChecked(project);
    const log = fs.readFileSync((await project.status()).log, "utf8");
    expect(log.match(/starting TypeScript/g)).toHaveLength(1);
  });

  test("a body edit made while stopped rechecks that file alone", async () => {
    const body = (n) => ({ "src/f.ts": `export function f(): number { return ${n}; }\n` });
    const project = await warm({ ...BROKEN, ...body(1), "src/g.ts": "export * from './f';\n" });
    project.write(body(2));
    await project.expectExact();
    expect((await project.idle()).filesChecked).toBe(1);
    expect(await project.filesCheckedBy(body("''"))).toBe(1);
  });

  test("going back to a recent state checks nothing, also across a restart", async () => {
    const branch = { "src/a.ts": "export * from './c';\n", "src/c.ts": "export const a = [1];\n" };
    // A watcher may have the daemon check the state between the two writes of one edit.
    const project = createProject(BROKEN, { env: { REGREEN_WATCH: "off" } });
    await project.expectExact();
    expect(await project.filesCheckedBy(MENDED)).toBe(2);
    expect(await project.filesCheckedBy(branch)).toBe(3);
    expect(await project.filesCheckedBy({ ...BROKEN, "src/c.ts": null })).toBe(0);
    expect(await project.filesCheckedBy(branch)).toBe(0);
    await project.stop();
    project.write({ ...MENDED, "src/c.ts": null });
    await expectNothingChecked(project);
    // The edges of a recalled state are as good as any.
    expect(await project.filesCheckedBy({ "src/a.ts": "export const a = true;\n" })).toBe(2);
  });

  test.runIf(HAS_GIT)("a switch of branch and back, by git, checks nothing", async () => {
    const project = createProject({ ...generatedProject(60), ".gitignore": "node_modules" });
    const git = (...args) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
        cwd: project.root,
        stdio: "ignore",
      });
    const commit = () => (git("add", "-A"), git("commit", "-m", "state"));
    git("init", "-b", "main");
    commit();
    await project.expectExact();
    await project.idle();
    git("checkout", "-b", "other");
    await project.filesCheckedBy({ ...generatedProject(70), "src/d0/m0.ts": "export {};\n" });
    commit();
    const { filesChecked } = await project.idle();
    for (const branch of ["main", "other", "main"]) {
      git("checkout", branch);
      await project.expectExact();
      expect((await project.idle()).filesChecked).toBe(filesChecked);
    }
  });

  test("a file that the graph has let go of is still no part of an old state once it changes", async () => {
    const tests = ["-p", "tsconfig.test.json"];
    const project = createProject({
      ...MENDED,
      "tsconfig.test.json": tsconfig({}, { include: ["src", "test"] }),
      "test/t.ts": "export const t: number = 1;\n",
    });
    await project.expectExact(tests);
    await project.stop();
    await expectNothingChecked(project, tests);
    // Enough revisions for the nodes of the other configuration to be collected.
    const editor = await project.connect();
    for (let i = 0; i < 1100; i++) {
      const text = `${MENDED["src/b.ts"]}// ${i}\n`;
      await editor.request("setOverlay", { file: project.path("src/b.ts"), text });
      await editor.request("check", {});
    }
    editor.close();
    await project.expectExact();
    await project.idle();
    project.write({ "test/t.ts": "export const t: number = 'one';\n" });
    expect((await project.expectExact(tests)).stdout).toContain("TS2322");
  });

  test("a command takes no state from another that has the same options", async () => {
    const holder = (type) => ({
      "src/a.ts": `export class C { private secretOne: ${type} = 1 as never; }\n`,
    });
    const reader = [
      "import { C } from './a';",
      "declare function join<A extends string, B extends string>(a: A, b: B): `${A}${B}`;",
      "export const n: number = new C()[join('secret', 'One')];",
    ].join("\n");
    const project = await warm({ ...holder("number"), "src/b.ts": reader }, { typescript: "5.9" });
    await project.expectExact(["--strict"]);
    await project.idle();
    project.write(holder("string"));
    expect((await project.expectExact(["--strict"])).stdout).toContain("TS2322");
  });

  test("states are collected to stay under the size limit", async () => {
    const project = createProject(BROKEN, { env: { REGREEN_HISTORY_MB: "0.002" } });
    for (let i = 0; i < 8; i++) {
      project.write({ "src/a.ts": `export const a = "${i}";\n` });
      await project.expectExact();
    }
    const { states } = JSON.parse((await project.regreen(["cache", "stats", "--json"])).stdout);
    expect(states).toBeGreaterThan(1);
    expect(states).toBeLessThan(8);
  });

  test("REGREEN_CACHE_DIR serves several projects", async () => {
    const env = { REGREEN_CACHE_DIR: temporaryFolder() };
    const projects = [await warm(BROKEN, { env }), await warm(MENDED, { env })];
    for (const project of projects) {
      await expectNothingChecked(project);
      expect(fs.existsSync(project.path("node_modules"))).toBe(false);
    }
  });
});

test("after a build whose outlines had another form, edits are local again", async () => {
  const project = createProject(MENDED);
  const { bin } = project;
  project.bin = alteredRegreen("shortHashes", "sketch");
  await project.expectExact();
  await project.stop();
  project.bin = bin;
  await project.expectExact();
  expect(await project.filesCheckedBy({ "src/a.ts": `\n${MENDED["src/a.ts"]}` })).toBe(1);
});

describe("export and import", () => {
  const files = {
    ...BROKEN,
    "src/path.ts": "import * as all from './a';\nexport const n = all.missing;\n",
  };
  const exported = async () => {
    const origin = createProject(files);
    await origin.expectExact();
    const archive = path.join(temporaryFolder(), "warm cache");
    await origin.regreen(["cache", "export", archive]);
    return archive;
  };

  test("a clone at another path checks nothing, and its messages name that path", async () => {
    const archive = await exported();
    const clone = createProject(files, { folder: "deeper/clone" });
    expect((await clone.regreen(["cache", "import", archive])).code).toBe(0);
    expect((await expectNothingChecked(clone)).stdout).toContain(clone.path("src/a"));
    expect((await clone.regreen(["cache", "stats"])).stdout).toMatch(/^check +3 /m);
    expect(await clone.filesCheckedBy(MENDED)).toBe(2);
  });

  test("a clone that differs rechecks the difference", async () => {
    const clone = createProject({ ...files, "src/b.ts": "export const b: 1 = 2;\n" });
    await clone.regreen(["cache", "import", await exported()]);
    await clone.expectExact();
    expect((await clone.idle()).filesChecked).toBe(1);
  });

  test("a bad file is refused, and the cache that is there is kept", async () => {
    const good = fs.readFileSync(await exported());
    const altered = (sql) => {
      const file = path.join(temporaryFolder(), "cache.db");
      fs.writeFileSync(file, zlib.gunzipSync(good));
      alterDatabase(file, sql);
      return zlib.gzipSync(fs.readFileSync(file));
    };
    const project = await warm();
    for (const bytes of [
      "not an export",
      good.subarray(0, good.length / 2),
      zlib.gzipSync("not a database"),
      altered("UPDATE results SET value = x'000000000100'"),
      altered("UPDATE results SET value = x'' WHERE id = (SELECT max(id) FROM results)"),
      altered("INSERT INTO results VALUES (-1, x'000000000100')"),
      altered("DELETE FROM nodes WHERE kind = 'check'"),
      altered("CREATE TRIGGER t AFTER INSERT ON nodes BEGIN DELETE FROM results; END"),
      altered("UPDATE results SET value = CAST(value AS TEXT)"),
      altered("UPDATE packs SET data = data || x'00'"),
      altered("DELETE FROM packs"),
      altered("UPDATE packs SET kind = 'another' || kind WHERE part = 'nodes'"),
      altered("UPDATE nodes SET kind = 'syntax' WHERE kind = 'check'"),
      altered("PRAGMA user_version = 1"),
      altered("PRAGMA user_version = 3"),
      altered("INSERT INTO stamps VALUES ('', 'src/a.ts', '')"),
    ]) {
      project.write({ archive: bytes });
      const { code, stderr } = await project.regreen(["cache", "import", "archive"]);
      expect([code, stderr]).toEqual([1, expect.stringContaining("not a usable cache export")]);
    }
    await expectNothingChecked(project);
  });
});

test("an idle daemon makes no new cache in a node_modules that is being removed", async () => {
  const project = createProject({
    "src/a.ts": "import 'pkg';\n",
    "node_modules/pkg/index.d.ts": "export {};\n",
  });
  await project.expectExact();
  await project.idle();
  // The removal has not come to the log yet, which tells when the daemon has reacted.
  const log = project.path("node_modules/.cache/regreen/daemon.log");
  project.write({ "node_modules/.cache/regreen/cache.db": null, "node_modules/pkg": null });
  await eventually(() => /ahead: |opening the workspace/.test(fs.readFileSync(log, "utf8")));
  await project.idle();
  expect(fs.existsSync(project.path("node_modules/.cache/regreen/cache.db"))).toBe(false);
  await project.expectExact();
  expect(fs.existsSync(project.path("node_modules/.cache/regreen/cache.db"))).toBe(true);
});

describe("a bad cache", () => {
  const overwrite = (file, from) => {
    const bytes = fs.readFileSync(file);
    fs.writeFileSync(file, bytes.fill(0x55, from));
  };
  const damage = (sql) => (file) => alterDatabase(file, sql);

  test.each(
    Object.entries({
      truncated: (file) => fs.truncateSync(file, fs.statSync(file).size / 2),
      overwritten: (file) => overwrite(file, 0),
      "overwritten behind its header": (file) => overwrite(file, 32_768),
      "with damaged values": damage("UPDATE results SET value = x'0000000001' || value"),
      "with one damaged value": damage(
        "UPDATE results SET value = x'00' WHERE id IN (SELECT id FROM nodes WHERE kind = 'config')",
      ),
    }),
  )("%s: one line, the right answer, and a good cache again", async (_, harm) => {
    const project = await warm();
    harm(project.path(DATABASE));
    expect(remarks(await project.expectExact())).toEqual([expect.stringContaining("damaged")]);
    project.write(MENDED);
    expect(remarks(await project.expectExact())).toEqual([]);
    await project.stop();
    await expectNothingChecked(project);
  });

  test("with a damaged node is still described", async () => {
    const project = await warm();
    damage("UPDATE nodes SET record = x'00' WHERE kind = 'config'")(project.path(DATABASE));
    const result = await project.regreen(["cache", "stats"]);
    expect([result.code, result.stdout]).toEqual([0, expect.stringMatching(/^config +1 /m)]);
    expect(remarks(result)).toEqual([expect.stringContaining("damaged")]);
  });

  test("in a newer format is left untouched", async () => {
    const project = await warm();
    damage("PRAGMA user_version = 99")(project.path(DATABASE));
    const bytes = fs.readFileSync(project.path(DATABASE));
    project.write(MENDED);
    expect(remarks(await project.expectExact())).toEqual([expect.stringContaining("format 99")]);
    await project.stop();
    expect(fs.readFileSync(project.path(DATABASE)).equals(bytes)).toBe(true);
  });

  test("deleted under the daemon is made again", async () => {
    const project = createProject(BROKEN);
    await project.expectExact();
    await project.idle();
    project.write({ ...MENDED, node_modules: null });
    await project.expectExact();
    await project.stop();
    await expectNothingChecked(project);
  });

  test("that cannot be made gets a warning, and still an answer", async () => {
    const project = createProject({ ...BROKEN, "node_modules/.cache": "a file is in the way" });
    expect(remarks(await project.expectExact())).toEqual([expect.stringContaining("not kept")]);
    project.write(MENDED);
    await project.expectExact();
  });

  test.skipIf(IS_WINDOWS)(
    "that cannot grow, as on a full disk, gets a warning, and still an answer",
    async () => {
      const project = createProject(BROKEN);
      const args = ["-c", 'ulimit -f 100; exec "$@"', "sh", process.execPath, BIN, "check"];
      const limited = (...more) =>
        run("sh", [...args, ...more], { cwd: project.root, env: project.env });
      const result = await limited("--no-daemon");
      expect(result.stdout).toBe((await project.tsc(["--noEmit"])).stdout);
      expect(remarks(result)).toEqual([expect.stringContaining("results are not kept")]);

      const first = await limited();
      await project.idle();
      project.write(MENDED);
      const told = [first, await project.expectExact()].flatMap(remarks);
      expect(told).toEqual([expect.stringContaining("not kept")]);
      await project.stop();
      expect(remarks(await project.expectExact())).toEqual([]);
    },
  );
});

test.runIf(IS_LINUX)(
  "the project's own compiler is used, and an upgrade of it is noticed",
  async () => {
    const project = createProject(BROKEN);
    expect((await project.expectExact()).stderr).toContain("the project has none installed");
    const install = (version) => {
      project.write({ "node_modules/typescript/package.json": JSON.stringify({ version }) });
      return project.expectExact();
    };
    expect((await install("5.9.3")).stderr).toContain("the project's 5.9.3 has no tsc");

    const platform = path.dirname(path.dirname(TSC));
    fs.mkdirSync(project.path("node_modules/@typescript"));
    execFileSync("cp", ["-r", platform, project.path("node_modules/@typescript")]);
    const before = await project.idle();
    expect((await install("7.1.99")).stderr).toBe("");
    const after = await project.idle();
    expect(after.filesChecked).toBeGreaterThan(before.filesChecked);
    expect(fs.readlinkSync(`/proc/${checkerOf(after.pid)}/exe`)).toContain(project.root);
  },
);
