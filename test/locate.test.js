// Which compiler answers: the project's own, the one that is chosen, or tsc itself.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { installed, packageOf } from "../scripts/lib/compilers.mjs";
import { run, TSC } from "../scripts/lib/driver.mjs";
import { Editor } from "../scripts/lib/editor.mjs";
import { createProject, eventually, remarks, tsconfig } from "./support/project.js";

/** Each version has another answer: 5.9 accepts this, 6.0 deprecates it, and 7.1 has removed it. */
const TELLING = {
  "tsconfig.json": tsconfig({ lib: ["es5"], baseUrl: ".", moduleResolution: "node" }),
  "src/a.ts": "export const a: string = 1;\n",
};

/** As pnpm writes it, less the settings of NODE_PATH. */
const shim = (target, flags = "") => `#!/bin/sh
basedir=$(dirname "$(echo "$0" | sed -e 's,\\\\,/,g')")
if [ -x "$basedir/node" ]; then
  exec "$basedir/node"  "$basedir/${target}" ${flags}"$@"
else
  exec node  "$basedir/${target}" ${flags}"$@"
fi
`;

function withScript(project, file, text) {
  project.write({ [file]: null });
  project.write({ [file]: text });
  fs.chmodSync(project.path(file), 0o755);
}

function copyOf(version, project, folder = "node_modules/typescript") {
  fs.cpSync(packageOf(version), project.path(folder), { recursive: true });
  project.write({ "node_modules/.bin/tsc": { symlink: "../typescript/bin/tsc" } });
}

function editFile(project, file, change) {
  project.write({ [file]: change(project.read(file)) });
}

const versionOf = async (project, ...flags) =>
  JSON.parse((await project.regreen(["status", "--json", ...flags])).stdout).typescript;

describe("the compiler is the one behind node_modules/.bin/tsc", () => {
  const store = ".pnpm/typescript@5.9.3/node_modules/typescript";
  test.each([
    ["as npm and Yarn link it", "5.9.3", installed("5.9")],
    ["hoisted", "6.0.3", installed("6.0", "..")],
    ["the nearer of two", "5.0.4", { ...installed("6.0", ".."), ...installed("5.0") }],
    [
      "an alias beside typescript",
      "7.1.2",
      {
        ...installed("6.0"),
        "node_modules/@typescript/native": { symlink: packageOf("7.1") },
        "node_modules/.bin/tsc": { symlink: "../@typescript/native/bin/tsc" },
      },
    ],
    [
      "a package without a command",
      "5.9.3",
      { "node_modules/typescript": { symlink: packageOf("5.9") } },
    ],
  ])("%s", async (_, version, files) => {
    expect(await versionOf(createProject({ ...TELLING, ...files }))).toBe(version);
  });

  test("through pnpm's shim", async () => {
    const project = createProject({
      ...TELLING,
      [`node_modules/${store}`]: { symlink: packageOf("5.9") },
    });
    withScript(project, "node_modules/.bin/tsc", shim(`../${store}/bin/tsc`));
    expect(await project.expectExact()).toMatchObject({ stderr: "", code: 2 });
    expect(await project.idle()).toMatchObject({ typescript: "5.9.3" });
  });
});

test("an install, an upgrade and a removal are each noticed by the next request", async () => {
  const project = createProject(TELLING);
  expect((await project.expectExact()).stderr).toContain("the project has none installed");
  const { pid } = await project.idle();
  const answers = new Set();
  for (const [version, shown] of [
    ["5.9", "5.9.3"],
    ["6.0", "6.0.3"],
  ]) {
    project.write(installed(version));
    const { stdout, stderr } = await project.expectExact();
    answers.add(stdout);
    expect([stderr, await project.idle()]).toMatchObject(["", { pid, typescript: shown }]);
  }
  project.write({ "node_modules/typescript": null, "node_modules/.bin": null });
  answers.add((await project.expectExact()).stdout);
  expect(answers.size).toBe(3);
});

test("--typescript and REGREEN_TYPESCRIPT choose another, for that command alone", async () => {
  const project = createProject({ ...TELLING, ...installed("5.9") });
  const [bundled, six] = await Promise.all(
    [TSC, `${packageOf("6.0")}/bin/tsc`].map((tsc) =>
      run(tsc, ["--noEmit"], { cwd: project.root }),
    ),
  );
  const env = { ...project.env, REGREEN_TYPESCRIPT: packageOf("6.0") };
  expect(await project.regreen(["check"], { env })).toEqual(six);
  expect(await project.regreen(["check", "--typescript", "bundled"], { env })).toEqual(bundled);
  expect((await project.expectExact()).stdout).toContain("TS2322");

  await project.stop();
  for (const part of ["lib", "bin/tsc", "lib/typescript.js"])
    expect(await versionOf(project, "--typescript", `${packageOf("6.0")}/${part}`)).toBe("6.0.3");
  expect(await versionOf(project, "--typescript", TSC)).toBe("7.1.2");
  expect(await project.regreen(["check", "--typescript", "src"])).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(`there is no TypeScript at ${project.path("src")}`),
  });
});

