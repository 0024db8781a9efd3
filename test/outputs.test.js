// How outputs meet the disk: links, modes, failures, and the build information that tsc keeps.
import fs from "node:fs";
import { expect, test } from "vitest";
import { run, treeOf } from "../scripts/lib/driver.mjs";
import { BROKEN, createProject, MENDED, tsconfig } from "./support/project.js";
import { IS_WINDOWS, OBEYS_MODES } from "./support/system.js";

const SMALL = { lib: ["es5"], rootDir: "src", outDir: "dist" };
const emitting = (files, options) => ({
  ...files,
  "tsconfig.json": tsconfig({ ...SMALL, ...options }),
});
const valued = (n) => ({ "src/a.ts": `export const a: number = ${n};\n` });

test("hard links to an output see the next build", async () => {
  const project = createProject(emitting(MENDED));
  await project.expectBuilt();
  fs.linkSync(project.path("dist/a.js"), project.path("../injected.js"));
  await project.expectBuilt(valued(22));
  expect(project.read("../injected.js")).toContain("22");
});

test.skipIf(IS_WINDOWS)(
  "an output that is a symbolic link stays one, even if it leads nowhere yet",
  async () => {
    const project = createProject(
      emitting({ ...MENDED, "dist/a.js": { symlink: "../../real.js" } }),
    );
    for (const n of [22, 33]) {
      project.write(valued(n));
      expect((await project.regreen(["build"])).code).toBe(0);
      expect(project.read("../real.js")).toContain(n);
    }
  },
);

test.skipIf(IS_WINDOWS)(
  "new files follow the caller's umask, and old ones keep their mode",
  async () => {
    const project = createProject(emitting(MENDED));
    const under = (mask, ...command) =>
      run("sh", ["-c", `umask ${mask}; exec "$@"`, "sh", ...command], {
        cwd: project.root,
        env: project.env,
      });
    const modes = () => ["dist", "dist/a.js"].map((file) => fs.statSync(project.path(file)).mode);
    await under("077", process.execPath, project.bin, "check");
    for (const mask of ["022", "002", "077"]) {
      project.write({ dist: null });
      await under(mask, project.tscCommand());
      const expected = modes();
      project.write({ dist: null });
      await under(mask, process.execPath, project.bin, "build");
      expect(modes(), mask).toEqual(expected);
    }
    fs.chmodSync(project.path("dist/a.js"), 0o751);
    await project.expectBuilt(valued(22));
    expect(modes()[1] & 0o777).toBe(0o751);
  },
);

test.for([
  ["a folder in its place", { "dist/a.js/in-the-way": "" }],
  ["a file in its folder's place", { "src/sub/c.ts": "export {};\n", "dist/sub": "" }],
  ["a file further up", { "src/sub/low/c.ts": "export {};\n", "dist/sub": "" }],
])("an output with %s gives tsc's error, and the others are written", async ([, obstacle]) => {
  const project = createProject(emitting(obstacle, { declaration: true }));
  for (const [sources, ...flags] of [
    [BROKEN],
    [MENDED, "--pretty"],
    [MENDED, "-b", "--sourceMap"],
  ]) {
    project.write(sources);
    // An incremental run of 7.1 crashes here, and -b is one.
    if (flags.includes("-b") && (await project.tscVersion()) >= 7) continue;
    const { code, stdout } = await project.tsc(flags);
    const tree = treeOf(project.root);
    project.write({ "dist/b.js": null });
    expect(await project.regreen(["build", ...flags])).toMatchObject({ code, stdout });
    expect(treeOf(project.root)).toEqual(tree);
  }
  await project.expectBuilt({ dist: null });
});

test("a declaration that cannot be written is missed downstream, as under tsc", async () => {
  const options = { ...SMALL, composite: true };
  const project = createProject({
    "tsconfig.json": tsconfig(options, { include: ["src"], references: [{ path: "base" }] }),
    "src/b.ts": "export { a } from '../base/src/a';\n",
    "base/tsconfig.json": tsconfig(options),
    "base/src/a.ts": MENDED["src/a.ts"],
    "base/dist/a.d.ts/in-the-way": "",
  });
  const { code, stdout } = await project.tsc(["-b"]);
  expect(stdout).toContain("TS5033");
  expect(await project.regreen(["build", "-b"])).toMatchObject({ code, stdout });
  expect((await project.regreen(["build", "-b", "--json"])).stdout).toContain('"code":5033');
});

