// One path spelled in several ways: by case, by drive letter, and by slashes.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { filesUnder } from "../scripts/lib/driver.mjs";
import { randomFrom } from "../scripts/lib/mutate.mjs";
import { BROKEN, createProject, tsconfig } from "./support/project.js";
import { IGNORES_CASE, IS_WINDOWS } from "./support/system.js";

const SMALL = { lib: ["es5"] };
const WRONG = "export const wrong: string = 1;\n";
/** A daemon for another folder would outlive the test. */
const NO_DAEMON = { ours: ["--no-daemon"] };
const PRETTY = ["--pretty", "true"];

/** By way of another name, since Wine leaves the case as it is otherwise. */
function rename(project, from, to) {
  fs.renameSync(project.path(from), project.path(`${from}.moving`));
  fs.renameSync(project.path(`${from}.moving`), project.path(to));
}

test("a backslash in a flag is a slash on every system", async () => {
  const project = createProject({
    ...BROKEN,
    "sub/other.json": tsconfig(SMALL, { include: ["../src"] }),
  });
  expect((await project.expectExact(["-p", "sub\\other.json"], NO_DAEMON)).stdout).toContain(
    "TS2322",
  );
  await project.expectExact(["-p", ".\\sub\\other.json", "--rootDir", "src\\gone"], NO_DAEMON);
  const absolute = ["--rootDir", project.path("src").replaceAll("/", "\\")];
  await project.expectExact(absolute, { cwd: project.path("sub") });
});

