// This build beside another build of regreen. Two runs against tsc differ by more than most changes do.
import fs from "node:fs";
import path from "node:path";
import { BIN, Project } from "../lib/driver.mjs";
import { generatedProject, generatedWorkspace } from "../lib/generate.mjs";
import { layOut } from "../lib/projects.mjs";
import { CHECK, REQUEST } from "./contest.mjs";
import { BASE_EXPORT, EDITS, nextEdit } from "./edits.mjs";
import { BUILD, LARGEST, LOCAL_EDIT, WORKSPACE } from "./generated.mjs";
import {
  assertAgree,
  cacheBytes,
  discard,
  figure,
  median,
  newProject,
  rest,
  timed,
  watchMemory,
} from "./measure.mjs";
import { pairedRatio } from "./paired.mjs";

/** How often a round repeats a case that takes a moment. */
const REPEATS = 5;

export async function benchmarkRival(name, folder, { rounds }) {
  const bins = [BIN, path.join(folder, "dist/regreen.cjs")];
  if (!fs.existsSync(bins[1])) throw new Error(`${folder} holds no built regreen`);
  const cases = new Map();
  // With an odd number, one build would go first more often in the cases that a round has once.
  for (let round = 0; round < rounds + (rounds % 2); round++) {
    const duel = new ({ workspace: WorkspaceDuel, scale: ScaleDuel }[name] ?? Duel)(
      name,
      bins,
      round,
    );
    try {
      for await (const [label, pair] of duel.cases())
        cases.set(label, [...(cases.get(label) ?? []), pair]);
    } finally {
      await discard(...duel.projects);
    }
  }
  console.log(`\n### ${name}\n\n| case | this build | the other | ratio | 95% interval | shown |`);
  console.log("|---|---|---|---|---|---|");
  for (const [label, pairs] of cases) {
    const { ratio, low, high } = pairedRatio(pairs);
    const medians = medianPair(pairs).map(figure);
    const interval = `${low.toFixed(2)} to ${high.toFixed(2)}`;
    const shown = high < 1 ? "better" : low > 1 ? "**worse**" : "";
    console.log(`| ${[label, ...medians, ratio.toFixed(2), interval, shown].join(" | ")} |`);
  }
}

/** One round: each build has a new copy and a new daemon, since one process may be slower for all its life. */
class Duel {
  originals = new Map();
  /** How long each daemon worked on after its last answer. */
  untilIdle = [];

  constructor(name, bins, firstTurn) {
    this.name = name;
    this.projects = bins.map((bin) => Object.assign(this.newCopy(), { bin }));
    this.turn = firstTurn;
  }

  newCopy() {
    return new Project(layOut(this.name));
  }

  async *cases() {
    const { newExport, body, signature } = EDITS[this.name];
    const peaks = new Map();
    const cold = async (project) => {
      const check = await command(project);
      const { pid } = await project.request("initialize");
      peaks.set(
        project,
        watchMemory(() => pid),
      );
      return check;
    };
    yield ["cold", await this.both(cold)];
    yield ["from that answer until idle", this.untilIdle];
    yield await this.cacheSizes();
    yield ["no change", await this.repeated(command)];
    yield ["new export; whole command", await this.repeated(command, newExport)];
    yield ["body edit; whole command", await this.repeated(command, body)];
    yield ["new export; connected client", await this.repeated(connected, newExport)];
    yield ["body edit; connected client", await this.repeated(connected, body)];
    yield ["central signature", await this.both(connected, this.next(signature))];
    yield ["undo of that", await this.both(connected, this.undo(signature))];
    yield ["peak memory, MiB", this.projects.map((project) => peaks.get(project)() / 2 ** 20)];
    yield ["restart, no change", await this.repeated(restarted)];
    yield ["restart, one body edit", await this.both(restarted, this.next(body))];
    yield ["import a cache, and check", await this.both((project) => this.imported(project))];
    const edit = this.next(body);
    yield [
      "body edit right after a cold answer",
      await this.afresh(async (project) => (await command(project), command(project, edit))),
    ];
    yield [
      "cold with `--no-daemon`",
      await this.afresh((project) => command(project, {}, [...CHECK, "--no-daemon"])),
    ];
  }

  async cacheSizes() {
    const sizes = await Promise.all(this.projects.map(cacheBytes));
    return ["size of the cache, MiB", sizes.map((bytes) => bytes / 2 ** 20)];
  }

  next(edit) {
    return nextEdit(this.projects[0], edit, this.originals);
  }

  undo({ file }) {
    return { [file]: this.originals.get(file) };
  }

  /** The two times. The builds take turns at going first. */
  async both(measure, files = {}, end = (project) => project.idle()) {
    const runs = [];
    this.untilIdle = [];
    for (const side of this.turn++ % 2 ? [1, 0] : [0, 1]) {
      await rest();
      runs[side] = await measure(this.projects[side], files);
      this.untilIdle[side] = (await timed(() => end(this.projects[side]))).ms;
    }
    assertAgree(...runs.map(({ result }, side) => [this.projects[side], result]));
    return runs.map(({ ms }) => ms);
  }

  /** As `both`, but each starts without a cache, and its daemon is gone before the other's turn. */
  async afresh(measure) {
    await Promise.all(this.projects.map((project) => project.regreen(["clean"])));
    return this.both(measure, {}, (project) => project.regreen(["clean"]));
  }

  async repeated(measure, edit) {
    const pairs = [];
    for (let i = 0; i < REPEATS; i++) pairs.push(await this.both(measure, edit && this.next(edit)));
    if (edit) await this.both(command, this.undo(edit));
    return medianPair(pairs);
  }

  async imported(from) {
    const clone = Object.assign(this.newCopy(), { bin: from.bin });
    const archive = from.path("cache.export");
    try {
      await command(from, Object.fromEntries(this.originals));
      await rest(from);
      await from.regreen(["cache", "export", archive]);
      return await timed(async () => {
        await clone.regreen(["cache", "import", archive]);
        return (await command(clone)).result.replaceAll(clone.root, from.root);
      });
    } finally {
      await discard(clone);
    }
  }
}

class WorkspaceDuel extends Duel {
  newCopy() {
    return newProject(generatedWorkspace(...WORKSPACE));
  }

  async *cases() {
    const build = (project, files) => command(project, files, BUILD);
    yield ["cold build", await this.both(build)];
    yield ["from that answer until idle", this.untilIdle];
    const pairs = [];
    for (let i = 0; i < REPEATS; i++) pairs.push(await this.both(build, this.next(BASE_EXPORT)));
    yield ["new export in the base package", medianPair(pairs)];
  }
}

class ScaleDuel extends Duel {
  newCopy() {
    return newProject(generatedProject(LARGEST));
  }

  async *cases() {
    yield ["cold", await this.both(command)];
    yield ["from that answer until idle", this.untilIdle];
    yield await this.cacheSizes();
    yield ["local edit; whole command", await this.repeated(command, LOCAL_EDIT)];
    yield ["local edit; connected client", await this.repeated(connected, LOCAL_EDIT)];
  }
}

function medianPair(pairs) {
  return [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
}

function command(project, files = {}, args = CHECK) {
  return timed(async () => (project.write(files), (await project.regreen(args)).stdout));
}

async function connected(project, files) {
  const connection = await project.connect();
  return timed(async () => {
    project.write(files);
    return (await connection.request("check", REQUEST)).output;
  }).finally(() => connection.close());
}

async function restarted(project, files) {
  await project.stop();
  project.write(files);
  await rest();
  return command(project);
}
