// The language server, through its standard streams.
import { spawnSync } from "node:child_process";
import path from "node:path";
import rpc from "vscode-jsonrpc/node";
import { expect, onTestFinished, test } from "vitest";
import { BIN, run } from "../scripts/lib/driver.mjs";
import { generatedProject, generatedWorkspace } from "../scripts/lib/generate.mjs";
import { codeBlocks } from "./support/docs.js";
import { edit, PULLS, pull, untilCodes } from "./support/editor.js";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";
import { IS_LINUX } from "./support/system.js";

test("errors of closed files are pushed as one types, and cleared when fixed", async () => {
  const project = createProject(BROKEN);
  const editor = await edit(project);
  expect(editor.server.capabilities.hoverProvider).toBeUndefined();
  await untilCodes(editor, "src/b.ts", [2322]);
  editor.open("src/a.ts");
  editor.type("src/a.ts", MENDED["src/a.ts"]);
  await untilCodes(editor, "src/b.ts", []);
  editor.type("src/a.ts", "export {};\n");
  await untilCodes(editor, "src/b.ts", [2305]);
  editor.closeFile("src/a.ts");
  await untilCodes(editor, "src/b.ts", [2322]);
  project.write({ "src/b.ts": null });
  await untilCodes(editor, "src/b.ts", []);
});

test("a diagnostic has UTF-16 positions, related information and tags", async () => {
  const project = createProject({
    "tsconfig.json": tsconfig({ noUnusedLocals: true }),
    "src/é a.ts": "export interface I { n: number }\n",
    "src/b.ts": "import { I } from './é a';\n/*😀*/ export const i: I = {};\nconst unused = 1;\n",
  });
  const editor = await edit(project);
  await untilCodes(editor, "src/b.ts", [2741, 6133]);
  expect(editor.diagnostics.get("src/b.ts")).toMatchObject([
    {
      severity: 1,
      range: { start: { line: 1, character: 20 }, end: { line: 1, character: 21 } },
      relatedInformation: [{ location: { uri: editor.uri("src/é a.ts") } }],
    },
    { tags: [1] },
  ]);
});

test("a client may pull a document or the workspace", async () => {
  const editor = await edit(createProject(BROKEN), PULLS);
  editor.open("src/b.ts");
  const first = await pull(editor, "src/b.ts");
  expect(first).toMatchObject({ kind: "full", items: [{ code: 2322 }] });
  const again = await pull(editor, "src/b.ts", { previousResultId: first.resultId });
  expect(again.kind).toBe("unchanged");

  editor.heard.length = 0;
  editor.open("src/a.ts", "export const a: number = '';\n");
  await editor.until(() => editor.heard.some(({ method }) => method.endsWith("/refresh")));
  const previousResultIds = [{ uri: editor.uri("src/b.ts"), value: first.resultId }];
  const { items } = await editor.request("workspace/diagnostic", { previousResultIds });
  expect(Object.fromEntries(items.map((item) => [item.uri, item.items.length]))).toEqual({
    [editor.uri("src/a.ts")]: 1,
    [editor.uri("src/b.ts")]: 0,
  });
});

test("long work shows progress, and a pull can be cancelled", async () => {
  const project = createProject(generatedProject(600));
  const editor = await edit(project, { ...PULLS, window: { workDoneProgress: true } });
  const source = new rpc.CancellationTokenSource();
  const pulled = editor.request("workspace/diagnostic", { previousResultIds: [] }, source.token);
  source.cancel();
  await expect(pulled).rejects.toMatchObject({ code: -32800 });
  const kinds = () => editor.heard.flatMap(({ params }) => params?.value?.kind ?? []);
  await editor.until(() => kinds().includes("end"));
  expect(kinds().slice(0, 2)).toEqual(["begin", "report"]);
});

test("unsaved text is private to its editor, and is never stored", async () => {
  const project = createProject(BROKEN);
  const [first, second] = [await edit(project), await edit(project, PULLS)];
  await untilCodes(first, "src/b.ts", [2322]);
  first.open("src/a.ts", "export {};\n");
  await untilCodes(first, "src/b.ts", [2305]);
  expect((await pull(second, "src/b.ts")).items).toMatchObject([{ code: 2322 }]);
  await project.expectExact();

  first.type("src/a.ts", MENDED["src/a.ts"]);
  await untilCodes(first, "src/b.ts", []);
  await project.idle();
  await project.expectExact([], { ours: ["--no-daemon"] });
});

test("the server reconnects, with its buffers, when the daemon dies", async () => {
  const project = createProject(MENDED);
  const editor = await edit(project);
  editor.open("src/a.ts", BROKEN["src/a.ts"]);
  await untilCodes(editor, "src/b.ts", [2322]);
  process.kill((await project.idle()).pid, "SIGKILL");
  project.write({ "src/c.ts": "import { a } from './a';\na.toFixed();\n" });
  await untilCodes(editor, "src/c.ts", [2551]);
  expect(editor.codes("src/b.ts")).toEqual([2322]);
});

test("a file is routed to its own tsconfig, through references or on its own", async () => {
  const files = generatedWorkspace(2, 1);
  const project = createProject({
    ...files,
    "tools/tsconfig.json": tsconfig({ noUnusedLocals: true }),
    "tools/src/t.ts": "const unused = 1;\nexport {};\n",
  });
  onTestFinished(() => project.regreen(["stop", "-p", "tools"]));
  const editor = await edit(project);
  const base = "packages/p0/src/m0.ts";
  editor.open(base, files[base].replace("export function make", "function make"));
  await editor.until(() => editor.codes("packages/p1/src/m0.ts").length > 0);
  editor.open("tools/src/t.ts");
  await untilCodes(editor, "tools/src/t.ts", [6133]);
  const own = await project.regreen(["status", "--json", "-p", "packages/p0"]);
  expect(JSON.parse(own.stdout).state).toBe("stopped");
});

const hasNeovim = spawnSync("nvim", ["--version"]).status === 0;

test.runIf(hasNeovim || (process.env.CI && IS_LINUX))(
  "Neovim, set up as the docs say",
  async () => {
    const project = createProject({
      ...BROKEN,
      "node_modules/.bin/regreen": { symlink: BIN },
      "../init.lua": codeBlocks("docs/editors.md", "lua")[0],
      "../drive.lua": `
      local function errors(count)
        assert(vim.wait(60000, function() return #vim.diagnostic.get() == count end, 20))
        for _, found in ipairs(vim.diagnostic.get()) do
          io.write(vim.fn.fnamemodify(vim.api.nvim_buf_get_name(found.bufnr), ":t"), " ", found.code, "\\n")
        end
      end
      local function type_in(line) vim.api.nvim_buf_set_lines(0, 0, -1, false, { line }) end
      local ok, failure = pcall(function()
        errors(1)
        type_in("export const a: number = 1;")
        errors(0)
        type_in("export const other: number = '';")
        errors(2)
      end)
      if not ok then io.write(failure) end
      vim.cmd("qall!")`,
    });
    const home = path.dirname(project.root);
    const env = { ...project.env, XDG_CACHE_HOME: home, XDG_STATE_HOME: home, XDG_DATA_HOME: home };
    const args = ["--headless", "-n", "-i", "NONE", "-u", "../init.lua", "src/a.ts"];
    const options = { cwd: project.root, env, timeout: 100_000 };
    const { stdout } = await run("nvim", [...args, "-c", "luafile ../drive.lua"], options);
    expect(stdout).toBe("b.ts 2322\na.ts 2322\nb.ts 2305\n");
  },
);
