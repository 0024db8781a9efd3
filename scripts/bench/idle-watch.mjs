// What a watch costs while nothing happens, and how long a change takes that sends no event.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuTicks, Project } from "../lib/driver.mjs";
import { layOut } from "../lib/projects.mjs";
import { REQUEST, WATCH } from "./contest.mjs";
import { EDITS, nextEdit } from "./edits.mjs";
import { assertAgree, discard, figure, heading, median, timed, TscWatch } from "./measure.mjs";

const IDLE_SECONDS = 60;
/** For the collections that follow the first index. */
const CALM_SECONDS = 30;
const TICKS_A_SECOND = 100;
const TARGET_PERCENT = 2;

export async function benchmarkIdleWatch(name, { rounds }) {
  const [ours, watched] = [0, 1].map(() => new Project(layOut(name)));
  const watch = new TscWatch(watched);
  heading(`${name}, watched`);
  try {
    const theirs = await watch.answer();
    await ours.regreen(["start"]);
    const connection = await ours.connect();
    let onReport;
    connection.on("report", (report) => onReport(report));
    const report = () => new Promise((resolve) => (onReport = resolve));
    const [first] = await Promise.all([report(), connection.request("subscribe", REQUEST)]);
    assertAgree([ours, first.output], [watched, theirs]);
    const pids = [(await ours.idle()).pid, watch.child.pid];

    await sleep(CALM_SECONDS * 1000);
    const before = pids.map(cpuTicks);
    await sleep(IDLE_SECONDS * 1000);
    const [mine, other] = pids.map(
      (pid, i) => (100 * (cpuTicks(pid) - before[i])) / TICKS_A_SECOND / IDLE_SECONDS,
    );
    const verdict = `< ${TARGET_PERCENT}%, ${mine < TARGET_PERCENT ? "met" : "**missed**"}`;
    console.log(
      `| idle, share of one core | ${figure(mine)}% | ${WATCH} ${figure(other)}% | | ${verdict} |`,
    );

    // The system tells only the folder through which a file was written.
    const { body } = EDITS[name];
    fs.mkdirSync(ours.path("unwatched"));
    fs.linkSync(ours.path(body.file), ours.path("unwatched/twin"));
    const [times, originals] = [[], new Map()];
    for (let round = 0; round < rounds; round++) {
      await ours.idle();
      const text = nextEdit(ours, body, originals)[body.file];
      times.push((await timed(() => (ours.write({ "unwatched/twin": text }), report()))).ms);
    }
    console.log(`| body edit that sends no event | ${figure(median(times))} ms | | | |`);
    connection.close();
  } finally {
    await watch.stop();
    await discard(ours, watched);
  }
}
