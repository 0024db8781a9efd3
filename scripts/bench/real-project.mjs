// regreen beside tsc --incremental and tsc --watch, each on its own copy of a real project.
import assert from "node:assert/strict";
import { Project, residentBytes, run } from "../lib/driver.mjs";
import { Editor } from "../lib/editor.mjs";
import { editsBetween, layOut, releasesOf } from "../lib/projects.mjs";
import { CHECK, Contest, INCREMENTAL, medians, REQUEST, WATCH } from "./contest.mjs";
import { EDITS, nextEdit } from "./edits.mjs";
import {
  assertAgree,
  cacheBytes,
  discard,
  heading,
  mebibytes,
  report,
  rest,
  timed,
  TscWatch,
  watchMemory,
} from "./measure.mjs";

export async function benchmarkProject(name, { rounds }) {
  const [ours, incremental, watched] = [0, 1, 2].map(() => new Project(layOut(name)));
  const edits = EDITS[name];
  const originals = new Map();
  const few = Math.min(rounds, 3);
  // The smaller projects show the fixed costs.
  const target = (wanted) => (name === "babylon" || name === "effect" ? wanted : {});
  const onBabylon = (wanted) => (name === "babylon" ? wanted : {});

  const contest = new Contest(ours, incremental);
  const row = (label, [mine, theirs], against, wanted) =>
    report(label, mine, against, theirs, wanted);

  heading(name);
  let watch;
  try {
    const cold = await contest.cold(few);
    const coldTarget = name === "rxjs" ? { more: 150 } : target({ atMost: 1.1 });
    row("cold, to the first answer", cold, INCREMENTAL, coldTarget);
    await contest.reportColdRows(few, () => nextEdit(ours, edits.body, originals), cold, target);
    await contest.round(Object.fromEntries(originals));

    // Memory is sampled over one daemon's life from a cold start, as it is for tsc --watch.
    await ours.regreen(["clean"]);
    await ours.regreen(["start"]);
    const { pid } = await ours.status();
    const ourPeak = watchMemory(() => pid);
    await rest(ours);

    const unchanged = await medians(rounds * 3, async () => [
      (await timed(() => ours.regreen(CHECK))).ms,
      (await timed(() => run(process.execPath, ["-e", "0"]))).ms,
    ]);
    row("no change; whole command", unchanged, "`node -e 0`", target({ more: 60 }));
    const command = (edit) => medians(rounds, () => contest.round(nextEdit(ours, edit, originals)));
    row(
      "new export in a hub; whole command",
      await command(edits.newExport),
      INCREMENTAL,
      target({ faster: 25 }),
    );
    await contest.round(Object.fromEntries(originals));
    row(
      "body edit; whole command",
      await command(edits.body),
      INCREMENTAL,
      target({ faster: name === "babylon" ? 7 : 4 }),
    );
    await contest.round(Object.fromEntries(originals));

    watch = new TscWatch(watched);
    const theirPeak = watchMemory(() => watch.child.pid);
    await watch.answer();
    const connection = await ours.connect();
    const connected = async (edit) => {
      await rest();
      const theirs = await watch.edit(edit);
      await rest();
      const mine = await timed(() => (ours.write(edit), connection.request("check", REQUEST)));
      assertAgree([ours, mine.result.output], [watched, theirs.result]);
      await ours.idle();
      return [mine.ms, theirs.ms];
    };
    const live = async (edit, count) => {
      const times = await medians(count, () => connected(nextEdit(ours, edit, originals)));
      await connected({ [edit.file]: originals.get(edit.file) });
      return times;
    };
    row(
      "new export in a hub; connected client",
      await live(edits.newExport, rounds),
      WATCH,
      target({ faster: 40 }),
    );
    row(
      "body edit; connected client",
      await live(edits.body, rounds * 2),
      WATCH,
      target({ faster: 1.5 }),
    );
    row(
      "signature of the most central type",
      await live(edits.signature, few),
      WATCH,
      target({ atMost: 1.1 }),
    );
    row("peak memory, all processes", [ourPeak() / 2 ** 20, theirPeak() / 2 ** 20], WATCH, {
      unit: "MiB",
      ...target({ atMost: 1.5 }),
    });

    const undone = await medians(few, async () => {
      await connected(nextEdit(ours, edits.signature, originals));
      return withoutChecking(ours, () =>
        connected({ [edits.signature.file]: originals.get(edits.signature.file) }),
      );
    });
    row("undo of that signature change", undone, WATCH);
    if (edits.typo) await benchmarkEditor(ours, watch, edits, originals, rounds, row);
    connection.close();
    await watch.stop();
    watch = undefined;

    const restarted = await medians(rounds, async () => {
      const times = await contest.round({}, () => ours.stop());
      assert.equal((await ours.status()).filesChecked, 0);
      return times;
    });
    row("restart, no change; whole command", restarted, INCREMENTAL, onBabylon({ faster: 4 }));
    const edited = await medians(rounds, async () => {
      const times = await contest.round(nextEdit(ours, edits.body, originals), () => ours.stop());
      assert.equal((await ours.status()).filesChecked, 1);
      return times;
    });
    row("restart, one body edit; whole command", edited, INCREMENTAL, target({ atMost: 1.1 }));
    await contest.round(Object.fromEntries(originals));
    row(
      "import a cache into a new clone, and check",
      [await imported(name, ours), cold[1]],
      `cold ${INCREMENTAL}`,
    );
    const added = await command(edits.newFile);
    row("new file and an import of it; whole command", added, INCREMENTAL, target({ faster: 3 }));
  } finally {
    await watch?.stop();
    await discard(ours, incremental, watched);
  }
}

