// The language server against the ways in which editors differ.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import rpc from "vscode-jsonrpc/node";
import { expect, onTestFinished, test } from "vitest";
import { installed } from "../scripts/lib/compilers.mjs";
import { Editor } from "../scripts/lib/editor.mjs";
import { edit, PULLS, pull, untilCodes } from "./support/editor.js";
import { BROKEN, createProject, eventually, MENDED, tsconfig } from "./support/project.js";

const WRONG = "export const wrong: string = 1;\n";
const idsOf = ({ items }) => items.map(({ uri, resultId }) => ({ uri, value: resultId }));
const pullAll = (editor, previousResultIds = [], ...token) =>
  editor.request("workspace/diagnostic", { previousResultIds }, ...token);
const lastStatus = (editor) =>
  editor.heard.findLast(({ method }) => method === "regreen/status")?.params;

test.each([
  ["neither pulls nor refreshes", {}, false],
  ["pulls, but cannot be told to", { textDocument: PULLS.textDocument }, true],
  ["can be told to pull, but does not", { workspace: PULLS.workspace }, false],
  ["pulls open files", PULLS, false],
  ["pulls the workspace too", PULLS, true],
])("a client that %s sees each error once", async (_, capabilities, pullsWorkspace) => {
  const editor = await edit(createProject({ ...BROKEN, "src/c.ts": WRONG }), capabilities);
  for (const file of ["src/b.ts", "src/c.ts"]) await untilCodes(editor, file, [2322]);
  const shown = async (open) => {
    const pulled = new Map();
    if (editor.server.capabilities.diagnosticProvider) {
      for (const { uri, items } of pullsWorkspace ? (await pullAll(editor)).items : [])
        pulled.set(uri, items);
      for (const file of open) pulled.set(editor.uri(file), (await pull(editor, file)).items);
    }
    return ["src/b.ts", "src/c.ts"].map(
      (file) => editor.codes(file).length + (pulled.get(editor.uri(file))?.length ?? 0),
    );
  };
  editor.open("src/b.ts");
  expect(await shown(["src/b.ts"])).toEqual([1, 1]);
  editor.type("src/b.ts", `${BROKEN["src/b.ts"]}${WRONG}`);
  await eventually(async () => `${await shown(["src/b.ts"])}` === "2,1");
  editor.closeFile("src/b.ts");
  await eventually(async () => `${await shown([])}` === "1,1");
});

test("a pull of the workspace is held until there is news", async () => {
  const project = createProject(BROKEN);
  const editor = await edit(project, PULLS);
  const first = await pullAll(editor);
  let second;
  void pullAll(editor, idsOf(first)).then((result) => (second = result));
  // Later requests are answered meanwhile, also after an edit that changes no error.
  editor.open("src/a.ts", `${BROKEN["src/a.ts"]}// more\n`);
  await pull(editor, "src/a.ts");
  await pull(editor, "src/a.ts");
  expect(second).toBeUndefined();
  editor.type("src/a.ts", MENDED["src/a.ts"]);
  await eventually(() => second);
  expect(second.items).toMatchObject([{ uri: editor.uri("src/b.ts"), kind: "full", items: [] }]);

  const source = new rpc.CancellationTokenSource();
  const third = pullAll(editor, idsOf(second), source.token);
  await pull(editor, "src/a.ts");
  source.cancel();
  await expect(third).rejects.toMatchObject({ code: -32800 });
  const fourth = pullAll(editor, idsOf(second));
  project.write({ "src/c.ts": WRONG });
  expect((await fourth).items.map(({ kind }) => kind).toSorted()).toEqual(["full", "unchanged"]);
});

test.each([[(pid) => [`--clientProcessId=${pid}`]], [(pid) => ["--clientProcessId", `${pid}`]]])(
  "--clientProcessId is no compiler flag, and the server ends with that process",
  async (flagsFor) => {
    const client = spawn(process.execPath, ["-e", "process.stdin.resume()"]);
    onTestFinished(() => void client.kill());
    const editor = await Editor.start(createProject(BROKEN), {}, { flags: flagsFor(client.pid) });
    await untilCodes(editor, "src/b.ts", [2322]);
    client.kill();
    await once(client, "exit");
    expect(await editor.exited).toBe(1);
  },
);

