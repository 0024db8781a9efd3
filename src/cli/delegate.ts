/** Leaves a command to tsc itself, whose answer is exact by definition. */
import type { Report } from "../protocol/messages.js";
import { whyNoAnswer } from "../protocol/no-answer.js";
import type { Arguments } from "./arguments.js";
import { compilerOf, type Target } from "./target.js";
import { remark } from "./terminal.js";

/** tsc has no JSON, and `tsc -b` cannot check without writing. */
export function canDelegate({ command, switches }: Arguments): boolean {
  return !switches.has("json") && !(switches.has("build") && command === "check");
}

/** @param report The daemon's reason. There is none if the project is missing. */
export async function delegate(
  args: Arguments,
  target: Target,
  report?: Pick<Report, "delegate" | "uncached">,
): Promise<number> {
  const { command, switches, values, pretty, compilerFlags } = args;
  const references = switches.has("build");
  const reason = report ? whyNoAnswer(report) : target.missing!;
  if (switches.has("json") || values.frontend !== undefined) throw new Error(reason);
  if (report && !canDelegate(args))
    throw new Error(`tsc -b cannot check without writing, and ${reason}`);
  if (report?.uncached) remark(`running tsc itself, so nothing is cached: ${report.uncached}`);
  else remark(report ? `${reason}; running it` : reason);

  const { spawnSync } = await import("node:child_process");
  const [program, ...words] = (await compilerOf(target)).command;
  const project =
    values.project === undefined ? [] : references ? [values.project] : ["-p", values.project];
  const flags = [
    ...(references ? ["-b"] : []),
    ...project,
    ...compilerFlags,
    ...(command === "check" ? ["--noEmit"] : []),
    ...(switches.has("watch") ? ["--watch"] : []),
    ...(switches.has("preservewatchoutput") ? ["--preserveWatchOutput"] : []),
    ...(pretty === undefined ? [] : ["--pretty", String(pretty)]),
  ];
  const { status, error } = spawnSync(program, [...words, ...flags], { stdio: "inherit" });
  if (error) throw new Error(`cannot run ${program}: ${error.message}`);
  return status ?? 1;
}
