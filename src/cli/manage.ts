/** The commands that start and stop the daemon, and look after its cache. */
import fs from "node:fs";
import path from "node:path";
import type * as Sqlite from "../cache/sqlite.js";
import type * as Stats from "../cache/stats.js";
import type * as Transfer from "../cache/transfer.js";
import {
  connectIfRunning,
  connectOrStart,
  flushIfRunning,
  stopIfRunning,
  unlessGone,
} from "../protocol/launch.js";
import type { Defect } from "../protocol/messages.js";
import { type Arguments, UsageError } from "./arguments.js";
import { pull, push, startWarm } from "./sharing.js";
import { compilerOf, loadBuilt, type Target } from "./target.js";
import { print, remark } from "./terminal.js";

export async function start(_args: Arguments, target: Target): Promise<number> {
  const { address, task, missing } = target;
  if (missing !== undefined) throw new Error(missing);
  await startWarm(target, true);
  const connection = await connectOrStart(address);
  await connection.request("prepare", task);
  const { pid } = await connection.request("initialize", {});
  connection.close();
  remark(`the daemon for ${address.root} is running, with pid ${pid}`);
  return 0;
}

export async function stop(_args: Arguments, target: Target): Promise<number> {
  remark(
    (await stopIfRunning(target.address))
      ? "stopped"
      : `no daemon is running for ${target.address.root}`,
  );
  return 0;
}

export async function restart(args: Arguments, target: Target): Promise<number> {
  await stopIfRunning(target.address);
  return start(args, target);
}

export async function clean(_args: Arguments, target: Target): Promise<number> {
  await stopIfRunning(target.address);
  fs.rmSync(target.address.cacheDir, { recursive: true, force: true });
  remark(`removed ${target.address.cacheDir}`);
  return 0;
}

export async function status({ switches }: Arguments, target: Target): Promise<number> {
  const { address } = target;
  const connection = await connectIfRunning(address);
  const running = await connection?.request("status", {}).catch(unlessGone);
  connection?.close();
  const { root, cacheDir, socket } = address;
  const isKnown = running?.typescript !== undefined || address.frontend !== undefined;
  const compiler = isKnown
    ? undefined
    : await compilerOf(target).catch((error: Error) => remark(error.message));
  const facts = {
    state: "stopped",
    pid: null,
    filesChecked: 0,
    root,
    cacheDir,
    socket,
    ...(compiler && { typescript: compiler.version, typescriptPath: compiler.path }),
    ...running,
  };
  const { defects = [], ...others } = facts;
  const lines = Object.entries(others).map(([name, value]) =>
    value === null || value === "" ? "" : `${name.padEnd(16)}${value}\n`,
  );
  print(
    switches.has("json")
      ? `${JSON.stringify(facts)}\n`
      : [...lines, ...defects.map(defectText)].join(""),
  );
  return 0;
}

export async function cache(args: Arguments, target: Target): Promise<number> {
  const {
    operands: [action, file],
    switches,
  } = args;
  const shares = action === "push" || action === "pull";
  const moves = action === "export" || action === "import";
  if (moves ? file === undefined : file !== undefined || !(shares || action === "stats"))
    throw new UsageError(
      "use cache stats, cache export FILE, cache import FILE, cache push or cache pull",
    );
  if (!shares && args.tsc.flags.length > 0)
    throw new UsageError(`cache ${action} does not take ${args.tsc.flags[0]}`);
  if (target.missing !== undefined) throw new Error(target.missing);
  const noSqlite = (await loadBuilt<typeof Sqlite>("cache/sqlite.js")).whyNoSqlite();
  if (noSqlite !== undefined) throw new Error(noSqlite);
  if (shares) return (action === "push" ? push : pull)(args, target);
  const { cacheDir } = target.address;
  const transfer = (): Promise<typeof Transfer> => loadBuilt("cache/transfer.js");
  if (action === "import") {
    const { importCache } = await transfer();
    await importCache(cacheDir, {
      name: path.resolve(file!),
      read: () => fs.readFileSync(file!),
      stopOwner: () => stopIfRunning(target.address),
    });
    remark(`imported ${file} into ${cacheDir}`);
    return 0;
  }

  await flushIfRunning(target.address);
  if (action === "export") {
    await (await transfer()).exportCache(cacheDir, path.resolve(file!));
    remark(`exported ${cacheDir} to ${file}`);
  } else {
    const stats = (await loadBuilt<typeof Stats>("cache/stats.js")).cacheStats(cacheDir);
    print(switches.has("json") ? `${JSON.stringify(stats)}\n` : statsTable(stats));
    if (stats.isDamaged)
      remark("the cache is damaged; a check rebuilds it when it meets the damage");
  }
  return 0;
}

function defectText({ file, ...details }: Defect): string {
  const lines = Object.entries(details).map(
    ([name, value]) => `  ${name.padEnd(14)}${JSON.stringify(value)}\n`,
  );
  return `${"defect".padEnd(16)}${file} had a stale result, now corrected; please report this:\n${lines.join("")}`;
}

function statsTable({
  file,
  formatVersion,
  bytes,
  nodes,
  states,
  kinds,
}: Stats.CacheStats): string {
  const size = (count: number): string =>
    count < 2 ** 20 ? `${Math.ceil(count / 1024)} KiB` : `${(count / 2 ** 20).toFixed(1)} MiB`;
  const row = (name: string, count: number | string, values: string): string =>
    `${name.padEnd(22)}${String(count).padStart(9)}${values.padStart(12)}\n`;
  const head = `${file}\nformat ${formatVersion}, ${size(bytes)}, ${nodes} nodes, ${states} recent states\n\n`;
  return (
    head +
    row("query", "nodes", "values") +
    kinds.map((kind) => row(kind.name, kind.nodes, size(kind.valueBytes))).join("")
  );
}
