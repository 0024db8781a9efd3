// Projects that the real Yarn 4 has installed. It patches TypeScript as it does so.
import path from "node:path";
import { expect, test } from "vitest";
import { packageOf } from "../scripts/lib/compilers.mjs";
import { run } from "../scripts/lib/driver.mjs";
import { repository } from "../scripts/lib/projects.mjs";
import { createProject, tsconfig } from "./support/project.js";

const YARN = path.join(repository, "node_modules/@yarnpkg/cli-dist/bin/yarn.js");

async function installedBy(linker) {
  const dependencies = { typescript: `file:${packageOf("5.9")}`, sized: "file:./sized" };
  const project = createProject({
    "package.json": JSON.stringify({ dependencies }),
    "yarn.lock": "",
    ".yarnrc.yml": `nodeLinker: ${linker}\nenableGlobalCache: false\nglobalFolder: ../yarn\nenableNetwork: false\nenableTelemetry: false\nenableImmutableInstalls: false\n`,
    "sized/package.json": '{ "name": "sized", "version": "1.0.0" }',
    "sized/index.d.ts": "export const size: number;\n",
    "tsconfig.json": tsconfig({ lib: ["es5"] }),
    "src/a.ts": "import { size } from 'sized';\nexport const a: string = size;\n",
  });
  const yarn = (...args) => run(process.execPath, [YARN, ...args], { cwd: project.root });
  const installed = await yarn("install");
  expect(installed.code, installed.stdout).toBe(0);
  const { code, stdout } = await yarn("tsc", "--noEmit");
  expect(stdout).toContain("TS2322");
  return { project, expected: { code, stdout } };
}

test("with node_modules, its compiler is cached like any other", async () => {
  const { project, expected } = await installedBy("node-modules");
  expect(await project.regreen(["check"])).toEqual({ ...expected, stderr: "" });
  expect((await project.idle()).typescript).toBe("5.9.3");
});

test("under Plug'n'Play, its own tsc answers", async () => {
  const { project, expected } = await installedBy("pnp");
  expect(await project.regreen(["check"])).toEqual({
    ...expected,
    stderr: expect.stringMatching(/^regreen: .*nothing is cached.*Plug'n'Play.*\n$/),
  });
});
