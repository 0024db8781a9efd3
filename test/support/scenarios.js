// Each file in test/scenarios and test/stale is `{ about, steps }`. The first step is a whole project.
// A later one maps a path to its new text, to null (delete it) or to `{ symlink: target }`.
import fs from "node:fs";
import path from "node:path";
import { inject, test } from "vitest";
import { createProject } from "./project.js";

/** Those of the suite's folders, or its sample of them. */
export function scenarios() {
  const { every = 1, from = 0 } = inject("sample") ?? {};
  const files = (inject("scenarios") ?? ["scenarios", "stale"]).flatMap((name) => {
    const folder = path.join(import.meta.dirname, "..", name);
    return fs.readdirSync(folder).map((file) => path.join(folder, file));
  });
  return files
    .filter((_, i) => i % every === from)
    .map((file) => [path.basename(file, ".json"), JSON.parse(fs.readFileSync(file, "utf8")).steps]);
}

/** @param afterStep Brings the daemon to rest, so that every edge is recorded before the next edit. */
export function playScenarios(flags, afterStep) {
  test.for(scenarios())("%s", async ([, steps]) => {
    const project = createProject({});
    for (const [index, step] of steps.entries()) {
      project.write(step);
      await project.expectExact(flags, { label: `step ${index}` });
      if (index < steps.length - 1) await afterStep(project);
    }
  });
}