test.runIf(process.getuid() === 0)(
  "a compiler that another user owns is run only if it is named",
  async () => {
    const project = createProject(TELLING);
    copyOf("5.9", project, "../node_modules/typescript");
    project.write({ "node_modules/.bin": null });
    fs.chownSync(project.path("../node_modules/typescript/lib/typescript.js"), 12_345, 12_345);
    for (const flags of [[], ["--listFiles"], ["--no-daemon"]]) {
      expect(await project.regreen(["check", ...flags])).toMatchObject({
        code: 1,
        stdout: "",
        stderr: expect.stringMatching(/typescript\.js belongs to another user.*--typescript/),
      });
    }
    const named = await project.regreen(["check", "--typescript", "../node_modules/typescript"]);
    expect(named).toMatchObject({ code: 2, stdout: expect.stringContaining("TS2322") });
  },
);

describe("any other compiler gives the answer itself, and nothing is cached", () => {
  test.each([
    ["4.9", /this is 4\.9\.5/, (project) => project.write(installed("4.9"))],
    [
      "7.2",
      /this is 7\.2\.0/,
      (project) => {
        copyOf("7.1", project);
        project.write({
          "node_modules/@typescript": { symlink: `${packageOf("7.1")}/../@typescript` },
        });
        editFile(project, "node_modules/typescript/package.json", (text) =>
          text.replace("7.1.2", "7.2.0"),
        );
      },
    ],
    [
      "a patched tsc",
      /5\.9\.3 has been patched/,
      (project) => {
        copyOf("5.9", project);
        editFile(project, "node_modules/typescript/lib/_tsc.js", (text) =>
          text.replaceAll("is not assignable to type", "will not do for"),
        );
      },
    ],
    [
      "a script that adds a flag",
      /is not the tsc of a TypeScript package/,
      (project) => {
        project.write(installed("5.9"));
        withScript(project, "node_modules/.bin/tsc", shim("../typescript/bin/tsc", "--pretty "));
      },
    ],
  ])("%s", async (_, reason, install) => {
    const project = createProject(TELLING);
    install(project);
    const result = await project.expectExact();
    expect(result.code).not.toBe(0);
    expect(result.stderr.trimEnd().split("\n")).toEqual([expect.stringMatching(reason)]);
    expect(result.stderr).toContain("nothing is cached");
    expect(fs.existsSync(project.path("node_modules/.cache"))).toBe(false);
  });

  test("where that cannot serve, the error names the way out", async () => {
    const project = createProject({ ...TELLING, ...installed("4.9") });
    const refusal = {
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/4\.9\.5.*--typescript bundled/),
    };
    for (const args of [["check", "--json"], ["check", "-b"], ["explain"]])
      expect(await project.regreen(args), String(args)).toMatchObject(refusal);

    const editor = await Editor.start(project);
    await editor.until(() => JSON.stringify(editor.heard).includes("--typescript bundled"));
    expect(editor.diagnostics.size).toBe(0);
    await editor.stop();

    const chosen = await project.regreen(["check", "--json", "--typescript", "bundled"]);
    expect([
      JSON.parse(chosen.stdout).diagnostics.map(({ code }) => code),
      remarks(chosen),
    ]).toEqual([[5108, 5102], []]);
  });
});

test("two watches on different compilers each get their own answer, and then rest", async () => {
  const project = createProject({ ...TELLING, ...installed("5.9") });
  const [own, bundled] = [[], ["--typescript", "bundled"]].map((flags) =>
    project.follow(["check", "--watch", ...flags]),
  );
  await eventually(() => own.stdout.includes("TS2322") && bundled.stdout.includes("TS5102"));
  project.write({ "src/a.ts": "export const a = b;\n" });
  await eventually(() => own.stdout.includes("TS2304"));
  await project.idle();
  expect([own.stdout.includes("TS5102"), bundled.stdout.includes("TS2304")]).toEqual([
    false,
    false,
  ]);
});

test("a watch follows an upgrade that leaves the old compiler's files in place", async () => {
  const project = createProject({ ...TELLING, ...installed("5.9") });
  const watch = project.follow(["check", "--watch"]);
  await eventually(() => watch.stdout.includes("TS2322"));
  await project.idle();
  project.write(installed("6.0"));
  await eventually(() => watch.stdout.includes("TS5101"));
});
