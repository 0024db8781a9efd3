// Whatever happens on the disk, a watch and an editor settle on a fresh tsc's answer.
import { expect, onTestFinished, test, vi } from "vitest";
import { Editor } from "../scripts/lib/editor.mjs";
import { randomFrom } from "../scripts/lib/mutate.mjs";
import { createProject } from "./support/project.js";
import { START, upheavalsOf } from "./support/upheavals.js";

const CHANGES = 500;
const SEED = Number(process.env.SEED ?? 15);
const ROUND = /compilation[^\n]*\n\n([^]*?)[^\n]*Watching for file changes\.\n\n$/;

/** What the last round has printed, if it is over. */
function lastRound({ stdout }) {
  return ROUND.exec(stdout.slice(stdout.lastIndexOf("compilation")))?.[1];
}

const headlinesOf = (output) =>
  [...output.matchAll(/: error TS(\d+): (.*)/g)].map(([, code, text]) => `${code} ${text}`);
const headlinesIn = (editor) =>
  [...editor.diagnostics.values()].flat().map((one) => `${one.code} ${one.message.split("\n")[0]}`);

test(`${CHANGES} random changes settle, with the timer and without`, async () => {
  const project = createProject(START, { env: { REGREEN_WATCH: "events-only" } });
  // A second daemon on the same files.
  const timed = Object.create(project);
  timed.env = {
    ...project.env,
    REGREEN_WATCH: "events",
    REGREEN_CACHE_DIR: project.path("../cache"),
  };
  onTestFinished(() => timed.stop());
  const flags = ["check", "--watch", "--preserveWatchOutput", "--pretty", "false"];
  const watches = [project.follow(flags), timed.follow(flags)];
  const editor = await Editor.start(project);
  onTestFinished(() => editor.stop());
  const random = randomFrom(SEED);
  const upheave = upheavalsOf(project, random);

  let [last, shown] = ["", 0];
  for (let step = 0; step <= CHANGES; step++) {
    const label = `seed ${SEED}, step ${step}: ${step === 0 ? "the start" : upheave()}`;
    const { stdout } = await project.tsc(["--noEmit", "--pretty", "false"]);
    await vi.waitFor(
      () => {
        expect(watches.map(lastRound), label).toEqual([stdout, stdout]);
        expect(new Set(headlinesIn(editor)), label).toEqual(new Set(headlinesOf(stdout)));
      },
      { timeout: 30_000, interval: 10 },
    );
    if (stdout !== last) shown++;
    last = stdout;
    // Otherwise the sweep that follows a change of watches might see the next change for them.
    if (random.below(3) > 0) await project.idle();
  }
  expect(shown).toBeGreaterThan(CHANGES / 2);
}, 900_000);