describe.runIf(IGNORES_CASE)("on a disk that ignores case", () => {
  const USER = "import { wrong } from './Lib/Foo';\nexport const n: number = wrong;\n";
  const PACKAGE = {
    "node_modules/pkg/package.json": '{ "name": "pkg", "version": "1.0.0", "types": "Main.ts" }',
    "node_modules/pkg/Main.ts": WRONG,
    "src/c.ts": "import 'pkg';\n",
  };

  describe.for([
    ["live", (project) => project.idle()],
    ["restarted", (project) => project.stop()],
  ])("%s", ([, rest]) => {
    test.for([
      ["found by include", { include: ["src"] }],
      ["found by import", { files: ["src/a.ts", "src/c.ts"] }],
    ])("a rename of case alone is seen, of a file that is %s", async ([, roots]) => {
      const project = createProject({
        ...PACKAGE,
        "tsconfig.json": tsconfig(SMALL, roots),
        "src/a.ts": USER,
        "src/Lib/Foo.ts": WRONG,
      });
      await project.expectExact(PRETTY);
      for (const [from, to] of [
        ["src/Lib/Foo.ts", "src/Lib/foo.ts"],
        ["src/Lib/foo.ts", "src/Lib/Foo.ts"],
        ["src/Lib", "src/lib"],
        ["src/a.ts", "src/A.ts"],
        ["node_modules/pkg/Main.ts", "node_modules/pkg/main.ts"],
        ["node_modules/pkg", "node_modules/Pkg"],
      ]) {
        await rest(project);
        rename(project, from, to);
        await project.expectExact(PRETTY, { label: to });
      }
    });

    test.for([true, false])(
      "an edit reaches all who spell the file otherwise; forced: %s",
      async (forced) => {
        const project = createProject({
          "tsconfig.json": tsconfig({ ...SMALL, forceConsistentCasingInFileNames: forced }),
          "src/a.ts": USER.replace("Lib/Foo", "lib/FOO"),
          "src/Lib/Foo.ts": WRONG,
          "src/z.ts": USER.replace("Lib/Foo", "LIB/foo"),
        });
        await project.expectExact();
        for (const edit of [
          { "src/Lib/Foo.ts": "export const wrong: number = 1;\n" },
          { "src/Lib/Foo.ts": "export const wrong: boolean = 1;\n" },
          { "src/a.ts": USER },
          { "src/Lib/Foo.ts": WRONG },
          { "src/z.ts": USER },
          { "src/a.ts": USER.replace("Lib/Foo", "lib/Foo") },
          { "src/Lib/Foo.ts": null },
        ]) {
          await rest(project);
          project.write(edit);
          await project.expectExact([], { label: JSON.stringify(edit) });
        }
      },
    );
  });

  test("files are sorted, and named from the current folder, as by tsc", async () => {
    const names = ["B", "a", "_c", "Z/y", "z1", "É", "è"];
    const project = createProject({
      "tsconfig.json": tsconfig(SMALL),
      ...Object.fromEntries(names.map((name) => [`src/${name}.ts`, WRONG])),
    });
    await project.expectExact(PRETTY);
    await project.expectExact(["-p", "TSCONFIG.JSON"]);
    await project.expectExact(["-p", ".."], { cwd: project.path("SRC") });
    await project.expectExact(["-p", project.root], {
      ...NO_DAEMON,
      cwd: project.path("SRC/z").replace("regreen-test", "REGREEN-TEST"),
    });
  });

  test("an output follows the case of its source", async () => {
    const options = { ...SMALL, rootDir: "src", outDir: "dist", declaration: true };
    const project = createProject({ "tsconfig.json": tsconfig(options), "src/Lib/Foo.ts": WRONG });
    await project.expectBuilt();
    rename(project, "src/Lib/Foo.ts", "src/Lib/foo.ts");
    await project.expectBuilt();
    rename(project, "src/Lib", "src/lib");
    await project.expectBuilt();
    expect(filesUnder(project.root)).toContain("dist/lib/foo.js");
  });

  test("a reference, and an import of what it builds, may be spelled otherwise", async () => {
    const options = { ...SMALL, composite: true, rootDir: "src", outDir: "dist" };
    const project = createProject({
      "tsconfig.json": tsconfig(
        { ...options, forceConsistentCasingInFileNames: false },
        { include: ["src"], references: [{ path: "base" }, { path: "BASE" }] },
      ),
      "src/a.ts": USER.replace("./Lib/Foo", "../Base/src/foo"),
      "src/b.ts": USER.replace("./Lib/Foo", "../base/DIST/FOO"),
      "base/tsconfig.json": tsconfig(options),
      "base/src/Foo.ts": WRONG,
    });
    await project.expectBuilt({}, ["-b"]);
    await project.expectBuilt({ "base/src/Foo.ts": "export const wrong = 1;\n" }, ["-b"]);
  });

  test("random spellings of a few files are all answered as by tsc", async () => {
    const random = randomFrom(14);
    const names = ["a", "b", "c", "d"];
    const spelled = (name) => (random.below(4) === 0 ? name.toUpperCase() : name);
    const source = (name) =>
      [
        ...names
          .filter((other) => other > name && random.below(2))
          .map(
            (other) =>
              `import { ${other} } from './${spelled(other)}';\nconst of${other}: number = ${other};`,
          ),
        random.below(6) ? `export const ${name} = ${["1", "''"][random.below(2)]};` : "",
      ].join("\n");
    const config = () =>
      tsconfig(
        { ...SMALL, forceConsistentCasingInFileNames: random.below(2) === 0 },
        random.below(2) ? { include: ["src"] } : { files: ["src/a.ts", "src/b.ts"] },
      );
    const project = createProject(
      Object.fromEntries(names.map((name) => [`src/${name}.ts`, source(name)])),
    );
    for (let step = 0; step < 40; step++) {
      const name = names[random.below(names.length)];
      if (step % 10 === 0) project.write({ "tsconfig.json": config() });
      else if (random.below(5) === 0) rename(project, `src/${name}.ts`, `src/${spelled(name)}.ts`);
      else project.write({ [`src/${name}.ts`]: source(name) });
      await project.expectExact([], { label: `step ${step}` });
      await project.idle();
    }
  });
});

test.runIf(IS_WINDOWS)("the drive letter may have either case", async () => {
  const project = createProject({
    ...BROKEN,
    "gone.json": tsconfig(SMALL, { files: ["gone.ts"] }),
  });
  const lower = project.root[0].toLowerCase() + project.root.slice(1);
  await project.expectExact(["-p", lower], NO_DAEMON);
  for (const flags of [[], ["-p", "gone.json"]])
    await project.expectExact(flags, { cwd: lower, ...NO_DAEMON });
});
