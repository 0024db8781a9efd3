/** `regreen check` and `regreen build`. */
import fs from "node:fs";
import type { Report, RunParams, Timing } from "../protocol/messages.js";
import type { Arguments } from "./arguments.js";
import { canDelegate, delegate, type Handover, isForTscAlone } from "./delegate.js";
import { startWarm } from "./sharing.js";
import { type Target, withDaemon } from "./target.js";
import {
  describeTerminal,
  isPrettyByDefault,
  OutputClosed,
  print,
  printAside,
  remark,
  shownPath,
} from "./terminal.js";

/** Beyond the codes that tsc uses. */
export const EXIT_DIFFERS = 9;

export async function checkOrBuild(args: Arguments, target: Target): Promise<number> {
  if (isForTscAlone(args, target)) return delegate(args, target);
  await startWarm(target, args.command === "check");
  const method = args.command === "build" ? "build" : "check";
  const outcome = await withDaemon(target, args, async (daemon) =>
    show(await daemon.request(method, runParams(args, target)), args, target),
  );
  return typeof outcome === "number" ? outcome : delegate(args, target, outcome);
}

/** Returns the exit code, or why tsc must answer. */
function show(report: Report, args: Arguments, { task }: Target): number | Handover {
  for (const note of report.notes) remark(note);
  if (report.delegate !== undefined) return report;
  if (report.inexact !== undefined) {
    if (canDelegate(args)) return { delegate: report.inexact };
    remark(`this answer may differ from tsc's in ${report.inexact}`);
  }
  try {
    print(
      args.switches.has("json") ? `${JSON.stringify(asJson(report, task.cwd))}\n` : report.output!,
    );
  } catch (error) {
    if (!(error instanceof OutputClosed)) throw error;
  }
  printExtras(args, report);
  return report.differences?.length ? EXIT_DIFFERS : report.exitCode;
}

export function runParams({ switches, values, tsc }: Arguments, { task }: Target): RunParams {
  const { pretty, projects } = tsc;
  const json = switches.has("json");
  const terminal = describeTerminal();
  const format = (): RunParams["format"] =>
    pretty === undefined
      ? isPrettyByDefault(terminal)
        ? "auto-pretty"
        : "auto-plain"
      : pretty
        ? "pretty"
        : "plain";
  return {
    ...task,
    format: json ? undefined : format(),
    terminal,
    projectAsTyped: projects[0],
    umask: process.umask(),
    diagnostics: json,
    verify: switches.has("verify"),
    timings: switches.has("timings"),
    trace: values.profile !== undefined,
  };
}

/** Lines and columns count from one here, as in the printed form. */
export function asJson(
  { diagnostics, counts, exitCode, differences }: Report,
  cwd: string,
): object {
  const position = (at?: { line: number; character: number }): object | undefined =>
    at && { line: at.line + 1, column: at.character + 1 };
  const convert = ({
    file,
    start,
    end,
    related = [],
    ...rest
  }: Report["diagnostics"][number]): object => ({
    file: file && shownPath(cwd, file),
    start: position(start),
    end: position(end),
    ...rest,
    relatedInformation: related.map(convert),
  });
  return { diagnostics: diagnostics.map(convert), counts, exitCode, differences };
}

export function printExtras({ values }: Arguments, { differences, timings, trace }: Report): void {
  for (const difference of differences ?? []) remark(`verify: ${difference}`);
  if (differences?.length === 0)
    remark("verify: the answer and every fingerprint match a run from scratch");
  if (timings) printAside(timingTable(timings));
  if (trace)
    fs.writeFileSync(
      values.profile!,
      JSON.stringify({ traceEvents: trace, displayTimeUnit: "ms" }),
    );
}

function timingTable(timings: readonly Timing[]): string {
  const row = (name: string, ...cells: (string | number)[]): string =>
    `${name.padEnd(22)}${cells.map((cell) => String(cell).padStart(12)).join("")}\n`;
  const rows = timings.map(({ query, ms, runs, hits, loads }) =>
    row(query, ms.toFixed(1), runs, hits, loads),
  );
  return row("query", "time (ms)", "runs", "cache hits", "disk loads") + rows.join("");
}
