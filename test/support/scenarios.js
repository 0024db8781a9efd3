// Each file in test/scenarios is `{ about, steps }`. The first step is a whole project. A later one
// maps a path to its new text, to null (delete it) or to `{ symlink: target }`.
import fs from "node:fs";
import path from "node:path";
import { inject, test } from "vitest";
import { createProject } from "./project.js";

const folder = path.join(import.meta.dirname, "../scenarios");

/** @param afterStep Brings the daemon to rest, so that every edge is recorded before the next edit. */
export function playScenarios(flags, afterStep) {
  const { every = 1, from = 0 } = inject("sample") ?? {};
  for (const file of fs.readdirSync(folder).filter((_, i) => i % every === from)) {
    const { steps } = JSON.parse(fs.readFileSync(path.join(folder, file), "utf8"));
    test(path.basename(file, ".json"), async () => {
      const project = createProject({});
      for (const [index, step] of steps.entries()) {
        project.write(step);
        await project.expectExact(flags, { label: `step ${index}` });
        await afterStep(project);
      }
    });
  }
}