test.runIf(OBEYS_MODES)(
  "a read-only output is an error even if it holds the right bytes",
  async () => {
    const project = createProject(emitting(MENDED));
    await project.expectBuilt();
    fs.chmodSync(project.path("dist/a.js"), 0o444);
    const { code, stdout } = await project.tsc([]);
    expect(stdout).toContain("TS5033");
    expect(await project.regreen(["build"])).toMatchObject({ code, stdout });
  },
);

test.for([
  ["beside the configuration", {}, ["-b"], ["-b"]],
  ["in outDir", { rootDir: "." }, ["-b"], []],
  ["of a name of its own", { tsBuildInfoFile: "state/info.json" }, [], []],
  ["that a flag leads away from", {}, ["-b"], ["--tsBuildInfoFile", "other.tsbuildinfo"]],
])("build information %s never misleads a later tsc", async ([, options, theirs, ours]) => {
  const project = createProject(emitting(valued(1), { composite: true, ...options }));
  const tsc = () => run(...project.tscLine(theirs), { cwd: project.root, env: project.env });
  const output = options.rootDir ? "dist/src/a.js" : "dist/a.js";
  await tsc();
  project.write(valued(22));
  await project.regreen(["build", ...ours]);
  expect(project.read(output)).toContain("= 22;");
  project.write(valued(1));
  expect((await tsc()).code).toBe(0);
  expect(project.read(output)).toContain("= 1;");
});

test("build information stays while it is true, and goes when an output is removed", async () => {
  const project = createProject(emitting(MENDED, { composite: true }));
  const tsc = () => run(...project.tscLine(["-b"]), { cwd: project.root, env: project.env });
  await tsc();
  await project.regreen(["build", "-b"]);
  expect(fs.existsSync(project.path("tsconfig.tsbuildinfo"))).toBe(true);
  project.write({ "src/b.ts": null });
  await project.regreen(["build", "-b"]);
  project.write(MENDED);
  await tsc();
  expect(fs.existsSync(project.path("dist/b.js"))).toBe(true);
});

test.for([
  ["its folder", (name) => ({ outDir: name, rootDir: "." }), "one/src/a.js"],
  ["a place of its own", (name) => ({ outDir: name, tsBuildInfoFile: `info/${name}` }), "one/a.js"],
])(
  "build information in %s misleads no tsc after options change and change back",
  async ([, optionsFor, output]) => {
    const configured = (name) => emitting(MENDED, { composite: true, ...optionsFor(name) });
    const project = createProject(configured("one"));
    const tsc = () => run(...project.tscLine(["-b"]), { cwd: project.root, env: project.env });
    await tsc();
    await project.regreen(["build", "-b"]);
    await project.stop();
    project.write(configured("two"));
    await project.regreen(["build", "-b"]);
    expect(fs.existsSync(project.path(output))).toBe(false);
    project.write(configured("one"));
    await tsc();
    expect(fs.existsSync(project.path(output))).toBe(true);
  },
);

test("the removal of an output that another project has taken over misleads no tsc", async () => {
  const holding = (...names) =>
    tsconfig({ ...SMALL, composite: true }, { files: names.map((name) => `src/${name}.ts`) });
  const sources = Object.fromEntries(
    ["a", "b", "c", "x"].map((name) => [`src/${name}.ts`, "export {};\n"]),
  );
  const project = createProject({
    ...sources,
    "a.json": holding("a", "x"),
    "c.json": holding("c"),
  });
  const tsc = (...args) =>
    run(...project.tscLine(["-b", ...args]), { cwd: project.root, env: project.env });
  await project.regreen(["build", "-b", "a.json"]);
  project.write({ "a.json": holding("a"), "b.json": holding("b", "x") });
  await tsc("b.json", "c.json");
  await project.regreen(["build", "-b", "a.json"]);
  expect(fs.existsSync(project.path("c.tsbuildinfo"))).toBe(true);
  await tsc("b.json");
  expect(fs.existsSync(project.path("dist/x.js"))).toBe(true);
});

test.for([{ declaration: true }, { allowJs: true }])(
  "outputs that include takes in leave each build a clean one, with %j",
  async (options) => {
    const config = tsconfig({ ...SMALL, rootDir: ".", ...options }, { exclude: ["node_modules"] });
    const project = createProject({ ...MENDED, "tsconfig.json": config });
    for (const edit of [{}, {}, valued(22)]) await project.expectBuilt(edit);
    expect(project.read("dist/src/a.js")).toContain("= 22;");
  },
);
