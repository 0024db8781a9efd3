// Plays edits on a project, and compares every answer with that of a fresh tsc.
import { stripVTControlCharacters } from "node:util";
import { withSortedUnions } from "./compilers.mjs";
import { cleanBuild, filesUnder, treeOf } from "./driver.mjs";
import { mutate, randomFrom } from "./mutate.mjs";

const PRETTY = ["--pretty", "true"];
const RESTART_ONE_IN = 25;
const HURRY_ONE_IN = 6;

const isSource = (file) => !/(^|\/)dist\//.test(file);

/** Describes how regreen differs from a fresh tsc, or returns undefined. @param command "check", "build" or "build -b". */
export async function difference(project, command) {
  const [verb, ...flags] = command.split(" ");
  const fresh =
    verb === "check"
      ? project.tsc(["--noEmit", ...PRETTY])
      : cleanBuild(project, [...flags, ...PRETTY], isSource);
  // The copy for a clean build is made before regreen writes anything.
  const [expected, actual] = await Promise.all([
    fresh,
    project.regreen([verb, ...flags, ...PRETTY]),
  ]);
  const version = await project.tscVersion();
  const isSame = (a, b, mayHoldUnions) =>
    a === b ||
    (version < 7 && mayHoldUnions && withSortedUnions(a ?? "") === withSortedUnions(b ?? ""));
  if (!isSame(actual.stdout, expected.stdout, true))
    return `${firstDifference(expected.stdout, actual.stdout)}\n${actual.stderr}`;
  if (actual.code !== expected.code)
    return `tsc exits with ${expected.code}, regreen with ${actual.code}\n${actual.stderr}`;
  const tree = expected.tree && treeOf(project.root);
  // A build that halts at an error leaves the outputs of the last good one, which a clean one has not.
  const keepsOld = version < 5.6 && flags.includes("-b") && expected.code !== 0;
  const file = Object.keys({ ...(!keepsOld && tree), ...expected.tree }).find(
    (name) => !isSame(tree[name], expected.tree[name], name.endsWith(".d.ts")),
  );
  if (file === undefined) return undefined;
  return `${file}: ${firstDifference(expected.tree[file] ?? "(missing)", tree[file] ?? "(missing)")}`;
}

/**
 * Makes random edits, undoing older ones as it goes so that the project stays close to real code.
 * Returns the misses, each with the edits that were in effect.
 */
export async function fuzz(
  project,
  { seed, edits, command = "check", depth = 4, onStep = () => {} },
) {
  const random = randomFrom(seed);
  const names = filesUnder(project.root).filter((file) => isSource(file) && /\.tsx?$/.test(file));
  const sources = new Map(names.map((file) => [file, project.read(file)]));
  const applied = [];
  const misses = [];
  const write = (edit) => {
    const undo = Object.fromEntries(
      Object.keys(edit).map((file) => [file, sources.get(file) ?? null]),
    );
    for (const [file, text] of Object.entries(edit)) {
      if (text === null) sources.delete(file);
      else sources.set(file, text);
    }
    project.write(edit);
    return undo;
  };

  for (let step = 0; step <= edits; step++) {
    let name = "the start";
    if (step > 0) {
      // Undoing the oldest edit leads to a new state, and undoing the newest to a known one.
      const mustMend = applied.at(-1)?.name.startsWith("breakSyntax");
      const undone = mustMend
        ? applied.pop()
        : applied.length > depth
          ? random.below(4)
            ? applied.shift()
            : applied.pop()
          : undefined;
      if (undone) {
        write(undone.undo);
        name = `undo ${undone.name}`;
      } else {
        const mutation = mutate(sources, random, step);
        name = mutation.name;
        applied.push({ name, undo: write(mutation.edit) });
      }
    }
    const miss = await difference(project, command);
    if (miss !== undefined)
      misses.push(
        `seed ${seed}, step ${step} (${name}; in effect: ${applied.map((edit) => edit.name).join(", ")})\n${miss}`,
      );
    if ((await onStep(step, miss && misses.at(-1))) === false) break;
    if (miss !== undefined) await startOver(project);
    else if (random.below(RESTART_ONE_IN) === 0) await project.stop();
    else if (random.below(HURRY_ONE_IN) > 0) await project.idle();
  }
  return misses;
}

/** So that one miss is not reported again at every later step. */
async function startOver(project) {
  await project.regreen(["clean"]);
  const outputs = filesUnder(project.root).filter((file) => !isSource(file));
  project.write(Object.fromEntries(outputs.map((file) => [file, null])));
}

function firstDifference(expected, actual) {
  const [theirs, ours] = [expected, actual].map((text) =>
    stripVTControlCharacters(text).split("\n"),
  );
  const at = Math.max(
    0,
    [...theirs, ""].findIndex((line, i) => line !== ours[i]),
  );
  const show = (lines) =>
    lines
      .slice(Math.max(0, at - 2), at + 3)
      .map((line) => `  ${line.slice(0, 500)}`)
      .join("\n");
  return `tsc:\n${show(theirs)}\nregreen:\n${show(ours)}`;
}
