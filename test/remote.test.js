// A team's cache, on the real turborepo-remote-cache.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packageOf } from "../scripts/lib/compilers.mjs";
import { filesUnder } from "../scripts/lib/driver.mjs";
import { git, startRemoteCache, TOKEN } from "../scripts/lib/remote-cache.mjs";
import { temporaryFolder } from "./support/folders.js";
import { checkerOf } from "./support/processes.js";
import { BROKEN, createProject, MENDED, remarks, tsconfig } from "./support/project.js";
import { cloneOf, commit, createRepository, firstCheck } from "./support/repositories.js";

const FILES = {
  ...BROKEN,
  "src/apart.ts": "export {};\n",
  "tsconfig.json": tsconfig({ lib: ["es5"] }),
};
const apart = (n) => ({ "src/apart.ts": `export const n = ${n};\n` });

async function team(settings, files = FILES) {
  const storage = temporaryFolder();
  const { env, stop } = await startRemoteCache(storage, settings);
  onTestFinished(stop);
  return { env, storage, origin: createRepository(files, { env }) };
}

async function push(project, flags = [], env = {}) {
  const result = await project.regreen(["cache", "push", ...flags], {
    env: { ...project.env, ...env },
  });
  expect(result, result.stderr).toMatchObject({ code: 0, stdout: "" });
}

test("nothing is uploaded unasked, and a fresh clone starts from the pushed state", async () => {
  const { env, storage, origin } = await team();
  expect(remarks(await origin.expectExact())).toEqual([]);
  await origin.regreen(["build", "--noEmit"]);
  await origin.stop();
  expect(filesUnder(storage)).toEqual([]);
  await push(origin, ["--no-daemon"]);

  const clone = cloneOf(origin, { env });
  const first = await firstCheck(clone, ["--pretty", "false"]);
  expect(first.filesChecked).toBe(0);
  expect(checkerOf((await clone.status()).pid)).toBeUndefined();
  expect(remarks(first)).toEqual([
    expect.stringContaining(git(clone.root, "rev-parse", "--short=10", "HEAD")),
  ]);
  expect(await clone.filesCheckedBy(MENDED)).toBe(2);

  const { pid } = await clone.idle();
  const cache = clone.path("node_modules/.cache/regreen");
  const traces = [
    JSON.stringify(await clone.status()),
    fs.readFileSync(`/proc/${pid}/environ`, "latin1"),
    ...[cache, storage].flatMap((top) =>
      filesUnder(top).map((file) => fs.readFileSync(path.join(top, file), "latin1")),
    ),
  ];
  expect(traces.filter((text) => text.includes(TOKEN))).toEqual([]);
});

test("the nearest ancestor with a state is taken, and uncommitted edits on either side count", async () => {
  const { env, origin } = await team();
  await push(origin);
  const nearest = commit(origin, apart(1));
  origin.write(MENDED);
  await push(origin);
  git(origin.root, "checkout", ".");
  for (let n = 2; n < 14; n++) commit(origin, apart(n));
  const clone = cloneOf(origin, { env });
  commit(origin, apart(99));
  await push(origin);

  clone.write({ "src/new.ts": "export const wrong: string = 1;\n" });
  expect((await clone.regreen(["cache", "pull"])).stderr).toContain(nearest.slice(0, 10));
  expect((await firstCheck(clone)).filesChecked).toBe(4);
});

test.for([1, 5])("a shallow clone finds a state %i commits back", async (distance) => {
  const { env, origin } = await team();
  await push(origin);
  for (let n = 1; n <= distance; n++) commit(origin, apart(n));
  expect((await firstCheck(cloneOf(origin, { env }, "--depth=1"))).filesChecked).toBe(1);
});

test("a state is filed under the project, the compiler, the options and the team", async () => {
  const { env, origin } = await team({}, { ...FILES, "other.json": FILES["tsconfig.json"] });
  await push(origin, ["--noUnusedLocals"]);
  const clone = cloneOf(origin, { env });
  const pulls = async (flags, more) =>
    (await clone.regreen(["cache", "pull", ...flags], { env: { ...clone.env, ...more } })).code ===
    0;
  expect(await pulls([])).toBe(false);
  expect(await pulls(["--noUnusedLocals", "-p", "other.json"])).toBe(false);
  expect(await pulls(["--noUnusedLocals", "--typescript", packageOf("5.9")])).toBe(false);
  expect(await pulls(["--noUnusedLocals"], { REGREEN_REMOTE_TEAM: "others" })).toBe(false);
  clone.write({ "tsconfig.json": `// a comment\n${FILES["tsconfig.json"]}` });
  expect(await pulls(["--noUnusedLocals"])).toBe(true);
  clone.write({ "tsconfig.json": tsconfig({ strict: false }) });
  expect(await pulls(["--noUnusedLocals"])).toBe(false);
});