async function withoutChecking(project, work) {
  const before = await project.idle();
  const result = await work();
  assert.equal((await project.idle()).filesChecked, before.filesChecked);
  return result;
}

async function imported(name, from) {
  const clone = new Project(layOut(name));
  const archive = from.path("cache.export");
  try {
    await from.regreen(["cache", "export", archive]);
    const { ms, result } = await timed(() =>
      clone.regreen(["cache", "import", archive]).then(() => clone.regreen(CHECK)),
    );
    assertAgree([clone, result.stdout], [from, (await from.regreen(CHECK)).stdout]);
    assert.equal((await clone.idle()).filesChecked, 0);
    return ms;
  } finally {
    await discard(clone);
  }
}

async function benchmarkEditor(ours, watch, edits, originals, rounds, row) {
  const editor = await Editor.start(ours);
  const typing = async (edit, count, hasArrived) => {
    editor.open(edit.file);
    const times = await medians(count, async () => {
      await rest(ours);
      const files = nextEdit(ours, edit, originals);
      const theirs = await watch.edit(files);
      await rest();
      const before = new Map(editor.diagnostics);
      const isNew = (file) =>
        editor.diagnostics.get(file) !== before.get(file) && editor.codes(file).length > 0;
      const mine = await timed(
        () => (editor.type(edit.file, files[edit.file]), editor.until(() => hasArrived(isNew))),
      );
      await rest(ours);
      if (edit === edits.breaking) {
        editor.type(edit.file, originals.get(edit.file));
        await watch.edit({ [edit.file]: originals.get(edit.file) });
      }
      return [mine.ms, theirs.ms];
    });
    editor.closeFile(edit.file);
    if (edit !== edits.breaking) await watch.edit({ [edit.file]: originals.get(edit.file) });
    return times;
  };
  await editor.until(() => editor.diagnostics.size > 0);
  const keystroke = await typing(edits.typo, rounds * 2, (isNew) => isNew(edits.typo.file));
  row("editor: keystroke to that file's diagnostics", keystroke, WATCH, { faster: 2 });
  const elsewhere = (isNew) =>
    [...editor.diagnostics.keys()].some(
      (file) => file !== edits.breaking.file && isNew(file) && editor.codes(file).includes(2554),
    );
  row(
    "editor: breaking change to the first error elsewhere",
    await typing(edits.breaking, Math.min(rounds, 3), elsewhere),
    WATCH,
    { faster: 10 },
  );
  await editor.stop();
  await rest(ours);
}

/** Memory and cache size over 1,000 edits, none of which leads to a state seen before. */
export async function benchmarkSoak(name) {
  const project = new Project(layOut(name));
  const { body, newExport, signature } = EDITS[name];
  const originals = new Map();
  console.log(
    `\n### ${name} over many edits\n\n| edits | all processes | daemon | cache |\n|---|---|---|---|`,
  );
  try {
    await project.regreen(CHECK);
    const connection = await project.connect();
    for (let count = 1; count <= 1000; count++) {
      const edit = count % 10 === 0 ? signature : count % 3 === 0 ? newExport : body;
      project.write(nextEdit(project, edit, originals));
      await connection.request("check", REQUEST);
      const { pid, memoryBytes } = await project.idle();
      if (count % 200 !== 0) continue;
      const bytes = await cacheBytes(project);
      const sizes = [residentBytes(pid), memoryBytes, bytes].map(mebibytes);
      console.log(`| ${[count, ...sizes].join(" | ")} |`);
    }
    connection.close();
  } finally {
    await discard(project);
  }
}

/** Replays the differences between successive releases, a file at a time. */
export async function benchmarkReleases(name, { edits: limit }) {
  const releases = releasesOf(name);
  const all = releases.slice(1).flatMap((version, i) => editsBetween(name, releases[i], version));
  const edits = all.slice(0, limit);
  const [ours, watched] = [0, 1].map(() => new Project(layOut(name, releases[0])));
  const watch = new TscWatch(watched);
  try {
    let expected = await watch.answer();
    await ours.regreen(CHECK);
    const connection = await ours.connect();
    const totals = [0, 0];
    for (const [file, text] of edits) {
      await ours.idle();
      const theirs = await watch.edit({ [file]: text }, 30_000);
      expected = theirs.result ?? expected;
      const mine = await timed(
        () => (ours.write({ [file]: text }), connection.request("check", REQUEST)),
      );
      // tsc --watch is itself stale at times. A fresh tsc then decides.
      const isSame =
        mine.result.output.replaceAll(ours.root, "") === expected.replaceAll(watched.root, "");
      if (!isSame)
        assert.equal(
          mine.result.output,
          (await ours.tsc(["--noEmit", "--pretty", "false"])).stdout,
          file,
        );
      if (theirs.result === undefined) continue;
      totals[0] += mine.ms;
      totals[1] += theirs.ms;
    }
    connection.close();
    const label = `${name}: ${edits.length} of ${all.length} real edits from ${releases[0]} on, total`;
    report(label, totals[0], WATCH, totals[1], name === "rxjs" ? {} : { faster: 3 });
  } finally {
    await watch.stop();
    await discard(ours, watched);
  }
}
