// Hosting another language: the Markdown checker of examples/ and docs/frontend.md.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Editor } from "../scripts/lib/editor.mjs";
import { repository } from "../scripts/lib/projects.mjs";
import { codeBlocks } from "./support/docs.js";
import { createProject, eventually } from "./support/project.js";

const EXAMPLE = path.join(repository, "examples/markdown/frontend.js");
const PAGES = {
  "index.md":
    "# Home\n\nSee [the steps](guide/start.md#first-steps) and [terms](guide/start.md#terms).\n",
  "guide/start.md": "# First steps\n\nSome prose.\n\n<!-- include: ../terms.md -->\n",
  "terms.md": "## Terms\n\n[Elsewhere](https://example.com/#x), and `[code](gone.md)`.\n",
};
const RENAMED = { "terms.md": "## Words\n" };
const NO_TERMS = "index.md(3,49): error: guide/start.md has no anchor #terms\n";

const markdown = (files = PAGES) => createProject(files, { common: ["--frontend", EXAMPLE] });
const custom = (files) =>
  createProject(
    { ...files, "../node_modules/regreen": { symlink: repository } },
    { common: ["--frontend", "../frontend.mjs"] },
  );

async function runsOf(project, edit) {
  project.write(edit);
  const { stderr } = await project.regreen(["check", "--timings"]);
  const rows = [...stderr.matchAll(/^(\w+) +[\d.]+ +(\d+)/gm)];
  return Object.fromEntries(rows.map(([, name, runs]) => [name, Number(runs)]));
}

test("a failure in what a provider put off is logged once, and costs only reuse", async () => {
  const project = custom({
    "../frontend.mjs": `
      import { defineFrontend, defineQuery } from "regreen";
      const page = defineQuery({ name: "page", provide: (cx) => cx.later(() => { throw new Error("no index"); }) });
      const all = defineQuery({ name: "all", provide: (cx) => void cx.getAll(page, [1, 2]) });
      export default defineFrontend({ name: "failing", queries: [page, all], check: all });`,
  });
  expect(await project.regreen(["check"])).toMatchObject({ code: 0, stdout: "" });
  const { log } = await project.idle();
  expect(fs.readFileSync(log, "utf8").match(/indexing failed.*no index/g)).toHaveLength(1);
});

test("the guide's code is the example, and runs as a front end", async () => {
  const guide = codeBlocks("docs/frontend.md", "js").join("\n");
  expect(fs.readFileSync(EXAMPLE, "utf8").replace(/.*\n/, "")).toBe(guide);
  const project = custom({
    ...PAGES,
    "../frontend.mjs": guide,
    "../parse.js": { symlink: path.join(EXAMPLE, "../parse.js") },
  });
  expect(await project.regreen(["check"])).toMatchObject({ code: 0, stdout: "" });
  project.write(RENAMED);
  expect(await project.regreen(["check"])).toMatchObject({ code: 1, stdout: NO_TERMS });
  expect((await project.regreen(["explain", "index.md"])).stdout).toMatch(
    /reading terms\.md[^]*anchors of guide\/start\.md[^]*links of index\.md/,
  );
  project.write({ guide: null });
  expect((await project.regreen(["check", "--pretty"])).stdout).toContain("does not exist");
});

test("an edit to prose is cut off early, also by forcing after a restart", async () => {
  const project = markdown();
  const prose = (text) => ({ "guide/start.md": PAGES["guide/start.md"].replace("Some", text) });
  expect(await runsOf(project, {})).toMatchObject({ parse: 3, checkPage: 3 });
  expect(await runsOf(project, prose("More\n"))).toMatchObject({ parse: 1, checkPage: 1 });
  await project.stop();
  expect(await runsOf(project, prose("Less"))).toMatchObject({ anchors: 1, checkPage: 1 });

  const { stdout } = await project.regreen(["query", "anchors", "guide/start.md"]);
  await project.stop();
  expect((await project.regreen(["force", stdout.split(" ")[0]])).stdout).toContain("stayed green");
});

test("a ring of includes is an error that gives the chain, until it is broken", async () => {
  const project = markdown({ ...PAGES, "terms.md": "<!-- include: guide/start.md -->\n" });
  const chain =
    "collecting the anchors of guide/start.md, which requires collecting the anchors of terms.md";
  const stdout = ["guide/start.md", "terms.md"]
    .map((file) => `${file}: error: includes form a cycle: ${chain}\n`)
    .join("");
  for (let round = 0; round < 2; round++) {
    expect(await project.regreen(["check"])).toMatchObject({ code: 1, stdout });
    await project.stop();
  }
  project.write(PAGES);
  expect((await project.regreen(["check"])).code).toBe(0);
});

test("watch mode and the language server work", async () => {
  const project = markdown();
  const watch = project.follow(["check", "--watch"]);
  await eventually(() => watch.stdout.includes("Found 0 errors"));
  project.write(RENAMED);
  await eventually(() => watch.stdout.includes(NO_TERMS));

  const editor = await Editor.start(project);
  onTestFinished(() => editor.stop());
  await editor.until(() => editor.codes("index.md").length === 1);
  editor.open("terms.md", PAGES["terms.md"]);
  await editor.until(() => editor.codes("index.md").length === 0);
  expect((await project.regreen(["check"])).stdout).toBe(NO_TERMS);
});

test("the links of our own docs lead somewhere", async () => {
  const project = markdown({});
  const env = { ...project.env, REGREEN_CACHE_DIR: project.root };
  const { stdout } = await project.regreen(["check", "--json", "--no-daemon"], {
    cwd: repository,
    env,
  });
  const { diagnostics, counts } = JSON.parse(stdout);
  expect([diagnostics, counts.files > 5]).toEqual([[], true]);
});

const lengthChecker = (read, version = 1) => `
  import fs from "node:fs";
  import { defineFrontend, defineQuery, fileText } from "regreen";
  const length = defineQuery({ name: "length", version: ${version}, provide: (cx, file) => ${read}.length });
  const check = defineQuery({
    name: "check",
    provide: (cx) => cx.report({ message: "it has " + cx.get(length, "a.txt") }),
  });
  export default defineFrontend({ name: "lengths", queries: [length], check });`;

test("--verify names the node whose dependency was left out", async () => {
  const untracked = 'fs.readFileSync(new URL("p/" + file, import.meta.url))';
  const project = custom({ "a.txt": "1", "../frontend.mjs": lengthChecker(untracked) });
  expect((await project.regreen(["check", "--verify"])).code).toBe(1);
  project.write({ "a.txt": "12" });
  const { code, stderr } = await project.regreen(["check", "--verify"]);
  expect(code).toBe(9);
  expect(stderr).toMatch(/^regreen: verify: length:\w{32} \(computing length\(a\.txt\)\) differs/);

  project.write({ "../frontend.mjs": lengthChecker("cx.get(fileText, file)", 2) });
  const mended = await project.regreen(["check", "--verify"]);
  expect(mended).toMatchObject({ code: 1, stdout: "error: it has 2\n" });
});

test("a module that is no front end, or is not there, is named", async () => {
  const project = custom({ "../frontend.mjs": "export default {};" });
  expect((await project.regreen(["check"])).stderr).toMatch(/frontend\.mjs: a front end needs/);
  project.write({ "../frontend.mjs": null });
  expect((await project.regreen(["check"])).stderr).toContain("frontend.mjs is not a file");
});
