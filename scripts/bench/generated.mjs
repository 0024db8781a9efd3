// Generated projects: how costs grow with size, and a workspace beside tsc -b.
import assert from "node:assert/strict";
import fs from "node:fs";
import { treeOf } from "../lib/driver.mjs";
import { generatedPath, generatedProject, generatedWorkspace } from "../lib/generate.mjs";
import { BASE_EXPORT, nextEdit, replacing } from "./edits.mjs";
import {
  cacheBytes,
  discard,
  heading,
  mebibytes,
  median,
  newProject,
  peakOfWatch,
  report,
  rest,
  timed,
  tsc,
  watchMemory,
} from "./measure.mjs";

/** The number of packages, and of files in each. */
export const WORKSPACE = [24, 100];
export const LARGEST = 30_000;
export const BUILD = ["build", "-b", "--pretty", "false"];

const localEdit = (size) => replacing(generatedPath(size / 2), "id + 0", (n) => `id + ${n}`);
export const LOCAL_EDIT = localEdit(LARGEST);

/** These wait for the checker or the parser. All the others are the engine's own work. */
const WAITING = new Set(["check", "syntax", "outline"]);

export async function benchmarkScale({ rounds }) {
  console.log(
    "\n### Growth with size\n\n| files | cold | until idle | peak memory | cache | local edit | nodes run | their time |\n|---|---|---|---|---|---|---|---|",
  );
  for (const size of [3000, LARGEST]) {
    const project = newProject(generatedProject(size));
    try {
      const started = performance.now();
      await project.regreen(["start"]);
      const connection = await project.connect();
      const { pid } = await connection.request("initialize", {});
      const peak = watchMemory(() => pid);
      assert.equal((await connection.request("check", {})).exitCode, 0);
      const cold = performance.now() - started;
      await project.idle();
      const settled = performance.now() - started;

      const originals = new Map();
      const samples = [];
      for (let i = 1; i <= rounds * 2; i++) {
        await rest(project);
        project.write(nextEdit(project, localEdit(size), originals));
        const { ms, result } = await timed(() => connection.request("check", { timings: true }));
        assert.equal(result.counts.filesChecked, 1);
        const own = result.timings.filter(({ query }) => !WAITING.has(query));
        samples.push([
          ms,
          result.timings.reduce((sum, { runs }) => sum + runs, 0),
          own.reduce((sum, timing) => sum + timing.ms, 0),
        ]);
      }
      connection.close();
      const [edit, runs, engine] = [0, 1, 2].map((column) =>
        median(samples.map((sample) => sample[column])),
      );
      const bytes = await cacheBytes(project);
      const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
      console.log(
        `| ${[size.toLocaleString("en"), seconds(cold), seconds(settled), mebibytes(peak()), mebibytes(bytes), `${Math.round(edit)} ms`, runs, `${engine.toFixed(1)} ms`].join(" | ")} |`,
      );
    } finally {
      await discard(project);
    }
  }
}

export async function benchmarkWorkspace({ rounds }) {
  const [packages, filesEach] = WORKSPACE;
  const files = generatedWorkspace(packages, filesEach);
  const [ours, theirs] = [newProject(files), newProject(files)];
  const build = async (edit) => {
    const expected = await timed(() => (theirs.write(edit), tsc(theirs, ["-b"])));
    await rest();
    const mine = await timed(() => (ours.write(edit), ours.regreen(BUILD)));
    assert.deepEqual(
      [mine.result.code, mine.result.stdout],
      [expected.result.code, expected.result.stdout],
    );
    assert.deepEqual(treeOf(ours.root), treeOf(theirs.root));
    await rest(ours);
    return [mine.ms, expected.ms];
  };
  const row = (label, times, target) =>
    report(
      label,
      median(times.map(([ms]) => ms)),
      "`tsc -b`",
      median(times.map(([, ms]) => ms)),
      target,
    );

  heading(`A workspace of ${packages} packages, ${filesEach} files each`);
  try {
    const cold = [];
    for (let i = 0; i < Math.min(rounds, 3); i++) {
      await ours.regreen(["clean"]);
      for (let p = 0; p < packages; p++) {
        for (const name of ["dist", "tsconfig.tsbuildinfo"]) {
          for (const project of [ours, theirs])
            fs.rmSync(project.path(`packages/p${p}/${name}`), { recursive: true, force: true });
        }
      }
      cold.push(await build({}));
    }
    row("cold build", cold, { atMost: 1.5 });
    const originals = new Map();
    const edited = [];
    for (let i = 0; i < rounds; i++)
      edited.push(await build(nextEdit(ours, BASE_EXPORT, originals)));
    row("new export in the base package", edited, { faster: 10 });
    const peaks = await peaksOfWorkspace(files);
    const memory = { unit: "MiB", atMost: 1.5 };
    report(
      "peak memory, all processes",
      peaks[0] / 2 ** 20,
      "`tsc -b --watch`",
      peaks[1] / 2 ** 20,
      memory,
    );
  } finally {
    await discard(ours, theirs);
  }
}

/** Ours and that of tsc, each over a cold build and one edit. */
async function peaksOfWorkspace(files) {
  const [ours, watched] = [newProject(files), newProject(files)];
  const edit = nextEdit(ours, BASE_EXPORT, new Map());
  try {
    await ours.regreen(["start"]);
    const { pid } = await ours.status();
    const ourPeak = watchMemory(() => pid);
    for (const written of [{}, edit]) {
      ours.write(written);
      assert.equal((await ours.regreen(BUILD)).code, 0);
      await rest(ours);
    }
    const { bytes, answers } = await peakOfWatch(watched, [edit], ["-b"]);
    assert.deepEqual(answers, ["", ""]);
    return [ourPeak(), bytes];
  } finally {
    await discard(ours, watched);
  }
}
