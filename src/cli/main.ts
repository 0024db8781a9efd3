/** The `regreen` command: a thin client. It loads no SQLite, parser or compiler. */
import type { serveEditor } from "../lsp/server.js";
import { VERSION } from "../package-info.js";
import { type Arguments, parseArguments, UsageError } from "./arguments.js";
import { checkOrBuild } from "./check.js";
import { exitAfter } from "./exit.js";
import { HELP } from "./help.js";
import { explain, force, graph, impact, query } from "./inspect.js";
import { cache, clean, restart, start, status, stop } from "./manage.js";
import { startWarm } from "./sharing.js";
import { loadBuilt, type Target, targetOf } from "./target.js";
import { print, printAside } from "./terminal.js";
import { watch } from "./watch.js";

type Command = (args: Arguments, target: Target) => Promise<number>;

const run: Command = (args, target) => (args.tsc.watch ? watch : checkOrBuild)(args, target);

const lsp: Command = async ({ tsc }, { address, task }) => {
  const module = await loadBuilt<{ serveEditor: typeof serveEditor }>("lsp/server.js");
  const named = tsc.projects.length > 0;
  return module.serveEditor({
    frontend: address.frontend,
    root: named ? address.root : undefined,
    project: named ? task.project : undefined,
    flags: task.flags ?? [],
    typescript: task.typescript,
    startWarm: (other, params) =>
      startWarm({ address: other, task: { ...params, cwd: other.root }, missing: undefined }, true),
  });
};

const COMMANDS = new Map<string, Command>(
  Object.entries({
    check: run,
    build: run,
    lsp,
    start,
    stop,
    restart,
    status,
    clean,
    cache,
    explain,
    impact,
    query,
    force,
    graph,
  }),
);
const WITHOUT_COMPILER_FLAGS = ["stop", "status", "clean"];

async function main(argv: readonly string[]): Promise<number> {
  const args = parseArguments(argv);
  if (args.switches.has("help") || args.command === "help" || args.switches.has("version")) {
    print(args.switches.has("version") ? `${VERSION}\n` : HELP);
    return 0;
  }
  if (args.command === "") {
    printAside(HELP);
    return 1;
  }
  const command = COMMANDS.get(args.command);
  if (command === undefined) throw new UsageError(`there is no command ${args.command}`);
  if (WITHOUT_COMPILER_FLAGS.includes(args.command) && args.tsc.flags.length > 0) {
    throw new UsageError(`${args.command} does not take ${args.tsc.flags[0]}`);
  }
  if (args.values["idle-timeout"] !== undefined)
    process.env.REGREEN_IDLE_TIMEOUT = args.values["idle-timeout"];
  return command(args, await targetOf(args));
}

exitAfter(main);
