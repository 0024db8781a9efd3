/** The commands that look at the graph. */
import path from "node:path";
import type { MethodName, Params, Result } from "../protocol/messages.js";
import { type Arguments, UsageError } from "./arguments.js";
import { type Target, withDaemon } from "./target.js";
import { print, shownPath } from "./terminal.js";

/** With the heading and the ways to them, these many files fit a terminal. */
const SCREENFUL = 20;

export function explain(args: Arguments, target: Target): Promise<number> {
  const [file] = args.operands;
  const limit = args.values.limit === undefined ? undefined : Number(args.values.limit);
  return ask(
    args,
    target,
    "explain",
    { file: file && path.resolve(target.task.cwd, file), limit },
    ({ rechecked, total, cause }) => {
      if (file !== undefined && rechecked.length === 0)
        return `${file} was not rechecked by the last change.\n`;
      const chains = rechecked.map(({ file: checked, chain }) => {
        const steps = chain.map(
          ({ description }, i) => `  ${i === 0 ? " " : "→"} ${description}\n`,
        );
        return `\n${shownPath(target.task.cwd, checked)}\n${steps.join("")}`;
      });
      const more =
        file === undefined && total > rechecked.length
          ? `\nand ${total - rechecked.length} more; name one, or raise --limit\n`
          : "";
      return `${cause ? `${cause}\n` : ""}The last change rechecked ${count(total, "file")}.\n${chains.join("")}${more}`;
    },
  );
}

export function impact(args: Arguments, target: Target): Promise<number> {
  const subject = required(args, "a file, or file#name");
  const [, file, name] = /^(.+?)(?:#([^#/.]+))?$/.exec(subject)!;
  return ask(
    args,
    target,
    "impact",
    { file: path.resolve(target.task.cwd, file!), name },
    ({ files, totalFiles, through }) => {
      const knots = through.map(
        ({ declaration, files: reached }) => `${String(reached).padStart(7)}  ${declaration}\n`,
      );
      const shown = args.switches.has("all") ? files : files.slice(0, SCREENFUL);
      const list = shown.map((affected) => `  ${shownPath(target.task.cwd, affected)}\n`);
      if (shown.length < files.length)
        list.push(`  and ${files.length - shown.length} more; --all lists them\n`);
      const ways = knots.length > 0 ? `\nMost are reached through:\n${knots.join("")}` : "";
      return `A change to ${subject} would recheck ${files.length} of ${count(totalFiles, "file")}:\n${list.join("")}${ways}`;
    },
  );
}

export function query(args: Arguments, target: Target): Promise<number> {
  const params = { name: required(args, "the name of a query"), key: keyFrom(args.operands[1]) };
  return ask(
    args,
    target,
    "query",
    params,
    ({ node, value }) =>
      `${node.id} (${node.description})\n${JSON.stringify(value, undefined, 2)}\n`,
  );
}

export async function force(args: Arguments, target: Target): Promise<number> {
  const params = { node: required(args, "a dep node, as kind:hash") };
  return ask(
    args,
    target,
    "force",
    params,
    ({ outcome, description, reason }) => {
      const said = {
        green: "stayed green",
        red: "turned red: its result has changed",
        cannot: `cannot be forced: ${reason}`,
      };
      return `${description}: ${said[outcome]}\n`;
    },
    ({ outcome }) => (outcome === "cannot" ? 1 : 0),
  );
}

export function graph(args: Arguments, target: Target): Promise<number> {
  const format = args.values.format ?? (args.switches.has("json") ? "json" : "dot");
  if (format !== "dot" && format !== "json" && format !== "html")
    throw new UsageError(`--format takes dot, json or html, not ${format}`);
  return ask(args, target, "graph", { filter: args.operands[0], format }, (result) =>
    "text" in result ? result.text : `${JSON.stringify(result)}\n`,
  );
}

function ask<M extends MethodName>(
  args: Arguments,
  target: Target,
  method: M,
  params: Params<M>,
  show: (result: Result<M>) => string,
  exitCode: (result: Result<M>) => number = () => 0,
): Promise<number> {
  return withDaemon(target, args, async (daemon) => {
    const result = await daemon.request(method, { ...target.task, ...params });
    print(args.switches.has("json") ? `${JSON.stringify(result)}\n` : show(result));
    return exitCode(result);
  });
}

function required({ command, operands: [first] }: Arguments, what: string): string {
  if (!first) throw new UsageError(`${command} needs ${what}`);
  return first;
}

function keyFrom(text: string | undefined): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    return text;
  }
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