test("each command's own environment counts, whatever the daemon was started with", async () => {
  const { env, origin } = await team();
  const plain = cloneOf(origin);
  await plain.expectExact();
  expect((await plain.regreen(["cache", "push"])).stderr).toContain("set REGREEN_REMOTE_URL");
  await push(plain, [], env);
  const refused = await origin.regreen(["cache", "pull"], {
    env: { ...origin.env, REGREEN_REMOTE_TOKEN: "wrong" },
  });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("401") });

  await plain.idle();
  plain.write({ node_modules: null });
  await plain.expectExact([], { env: { ...plain.env, ...env } });
  const before = await plain.idle();
  await plain.stop();
  expect(remarks(await origin.expectExact())).toEqual([expect.stringContaining("starting from")]);
  expect((await origin.idle()).filesChecked).toBe(0);
  expect(before.filesChecked).toBe((await firstCheck(cloneOf(origin))).filesChecked);
});

test("with a key, a state is taken only under the right signature", async () => {
  const { env, storage, origin } = await team({ TURBO_REMOTE_CACHE_SIGNATURE_KEY: "set" });
  const signed = (key) => ({ ...env, REGREEN_REMOTE_SIGNATURE_KEY: key });
  await push(origin, [], signed("ours"));
  expect((await firstCheck(cloneOf(origin, { env: signed("ours") }))).filesChecked).toBe(0);
  const isRefused = async (key) =>
    expect(remarks(await cloneOf(origin, { env: signed(key) }).expectExact())).toEqual([
      expect.stringContaining("signature does not fit"),
    ]);
  await isRefused("theirs");
  for (const file of filesUnder(storage).filter((name) => !name.endsWith(".tag")))
    fs.appendFileSync(path.join(storage, file), Buffer.alloc(1));
  await isRefused("ours");
});

test("with a key, a state without a signature is refused", async () => {
  const { env, origin } = await team();
  await push(origin);
  const clone = cloneOf(origin, { env: { ...env, REGREEN_REMOTE_SIGNATURE_KEY: "ours" } });
  expect(await clone.regreen(["cache", "pull"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no signature"),
  });
  expect(fs.existsSync(clone.path("node_modules"))).toBe(false);
});

test("a state that is over the server's limit is told of", async () => {
  const { origin } = await team({ BODY_LIMIT: "1000" });
  expect(await origin.regreen(["cache", "push"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("413"),
  });
});

test.for([[[]], [["-b"]]])(
  "a build %j emits everything itself, whatever the state holds",
  async ([flags]) => {
    const options = { lib: ["es5"], composite: true, rootDir: "src", outDir: "dist" };
    const { env, origin } = await team({}, { ...MENDED, "tsconfig.json": tsconfig(options) });
    const emitted = async (project) => {
      const { stderr } = await project.regreen(["build", ...flags, "--timings"]);
      return ["javascript", "declarations"].map((name) =>
        Number(new RegExp(`^${name} +\\S+ +(\\d+)`, "m").exec(stderr)?.[1] ?? 0),
      );
    };
    const cold = await emitted(origin);
    expect(Math.min(...cold)).toBeGreaterThan(1);
    // The second state holds what a build in a pulled cache has made.
    for (let pusher = origin, round = 0; round < 2; round++) {
      await push(pusher, flags);
      const clone = (pusher = cloneOf(origin, { env }));
      expect((await clone.regreen(["cache", "pull", ...flags])).code).toBe(0);
      clone.write({ "dist/mine.js": "" });
      expect(await emitted(clone)).toEqual(cold);
      expect(await emitted(clone)).toEqual([0, 0]);
      expect(fs.readdirSync(clone.path("dist"))).toEqual([
        ...fs.readdirSync(origin.path("dist")),
        "mine.js",
      ]);
    }
  },
);

test("a pull keeps the record of this disk's own outputs", async () => {
  const { origin } = await team(
    {},
    { ...MENDED, "tsconfig.json": tsconfig({ rootDir: "src", outDir: "dist" }) },
  );
  await origin.expectBuilt();
  await push(origin);
  expect((await origin.regreen(["cache", "pull"])).code).toBe(0);
  await origin.expectBuilt({ "src/b.ts": null });
});

test("outside a repository, or before its first commit, the cause is named", async () => {
  const { env } = await team();
  const project = createProject(FILES, { env });
  expect((await project.regreen(["cache", "push"])).stderr).toContain("in no git repository");
  git(project.root, "init");
  expect(await project.regreen(["cache", "pull"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("HEAD"),
  });
  expect(remarks(await project.expectExact())).toHaveLength(1);
});
