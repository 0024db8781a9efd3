/** `regreen check` and `regreen build`. */
import fs from "node:fs";
import path from "node:path";
import { BUILT_FOLDER } from "../package-info.js";
import type { Report, RunParams, Timing } from "../protocol/messages.js";
import type { locateCompiler } from "../typescript/compiler/locate.js";
import type { Arguments } from "./arguments.js";
import { loadBuilt, type Target, withDaemon } from "./target.js";
import { isPrettyByDefault, OutputClosed, print, printAside, remark } from "./terminal.js";

/** Beyond the codes that tsc uses. */
export const EXIT_DIFFERS = 9;

export async function checkOrBuild(args: Arguments, target: Target): Promise<number> {
  if (target.missing !== undefined) return delegate(args, target, target.missing);
  return withDaemon(target, args, async (daemon) => {
    const report = await daemon.request(
      args.command === "build" ? "build" : "check",
      runParams(args, target),
    );
    for (const note of report.notes) remark(note);
    if (report.delegate !== undefined)
      return delegate(args, target, `only tsc itself handles ${report.delegate}`);
    try {
      print(
        args.switches.has("json")
          ? `${JSON.stringify(asJson(report, target.task.cwd))}\n`
          : report.output!,
      );
    } catch (error) {
      if (!(error instanceof OutputClosed)) throw error;
    }
    printExtras(args, report);
    return report.differences?.length ? EXIT_DIFFERS : report.exitCode;
  });
}

export function runParams({ switches, values, pretty }: Arguments, { task }: Target): RunParams {
  const json = switches.has("json");
  const format = (): RunParams["format"] =>
    pretty === undefined
      ? isPrettyByDefault()
        ? "auto-pretty"
        : "auto-plain"
      : pretty
        ? "pretty"
        : "plain";
  return {
    ...task,
    format: json ? undefined : format(),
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
    file: file && path.relative(cwd, file).replaceAll(path.sep, "/"),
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

/** tsc's own answer is exact by definition, and these cases have nothing to gain from a cache. */
export async function delegate(args: Arguments, target: Target, reason: string): Promise<number> {
  const { command, switches, values, pretty, compilerFlags } = args;
  const references = switches.has("build");
  // tsc -b cannot check without writing.
  const wouldWrite = references && command === "check" && target.missing === undefined;
  if (switches.has("json") || values.frontend !== undefined || wouldWrite) throw new Error(reason);
  remark(target.missing === undefined ? `${reason}; running it` : reason);

  const { spawnSync } = await import("node:child_process");
  const module = await loadBuilt<{ locateCompiler: typeof locateCompiler }>(
    "typescript/compiler/locate.js",
  );
  const { executable } = module.locateCompiler(target.address.root, BUILT_FOLDER);
  const project =
    values.project === undefined ? [] : references ? [values.project] : ["-p", values.project];
  const flags = [
    ...(references ? ["-b"] : []),
    ...project,
    ...compilerFlags,
    ...(command === "check" ? ["--noEmit"] : []),
    ...(switches.has("watch") ? ["--watch"] : []),
    ...(pretty === undefined ? [] : ["--pretty", String(pretty)]),
  ];
  return spawnSync(executable, flags, { stdio: "inherit" }).status ?? 1;
}
