/** Leaves a command to tsc itself, whose answer is exact by definition. */
import type { Report } from "../protocol/messages.js";
import { whyNoAnswer } from "../protocol/no-answer.js";
import { switchIn, termsOf } from "../protocol/tsc-flags.js";
import type { Arguments } from "./arguments.js";
import { runInOurPlace } from "./child.js";
import { compilerOf, type Target } from "./target.js";
import { remark } from "./terminal.js";

/** The daemon's reason. */
export type Handover = Pick<Report, "delegate" | "uncached">;

/** tsc has no JSON, and `tsc -b` cannot check without writing. */
export function canDelegate({ command, switches, tsc }: Arguments): boolean {
  if (switches.has("json")) return false;
  return command !== "check" || !tsc.isBuild || switchIn(termsOf(tsc.flags, true), "dry") === true;
}

/** Whether there is nothing to ask a daemon. */
export function isForTscAlone({ tsc }: Arguments, { missing }: Target): boolean {
  return missing !== undefined || tsc.forTsc !== undefined;
}

/** @param handover There is none for what `isForTscAlone`. */
export async function delegate(
  args: Arguments,
  target: Target,
  handover?: Handover,
): Promise<number> {
  const { switches, values, tsc } = args;
  const cause =
    handover ?? (tsc.forTsc === undefined ? undefined : { delegate: tsc.forTsc || '""' });
  const reason = cause ? whyNoAnswer(cause) : target.missing!;
  if (switches.has("json") || values.frontend !== undefined) throw new Error(reason);
  if (cause && !canDelegate(args))
    throw new Error(`tsc -b cannot check without writing, and ${reason}`);
  if (handover?.uncached) remark(`running tsc itself, so nothing is cached: ${handover.uncached}`);
  else if (handover) remark(`${reason}; running it`);
  else if (!cause) remark(reason);

  const [program, ...launcher] = (await compilerOf(target)).command;
  return runInOurPlace(program, [...launcher, ...wordsFor(args)]);
}

function wordsFor({
  command,
  tsc: { words, isBuild, noEmit, isOpenEnded },
}: Arguments): readonly string[] {
  if (command !== "check" || isBuild || noEmit) return words;
  return isOpenEnded ? ["--noEmit", "true", ...words] : [...words, "--noEmit"];
}
