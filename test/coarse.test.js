// Each file in test/coarse is a scenario whose edits no other file can see.
import fs from "node:fs";
import path from "node:path";
import { expect, inject, test } from "vitest";
import { createProject } from "./support/project.js";

const folder = path.join(import.meta.dirname, "coarse");

test.for(fs.readdirSync(folder))("%s", async (name) => {
  const { steps, typescript } = JSON.parse(fs.readFileSync(path.join(folder, name), "utf8"));
  const project = createProject(steps[0], { typescript: typescript ?? inject("typescript") });
  await project.expectExact();
  for (const step of steps.slice(1)) expect(await project.filesCheckedBy(step)).toBe(1);
});
