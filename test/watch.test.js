// --watch: a subscription that prints as tsc --watch does.
import { spawn } from "node:child_process";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { TSC } from "../scripts/lib/driver.mjs";
import { BROKEN, createProject, eventually, MENDED, tsconfig } from "./support/project.js";

const roundsOf = ({ stdout }) =>
  stdout.replace(/\d\d:\d\d:\d\d .M/g, "TIME").match(/[^]*?Watching for file changes\.\n\n/g) ?? [];
const rounds = (watch) => roundsOf(watch).length;
const reports = ({ stdout }) => stdout.split("\n").slice(0, -1).map(JSON.parse);
const untilErrors = (watch, count) =>
  eventually(() => reports(watch).at(-1)?.counts.errors === count);

/** By a rename, so that no watch can read the file while it is empty, and count that as a round. */
function save(project, file, text) {
  project.write({ "../saved": text });
  fs.renameSync(project.path("../saved"), project.path(file));
}

test.each([[["--pretty", "false"]], [["--pretty", "true", "--preserveWatchOutput"]]])(
  "the output is that of tsc --watch, with %j",
  async (flags) => {
    const project = createProject(BROKEN);
    const ours = project.follow(["check", "--watch", ...flags]);
    const theirs = { stdout: "" };
    const twin = createProject(BROKEN);
    const options = { cwd: twin.root, env: twin.env };
    const tsc = spawn(TSC, ["--noEmit", "--watch", ...flags], options);
    onTestFinished(() => void tsc.kill("SIGKILL"));
    tsc.stdout.setEncoding("utf8").on("data", (text) => (theirs.stdout += text));

    await eventually(() => rounds(ours) === 1 && rounds(theirs) >= 1);
    await project.idle();
    for (const each of [project, twin]) save(each, "src/a.ts", MENDED["src/a.ts"]);
    await eventually(
      () => rounds(ours) === 2 && roundsOf(theirs).at(-1).includes("Found 0 errors"),
    );
    // tsc may take one save for several changes.
    const expected = roundsOf(theirs);
    expect(roundsOf(ours)).toEqual([expected[0], expected.at(-1)]);
  },
);

test.each([
  ["events", {}, []],
  ["polling", { REGREEN_WATCH: "polling" }, []],
  ["no daemon", {}, ["--no-daemon"]],
])("new folders, edits and a new configuration are followed with %s", async (_, env, flags) => {
  const project = createProject(BROKEN, { env });
  const watch = project.follow(["check", "--watch", "--json", ...flags]);
  await untilErrors(watch, 1);
  project.write({ "src/new/deep/c.ts": "export const f = (x) => x;\n" });
  await untilErrors(watch, 2);
  project.write({ "src/new/deep/c.ts": "export const f = (x, y) => x + y;\n" });
  await untilErrors(watch, 3);
  project.write({ "tsconfig.json": tsconfig({ noImplicitAny: false }) });
  await untilErrors(watch, 1);
  expect(reports(watch).at(-1).diagnostics).toMatchObject([{ file: "src/b.ts", code: 2322 }]);
});

test("a watch outlives its daemon, and ends when its reader leaves", async () => {
  const project = createProject(BROKEN);
  const watch = project.follow(["check", "--watch", "--json"]);
  await untilErrors(watch, 1);
  process.kill((await project.idle()).pid, "SIGKILL");
  project.write(MENDED);
  await untilErrors(watch, 0);
  watch.child.stdout.destroy();
  project.write(BROKEN);
  expect(await watch.exited).toEqual([0, null]);
});

test("build --watch writes at each change, and not for its own writes", async () => {
  const project = createProject({ ...MENDED, "tsconfig.json": tsconfig({ declaration: true }) });
  const watch = project.follow(["build", "--watch"]);
  await eventually(() => rounds(watch) === 1);
  await project.idle();
  save(project, "src/a.ts", "export const a: number = 2;\n");
  await eventually(() => project.read("src/a.js").includes("2") && rounds(watch) > 1);
  await project.idle();
  expect(rounds(watch)).toBe(2);
  project.write({ "src/b.ts": null });
  await eventually(() => !fs.existsSync(project.path("src/b.js")));
});
