// The whole `regreen check` command and the whole `tsc --incremental`, in turns, on two copies.
import { assertAgree, median, report, rest, timed, tscIncremental } from "./measure.mjs";

export const CHECK = ["check", "--pretty", "false"];
export const REQUEST = { format: "plain", diagnostics: false };
export const INCREMENTAL = "`tsc --incremental`";
export const WATCH = "`tsc --watch`";

/** The medians of several rounds, each of which gives a time for every contender. */
export async function medians(rounds, round) {
  const all = [];
  for (let i = 0; i < rounds; i++) all.push(await round());
  return all[0].map((_, column) => median(all.map((times) => times[column])));
}

export class Contest {
  constructor(ours, incremental) {
    Object.assign(this, { ours, incremental });
  }

  /** Our time and tsc's, from the edit to the answer. */
  async round(edit = {}, beforeOurs = async () => {}) {
    const { ours, incremental } = this;
    const theirs = await timed(() => (incremental.write(edit), tscIncremental(incremental)));
    await beforeOurs();
    await rest();
    const mine = await timed(() => (ours.write(edit), ours.regreen(CHECK)));
    assertAgree([ours, mine.result.stdout], [incremental, theirs.result.stdout]);
    this.untilIdle = (await timed(() => ours.idle())).ms;
    await rest();
    return [mine.ms, theirs.ms];
  }

  /** Also gives how long the daemon worked on after its answer. */
  cold(rounds) {
    return medians(rounds, async () => {
      this.incremental.removeBuildInfo();
      return [...(await this.round({}, () => this.ours.regreen(["clean"]))), this.untilIdle];
    });
  }

  /** From no cache until the process ends. */
  withoutDaemon(rounds) {
    const { ours, incremental } = this;
    return medians(rounds, async () => {
      incremental.removeBuildInfo();
      await ours.regreen(["clean"]);
      const theirs = await timed(() => tscIncremental(incremental));
      await rest();
      const mine = await timed(() => ours.regreen([...CHECK, "--no-daemon"]));
      assertAgree([ours, mine.result.stdout], [incremental, theirs.result.stdout]);
      return [mine.ms, theirs.ms];
    });
  }

  /** An edit that follows each contender's cold answer at once. @param nextEdit Gives a new one. */
  editAfterCold(rounds, nextEdit) {
    const { ours, incremental } = this;
    return medians(rounds, async () => {
      incremental.removeBuildInfo();
      await tscIncremental(incremental);
      await ours.regreen(["clean"]);
      const edit = nextEdit();
      const theirs = await timed(() => (incremental.write(edit), tscIncremental(incremental)));
      await ours.regreen(CHECK);
      const mine = await timed(() => (ours.write(edit), ours.regreen(CHECK)));
      assertAgree([ours, mine.result.stdout], [incremental, theirs.result.stdout]);
      await rest(ours);
      return [mine.ms, theirs.ms];
    });
  }

  /**
   * The rows for a project's first minutes. `target` may drop their targets.
   * @param nextEdit Gives a new edit to a body.
   * @param cold What `cold` has measured.
   */
  async reportColdRows(rounds, nextEdit, cold, target = (wanted) => wanted) {
    const row = (label, [mine, theirs], wanted, against = INCREMENTAL) =>
      report(label, mine, against, theirs, target(wanted));
    row("from that answer until idle", [cold[2], cold[1]], { atMost: 1 }, `cold ${INCREMENTAL}`);
    const alone = await this.withoutDaemon(rounds);
    row("cold with `--no-daemon`, until the process ends", alone, { atMost: 1.3 });
    const early = await this.editAfterCold(rounds, nextEdit);
    row("body edit right after the cold answer", early, { atMost: 1 });
  }
}
