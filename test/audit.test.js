// The audit can find a stale result only in a regreen that gives one, so these tests break a copy.
import fs from "node:fs";
import { expect, test } from "vitest";
import { alteredRegreen } from "./support/altered.js";
import { BROKEN, createProject, eventually, MENDED } from "./support/project.js";

async function staleProject(audit, typescript) {
  const project = createProject(MENDED, { env: { REGREEN_AUDIT: audit }, typescript });
  project.bin = alteredRegreen("cx.reliesOn(uses, key);", "");
  await project.expectExact();
  await project.idle();
  return project;
}

test.each(["7.1", "5.9"])(
  "on %s, a stale result is corrected, told and kept",
  async (typescript) => {
    const project = await staleProject("0", typescript);
    const watch = project.follow(["check", "--watch"]);
    await eventually(() => watch.stdout.includes("Found 0 errors"));
    project.write(BROKEN);
    await eventually(() => watch.stdout.includes("TS2322"));

    const { defects, log } = await project.idle();
    const found = [expect.stringContaining("(2,14) TS2322")];
    expect(defects).toMatchObject([
      { file: "src/b.ts", stored: [], found, project: "tsconfig.json" },
    ]);
    expect(defects[0].recentChanges).toContain("src/a.ts");
    expect(defects[0].typescript).toContain(typescript);
    expect(fs.readFileSync(log, "utf8")).toContain(JSON.stringify(defects[0]));
    expect((await project.regreen(["status"])).stdout).toMatch(
      /^defect +src\/b\.ts had a stale result/m,
    );

    watch.child.kill();
    await watch.exited;
    await project.stop();
    await project.expectExact([], { env: { ...project.env, REGREEN_AUDIT: "off" } });
  },
);

test("it finds nothing in right results, and shows in neither state nor filesChecked", async () => {
  const others = Array.from({ length: 20 }, (_, i) => [
    `src/m${i}.ts`,
    `export const m: 1 = ${i};\n`,
  ]);
  const project = createProject(
    { ...BROKEN, ...Object.fromEntries(others) },
    { env: { REGREEN_AUDIT: "0.2" } },
  );
  await project.expectExact();
  await project.filesCheckedBy({ "src/m1.ts": "export {};\n" });
  const before = await project.idle();
  const seen = [];
  await eventually(async () => {
    seen.push(await project.request("status"));
    return seen.at(-1).filesAudited === 21;
  });
  for (const status of seen)
    expect(status).toMatchObject({ state: "idle", filesChecked: before.filesChecked, defects: [] });
  await project.expectExact();
});

test("a setting that is neither off nor a number is refused", async () => {
  const project = createProject(MENDED, { env: { REGREEN_AUDIT: "never" } });
  expect((await project.regreen(["check"])).stderr).toContain(
    'REGREEN_AUDIT must be a number of seconds, or off, not "never"',
  );
});
