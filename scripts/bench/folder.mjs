// Any project beside its own tsc, each on its own copy.
import assert from "node:assert/strict";
import path from "node:path";
import { FolderCopy } from "../lib/folders.mjs";
import { CHECK, Contest, INCREMENTAL, medians, WATCH } from "./contest.mjs";
import { editsTo, nextEdit } from "./edits.mjs";
import { findHub } from "./hub.mjs";
import { discard, heading, peakOfWatch, report, rest, watchMemory } from "./measure.mjs";

export async function benchmarkFolder(folder, { rounds, hub: chosenHub }) {
  const [ours, incremental, watched] = [0, 1, 2].map(() => new FolderCopy(folder));
  const contest = new Contest(ours, incremental);
  const originals = new Map();
  const row = (label, [mine, theirs], target) => report(label, mine, INCREMENTAL, theirs, target);
  try {
    const cold = await contest.cold(Math.min(rounds, 3));
    const hub = chosenHub ?? (await findHub(ours));
    const edits = editsTo(hub, ours.read(hub));
    heading(
      `${path.basename(folder)}, TypeScript ${(await ours.status()).typescript}; the hub is ${hub}`,
    );
    row("cold, to the first answer", cold, { atMost: 1.1 });
    await contest.reportColdRows(
      Math.min(rounds, 3),
      () => nextEdit(ours, edits.body, originals),
      cold,
    );
    await contest.round(Object.fromEntries(originals));

    // Memory is sampled over one daemon's life from a cold start, as it is for tsc --watch.
    await ours.regreen(["clean"]);
    await ours.regreen(["start"]);
    const { pid } = await ours.status();
    const ourPeak = watchMemory(() => pid);
    await ours.regreen(CHECK);
    await rest(ours);
    row("no change", await medians(rounds, () => contest.round()), { faster: 20 });
    const played = [];
    const play = (edit) => (played.push(edit), contest.round(edit));
    for (const [label, edit, faster] of [
      ["body edit", edits.body, 6],
      ["new export in a hub", edits.newExport, 20],
    ]) {
      row(label, await medians(rounds, () => play(nextEdit(ours, edit, originals))), { faster });
      await play(Object.fromEntries(originals));
    }
    const ourBytes = ourPeak();

    const restarted = await medians(rounds, async () => {
      const times = await contest.round({}, () => ours.stop());
      assert.equal((await ours.status()).filesChecked, 0);
      return times;
    });
    row("restart, no change", restarted, { faster: 6 });
    const edited = await medians(Math.min(rounds, 3), () =>
      contest.round(nextEdit(ours, edits.body, originals), () => ours.stop()),
    );
    row("restart, one body edit", edited, { atMost: 1.1 });
    await contest.round(Object.fromEntries(originals));
    const added = await medians(rounds, () =>
      contest.round(nextEdit(ours, edits.newFile, originals)),
    );
    row("new file and an import of it", added, { faster: 3 });
    await ours.stop();
    const { bytes: theirBytes } = await peakOfWatch(watched, played);

    const memory = { unit: "MiB", atMost: 1.5 };
    report("peak memory, all processes", ourBytes / 2 ** 20, WATCH, theirBytes / 2 ** 20, memory);
  } finally {
    await discard(ours, incremental, watched);
  }
}
