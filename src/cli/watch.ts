/** `--watch`: a subscription, printed as tsc prints it so that problem matchers work. */
import { isFile } from "../protocol/find-project.js";
import type { Report } from "../protocol/messages.js";
import { whyNoAnswer } from "../protocol/no-answer.js";
import type { Arguments } from "./arguments.js";
import { asJson, printExtras, runParams } from "./check.js";
import { delegate, type Handover, isForTscAlone } from "./delegate.js";
import { startWarm } from "./sharing.js";
import { type Daemon, type Target, withDaemon } from "./target.js";
import { OutputClosed, print, remark } from "./terminal.js";

const CLEAR_SCREEN = "\x1b[2J\x1b[3J\x1b[H";
/** The daemon has gone: connect to a new one. */
const RECONNECT = -1;

export async function watch(args: Arguments, target: Target): Promise<number> {
  if (isForTscAlone(args, target)) return delegate(args, target);
  await startWarm(target, args.command === "check");
  const printer = new WatchPrinter(args, target);
  for (;;) {
    const outcome = await withDaemon(target, args, (daemon) => follow(daemon, printer));
    if (typeof outcome !== "number") return delegate(args, target, outcome);
    if (outcome !== RECONNECT) return outcome;
  }
}

function follow(daemon: Daemon, printer: WatchPrinter): Promise<number | Handover> {
  const { args, params } = printer;
  return new Promise((resolve, reject) => {
    const guarded = (action: () => void): void => {
      try {
        action();
      } catch (error) {
        if (error instanceof OutputClosed) resolve(0);
        else reject(error);
      }
    };
    daemon.on("started", () => guarded(() => printer.started()));
    daemon.on("fileDiagnostics", () => guarded(() => printer.admitStart()));
    daemon.on("failed", ({ message }) => guarded(() => printer.failed(message)));
    daemon.on("note", ({ message }) => guarded(() => printer.note(message)));
    daemon.on("report", (report) => {
      if (report.refused) guarded(() => resolve(printer.refusal(report)));
      else if (report.delegate === undefined) guarded(() => printer.report(report));
      else if (printer.hasReported && mayPass(report, printer))
        guarded(() => printer.failed(whyNoAnswer(report)));
      else resolve(report);
    });
    void daemon.closed?.then(() => resolve(RECONNECT));
    daemon.request("subscribe", { ...params, build: args.command === "build" }).catch(reject);
  });
}

/** An install or a checkout may be under way, which is no reason to leave the watch to tsc for good. */
function mayPass({ uncached }: Report, { args, target }: WatchPrinter): boolean {
  return uncached !== undefined || args.switches.has("json") || !isFile(target.task.project ?? "");
}

class WatchPrinter {
  readonly params: ReturnType<typeof runParams>;
  hasReported = false;
  private isStartUntold = false;
  private pretty: boolean;
  private readonly told = new Set<string>();

  constructor(
    readonly args: Arguments,
    readonly target: Target,
  ) {
    this.params = runParams(args, target);
    this.pretty = this.params.format?.endsWith("pretty") === true;
  }

  /** tsc prints nothing ahead of a refusal of its flags, so the first line waits for a sign of work. */
  started(): void {
    this.isStartUntold = !this.args.switches.has("json");
    if (this.hasReported || this.args.tsc.flags.length === 0) this.admitStart();
  }

  admitStart(): void {
    if (!this.isStartUntold) return;
    this.isStartUntold = false;
    if (!this.args.tsc.preserveWatchOutput) print(CLEAR_SCREEN);
    this.status(
      this.hasReported
        ? "File change detected. Starting incremental compilation..."
        : "Starting compilation in watch mode...",
    );
  }

  /** Returns the exit code. */
  refusal(report: Report): number {
    print(this.args.switches.has("json") ? this.jsonLine(report) : report.output!);
    return report.exitCode;
  }

  report(report: Report): void {
    this.admitStart();
    this.hasReported = true;
    this.pretty = report.pretty ?? this.pretty;
    for (const note of report.notes) this.note(note);
    if (this.args.switches.has("json")) {
      print(this.jsonLine(report));
    } else {
      print(report.output!);
      this.found(report.counts.errors);
    }
    printExtras(this.args, report);
  }

  note(message: string): void {
    if (!this.told.has(message)) remark(message);
    this.told.add(message);
  }

  /** A problem matcher waits for the closing line, and must not take silence for success. */
  failed(message: string): void {
    this.admitStart();
    remark(message);
    if (this.args.switches.has("json")) print(`${JSON.stringify({ error: message })}\n`);
    else this.found(1);
  }

  private jsonLine(report: Report): string {
    return `${JSON.stringify(asJson(report, this.target.task.cwd))}\n`;
  }

  private found(errors: number): void {
    this.status(`Found ${errors} error${errors === 1 ? "" : "s"}. Watching for file changes.`);
  }

  private status(message: string): void {
    const now = new Date();
    const clock = [now.getHours() % 12 || 12, now.getMinutes(), now.getSeconds()].map((n) =>
      String(n).padStart(2, "0"),
    );
    const time = `${clock.join(":")} ${now.getHours() < 12 ? "AM" : "PM"}`;
    print(`${this.pretty ? `[\x1b[90m${time}\x1b[0m]` : `${time} -`} ${message}\n\n`);
  }
}
