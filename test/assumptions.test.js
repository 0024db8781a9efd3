// No result outlives the state in which it was made, unless the types that it assumed were the true ones.
import { expect, test } from "vitest";
import { createProject } from "./support/project.js";
import { openWorkspace, runAfresh, TASK } from "./support/workspace.js";

const make = (value) => ({ "src/make.ts": `export function make() { return ${value}; }\n` });
const user = (name) => ({
  "src/user.ts": `import { make } from "./make";\nexport const ${name}: number = make();\n`,
});
/** It stays green while the old type is assumed, so an answer has to wait for the new one. */
const OTHER = { "src/other.ts": 'import { make } from "./make";\nvoid make();\n' };

test("a run that is cancelled before the types are confirmed keeps no error", async () => {
  const project = createProject({ ...make("1"), ...user("a"), ...OTHER });
  let controller;
  // The error is told while its file's result is being entered, and the types come after that.
  const announce = () => void setImmediate(() => controller.abort());
  const workspace = await openWorkspace(project, { announce });
  const run = async (edit) => {
    project.write(edit);
    controller = new AbortController();
    return (await runAfresh(workspace, TASK, controller.signal)).diagnostics;
  };

  expect(await run({})).toEqual([]);
  // A new file keeps the edited ones from being checked ahead of the graph.
  await expect(
    run({ ...make("String(1)"), ...user("b"), "src/new.ts": "export {};\n" }),
  ).rejects.toThrow("aborted");
  expect(await run(make("2"))).toEqual([]);
});

test("query gives the present result of a project that no run has asked about", async () => {
  // A watcher would have the last task run again.
  const project = createProject({ ...make("1"), ...user("a") }, { env: { REGREEN_WATCH: "off" } });
  await project.expectExact(["--noUnusedLocals"]);
  await project.idle();
  project.write(make("String(1)"));
  const key = [JSON.stringify(["tsconfig.json", "check", "--noUnusedLocals"]), "src/user.ts"];
  const { stdout } = await project.regreen(["query", "check", JSON.stringify(key), "--json"]);
  expect(JSON.parse(stdout).value.diagnostics).toMatchObject([{ code: 2322 }]);
});

test("an undo is answered ahead of the graph, and an edit right behind it is exact", async () => {
  // Large enough for its outline to be kept.
  const padded = (value) => ({
    "src/make.ts": `${make(value)["src/make.ts"]}/*${" ".repeat(100_000)}*/\n`,
  });
  const project = createProject(
    { ...padded("String(1)"), ...user("a"), ...OTHER },
    { env: { REGREEN_WATCH: "off" } },
  );
  const first = await project.expectExact();
  for (const next of ["2", "true"]) {
    project.write(padded("1"));
    await project.expectExact();
    await project.idle();
    project.write(padded("String(1)"));
    const { output, timings } = await project.request("check", { format: "plain", timings: true });
    expect(output).toBe(first.stdout);
    const ran = timings.filter(({ runs }) => runs > 0).map(({ query }) => query);
    expect(ran).toContain("outline");
    expect(ran).not.toContain("check");
    project.write(padded(next));
    await project.expectExact();
  }
});

test("after an undo, the next edit hands the checker no other file", async () => {
  // A fingerprint would need the checker, and so bring its program up to date.
  const written = (name, value) => ({
    [`src/${name}.ts`]: `export function ${name}(): number { return ${value}; }\n`,
  });
  const project = createProject({ ...written("a", 1), ...written("b", 1) });
  await project.expectExact();
  await project.filesCheckedBy(written("a", 2));
  expect(await project.filesCheckedBy(written("a", 1))).toBe(0);
  expect(await project.filesCheckedBy(written("b", '"2"'))).toBe(1);
});

test("a type gets its fingerprint when another file comes to use it, and not before", async () => {
  const project = createProject({ ...make("1"), "src/user.ts": 'import "./make";\n' });
  const fingerprints = async () => {
    const { kinds } = JSON.parse((await project.regreen(["cache", "stats", "--json"])).stdout);
    return kinds.find(({ name }) => name === "inferredTypes")?.nodes ?? 0;
  };
  await project.expectExact();
  expect(await project.filesCheckedBy(make("String(1)"))).toBe(1);
  expect(await fingerprints()).toBe(0);
  await project.stop();
  await project.expectExact();

  expect(await project.filesCheckedBy(user("a"))).toBe(1);
  expect(await fingerprints()).toBe(1);
  expect(await project.filesCheckedBy(make("String(2)"))).toBe(1);
  expect(await project.filesCheckedBy(make("Number(2)"))).toBe(2);
});

test("types of the default libraries are told apart, though their trees are never sent", async () => {
  const project = createProject({
    ...make("new Date()"),
    "src/user.ts": 'import { make } from "./make";\nmake().getTime();\n',
  });
  await project.expectExact();
  expect(await project.filesCheckedBy(make("new Date(1)"))).toBe(1);
  expect(await project.filesCheckedBy(make("new Error()"))).toBe(2);
  const merged = { "src/merged.d.ts": "interface Error { getTime(): number }\n" };
  project.write(merged);
  expect((await project.expectExact()).stdout).toBe("");
  project.write({ "src/merged.d.ts": merged["src/merged.d.ts"].replace("()", "(x: 1)") });
  expect((await project.expectExact()).stdout).toContain("TS2554");
});

test("an answer does not wait for a type that only rechecked files can reach", async () => {
  const project = createProject({ ...make("1"), ...user("a") }, { env: { REGREEN_WATCH: "off" } });
  const typesAwaited = async (edit) => {
    await project.idle();
    project.write(edit);
    const { timings } = await project.request("check", { timings: true });
    await project.expectExact();
    return timings.find(({ query }) => query === "inferredTypes")?.runs ?? 0;
  };
  await project.expectExact();
  expect(await typesAwaited({ ...make("String(1)"), ...user("b") })).toBe(0);
  expect(await typesAwaited(make("String(2)"))).toBe(1);
});

test("a symbol as a key has the same fingerprint however many symbols were made before it", async () => {
  const keyed = (before) => ({
    "src/make.ts": `${before}export const key: unique symbol = Symbol();
      export function make() { return { [key]: 1 }; }\n`,
  });
  const project = createProject({ ...keyed(""), ...OTHER });
  const fingerprint = async () => {
    await project.expectExact();
    await project.idle();
    const key = JSON.stringify(["tsconfig.json", "src/make.ts", "make", ""]);
    const { stdout } = await project.regreen(["query", "inferredTypes", key, "--json"]);
    return JSON.parse(stdout).value;
  };
  const first = await fingerprint();
  expect(first.spelled).toHaveLength(1);
  await project.regreen(["clean"]);
  project.write(keyed("const other: unique symbol = Symbol();\nvoid { [other]: 1 };\n"));
  expect(await fingerprint()).toEqual(first);
});