test("a removed workspace folder takes its projects and their errors with it", async () => {
  const second = { "tsconfig.json": tsconfig(), "src/a.ts": WRONG };
  const under = (folder) =>
    Object.entries(second).map(([file, text]) => [`${folder}/${file}`, text]);
  const project = createProject({
    ...BROKEN,
    ...Object.fromEntries([...under("../two"), ...under("../two/tools")]),
  });
  for (const folder of ["../two", "../two/tools"])
    onTestFinished(() => project.regreen(["stop", "-p", folder]));
  const editor = await edit(project, { workspace: { workspaceFolders: true } });
  const two = [{ uri: editor.uri("../two"), name: "two" }];
  const change = (added, removed) =>
    editor.notify("workspace/didChangeWorkspaceFolders", { event: { added, removed } });
  change(two, []);
  editor.open("../two/tools/src/a.ts");
  const files = ["../two/src/a.ts", "../two/tools/src/a.ts"];
  for (const file of [...files, "src/b.ts"]) await untilCodes(editor, file, [2322]);
  change([], two);
  for (const file of files) await untilCodes(editor, file, []);
  expect(editor.codes("src/b.ts")).toEqual([2322]);
  const status = () => project.regreen(["status", "--json", "-p", "../two"]);
  await eventually(async () => JSON.parse((await status()).stdout).clients === 1);
});

test("a configuration that comes, or goes, after the start is followed", async () => {
  const project = createProject({ ...BROKEN, "tsconfig.json": null });
  const editor = await edit(project, { experimental: { regreenStatus: true } });
  await editor.until(() => lastStatus(editor)?.projects === 0);
  project.write({ "tsconfig.json": tsconfig() });
  await untilCodes(editor, "src/b.ts", [2322]);
  project.write({ "tsconfig.json": null });
  await editor.until(() => lastStatus(editor).projects === 0);
  expect([...editor.diagnostics.values()].flat()).toEqual([]);
  project.write({ "tsconfig.json": tsconfig() });
});

test.for(["7.1", "5.9"])(
  "through links, errors have the editor's own URIs, on %s",
  async (typescript) => {
    const project = createProject(
      {
        "src/m.ts": 'import { v } from "lib";\nexport const m: number = v;\n',
        "lib/package.json": '{ "name": "lib", "types": "i.ts" }',
        "lib/i.ts": `export const v = 1;\n${WRONG}`,
        "node_modules/lib": { symlink: "../lib" },
        "../link": { symlink: "p" },
      },
      { typescript },
    );
    const linked = Object.assign(Object.create(project), { root: project.path("../link") });
    onTestFinished(() => project.regreen(["stop", "-p", linked.root]));
    const editor = await edit(linked);
    const all = () =>
      [...editor.diagnostics.keys()].flatMap((file) =>
        editor.codes(file).map((code) => `${file} ${code}`),
      );
    const untilAll = (expected) => editor.until(() => `${all().toSorted()}` === `${expected}`);
    await untilAll(["lib/i.ts 2322"]);
    for (const file of ["lib/i.ts", "node_modules/lib/i.ts"]) {
      editor.open(file, "export const v = '';\nnope;\n");
      await untilAll([`${file} 2304`, "src/m.ts 2322"]);
      editor.type(file, "export const v = 2;\n");
      await untilAll([]);
      editor.closeFile(file);
      await untilAll(["lib/i.ts 2322"]);
    }
  },
);

test.for(["7.1", "5.9"])("U+2028 and U+2029 end no line, on %s", async (typescript) => {
  const text = `/* a\u2028b\u2029 */ ${WRONG}\r\n\rlet n: number;\u2028n = '';\n`;
  const editor = await edit(createProject({ "src/a.ts": text }, { typescript }));
  const words = (source) =>
    editor.diagnostics.get("src/a.ts").map(({ range: { start, end } }) => {
      const line = source.split(/\r\n|\r|\n/)[start.line];
      return `${start.line}-${end.line} ${line?.slice(start.character, end.character)}`;
    });
  await untilCodes(editor, "src/a.ts", [2322, 2322]);
  expect(words(text)).toEqual(["0-0 wrong", "3-3 n"]);
  const typed = `\u2029\u2029\nnope;\u2028${WRONG}`;
  editor.open("src/a.ts", typed);
  await untilCodes(editor, "src/a.ts", [2304, 2322]);
  expect(words(typed)).toEqual(["1-1 nope", "1-1 wrong"]);
});

