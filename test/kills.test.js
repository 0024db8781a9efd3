// kill -9 and writes at seeded moments of a cold run, of its index and save, and of the run that finishes those.
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { processTree } from "../scripts/lib/driver.mjs";
import { generatedPath, generatedProject } from "../scripts/lib/generate.mjs";
import { randomFrom } from "../scripts/lib/mutate.mjs";
import { checkerOf, isRunning, parserOf } from "./support/processes.js";
import { BULK, createProject, eventually, remarks } from "./support/project.js";

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const KILLS_EACH = 20;

const GENERATED = generatedProject(20);
const HUB = generatedPath(0);
const USER = `import { make } from "./make.js";
import { make0 } from "./d0/m0.js";
export const made: null = make();
export const label: null = make0(1).label;\n`;

/** Each leads to a new state, and the errors of another file show its type. */
const EDITS = [
  (n) => ({ "src/make.ts": `export function make() { return ${n} as const; }\n` }),
  (n) => ({ "src/make.ts": `export function make() { return [${n % 2 ? n : `"${n}"`}]; }\n` }),
  (n) => ({ [HUB]: GENERATED[HUB].replace("label: string", `label: string | ${n}`) }),
];

/** Each leaves the cache as the doomed run finds it. */
const STARTS = {
  cold: (project) => project.regreen(["clean"]),
  "partly saved": async (project) => {
    await project.regreen(["clean"]);
    await project.regreen(["check", "--no-daemon"]);
  },
  indexed: (project) => project.idle(),
};
const VICTIMS = { daemon: (pid) => pid, checker: checkerOf, parser: parserOf };

test.for(SEEDS)("every answer after a kill is exact, with the seed %i", async (seed) => {
  const random = randomFrom(seed);
  let edits = 0;
  const project = createProject({ ...GENERATED, ...BULK, ...EDITS[0](0), "src/user.ts": USER });
  const edit = () => project.write(random.pick(EDITS)(++edits));

  await project.regreen(["start"]);
  const began = performance.now();
  await project.expectExact();
  await project.idle();
  const span = performance.now() - began;

  for (let kill = 0; kill < KILLS_EACH; kill++) {
    const start = random.pick(["cold", "cold", "partly saved", "indexed"]);
    const victim = random.pick(["daemon", "daemon", "checker", "parser"]);
    const share = random.below(100) / (start === "indexed" ? 500 : 100);
    const label = `the ${victim}, at ${share} of a run that starts ${start}`;
    await STARTS[start](project);
    if (start === "indexed" || random.below(2)) edit();
    await project.regreen(["start"]);
    const { pid } = await project.request("initialize");

    const during = project.regreen(["check"]);
    await sleep(share * span);
    // Before the checker or the parser has started, there is only the daemon.
    const [family, killed] = [processTree(pid), VICTIMS[victim](pid) ?? pid];
    if (random.below(2)) edit();
    process.kill(killed, "SIGKILL");
    expect(remarks(await during), label).toEqual([]);
    if (killed === pid) await eventually(() => !family.some(isRunning));

    expect(remarks(await project.expectExact([], { label }))).toEqual([]);
    // This answer rests on the edges that were saved or recorded again.
    await project.idle();
    edit();
    await project.expectExact([], { label: `an edit after ${label}` });
  }
});
