// Each file in test/scenarios and test/stale is `{ about, steps }`. The first step is a whole project.
// A later one maps a path to its new text, to null (delete it) or to `{ symlink: target }`. With
// `builds` the emitted files are compared too, with `references` under -b, and `typescript` names the version that shows the fault.
import fs from "node:fs";
import path from "node:path";
import { expect, inject, test } from "vitest";
import { hashOf } from "../../dist/depgraph/fingerprint.js";
import { createProject } from "./project.js";

/** All of them, or the suite's sample of each folder. It goes by name, so a new file shifts no other. */
export function scenarios() {
  return ["scenarios", "stale"].flatMap((name) => {
    const { every = 1, from = 0 } = inject("sample")?.[name] ?? {};
    const folder = path.join(import.meta.dirname, "..", name);
    return fs
      .readdirSync(folder)
      .filter((file) => parseInt(hashOf(file).slice(0, 8), 16) % every === from)
      .map((file) => [
        path.basename(file, ".json"),
        JSON.parse(fs.readFileSync(path.join(folder, file), "utf8")),
      ]);
  });
}

/** @param afterStep Brings the daemon to rest, so that every edge is recorded before the next edit. */
export function playScenarios(flags, afterStep) {
  test.for(scenarios())("%s", async ([, { steps, builds, references, typescript }]) => {
    // A project without files would be exact whatever regreen does.
    expect(Object.keys(steps[0]).join(), "the default includes only src").toMatch(
      /tsconfig\.json|src\//,
    );
    const project = createProject({}, { typescript: typescript ?? inject("typescript") });
    for (const [index, step] of steps.entries()) {
      if (index > 0) await afterStep(project);
      project.write(step);
      await (builds
        ? project.expectBuilt({}, references ? ["-b"] : [])
        : project.expectExact(flags, { label: `step ${index}` }));
    }
    // A result without edges is never reused, and so would be exact whatever the graph says.
    const log = project.path("node_modules/.cache/regreen/daemon.log");
    expect(fs.readFileSync(log, "utf8")).not.toContain("indexing failed");
  });
}