test.for(["7.1", "5.9"])(
  "options that only print more keep no errors back, on %s",
  async (typescript) => {
    const names = [
      "listFiles",
      "explainFiles",
      "listEmittedFiles",
      "traceResolution",
      "diagnostics",
    ];
    const options = {
      ...Object.fromEntries(names.map((name) => [name, true])),
      generateTrace: "trace",
    };
    const project = createProject(
      { ...BROKEN, "tsconfig.json": tsconfig(options) },
      { typescript },
    );
    const editor = await edit(project);
    await untilCodes(editor, "src/b.ts", [2322]);
    editor.open("src/a.ts", "export * from './gone';\n");
    await untilCodes(editor, "src/b.ts", [2305]);
    expect((await project.regreen(["check"])).stdout).toContain("Imported via './a'");
  },
);

test("a failure takes the place of the last answer, and the status tells of both", async () => {
  const project = createProject({ ...BROKEN, ...installed("5.9") });
  const editor = await edit(project, { experimental: { regreenStatus: true } });
  await editor.until(() => lastStatus(editor)?.isChecking === false);
  expect(lastStatus(editor)).toEqual({ projects: 1, isChecking: false, errors: 1 });
  project.write(installed("4.9"));
  await editor.until(() => lastStatus(editor).failure?.includes("4.9"));
  expect(editor.codes("src/b.ts")).toEqual([]);
  expect(editor.diagnostics.get("tsconfig.json")[0].message).toContain("4.9");
  project.write(installed("5.9"));
  await untilCodes(editor, "src/b.ts", [2322]);
  await editor.until(() => editor.diagnostics.get("tsconfig.json").length === 0);
});

test("regreen/explain tells why a keystroke rechecked a file", async () => {
  const project = createProject(MENDED);
  const editor = await edit(project, PULLS);
  await pull(editor, "src/b.ts");
  await project.idle();
  editor.open("src/a.ts", BROKEN["src/a.ts"]);
  await pull(editor, "src/b.ts");
  const explain = (uri) => editor.request("regreen/explain", { textDocument: { uri } });
  const { rechecked } = await explain(editor.uri("src/b.ts"));
  expect(rechecked[0].chain[0].description).toBe("reading src/a.ts");
  expect(await explain(pathToFileURL(project.path("other.ts")).href)).toBeNull();
});

test("an open file that its project lets go of brings in its own", async () => {
  const solution = (...paths) =>
    JSON.stringify({ files: [], references: paths.map((path) => ({ path })) });
  const part = (name) => ({
    [`${name}/tsconfig.json`]: tsconfig({ composite: true }),
    [`${name}/src/x.ts`]: WRONG,
  });
  const project = createProject({ "tsconfig.json": solution("a"), ...part("a"), ...part("b") });
  onTestFinished(() => project.regreen(["stop", "-p", "a"]));
  const editor = await edit(project, PULLS);
  editor.open("a/src/x.ts");
  await pull(editor, "a/src/x.ts");
  await project.idle();
  project.write({ "tsconfig.json": solution("b") });
  await untilCodes(editor, "b/src/x.ts", [2322]);
  const first = await eventually(async () => (await pull(editor, "a/src/x.ts")).items[0]);
  expect(first.code).toBe(2322);
});

test("of two buffers for one file, the edited one counts", async () => {
  const project = createProject({
    ...MENDED,
    "real.ts": MENDED["src/a.ts"],
    "src/a.ts": { symlink: "../real.ts" },
  });
  const editor = await edit(project);
  for (const file of ["src/a.ts", "real.ts"]) editor.open(file);
  editor.type("real.ts", BROKEN["src/a.ts"]);
  await untilCodes(editor, "src/b.ts", [2322]);
  editor.type("real.ts", MENDED["src/a.ts"]);
  await untilCodes(editor, "src/b.ts", []);
  expect(editor.codes("src/a.ts")).toEqual([]);
});
