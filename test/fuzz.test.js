// A quick, seeded run of the differential fuzzer. `npm run fuzz` makes the long ones.
import { expect, inject, test } from "vitest";
import { fuzz } from "../scripts/lib/differential.mjs";
import { generatedWorkspace } from "../scripts/lib/generate.mjs";
import { EMITTING, sampleProject } from "../scripts/lib/sample.mjs";
import { createProject } from "./support/project.js";

test.each([
  ["check", sampleProject({}), 80],
  ["build", sampleProject(EMITTING), 40],
  ["build -b", generatedWorkspace(3, 3), 30],
])("random edits leave %s equal to a fresh tsc", async (command, files, edits) => {
  const options = { seed: 7, edits: Math.ceil(edits * (inject("fuzzShare") ?? 1)), command };
  expect(await fuzz(createProject(files), options)).toEqual([]);
});
