/** Has an idle daemon check its own results, and keeps the record of any that were wrong. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Discrepancy } from "../frontend/language.js";
import { VERSION } from "../package-info.js";
import type { Defect } from "../protocol/messages.js";
import type { Diagnostic } from "../query/define.js";
import type { Workspace } from "./workspace.js";

/** After each step it rests for so many times as long, and so takes a third of a core. */
const REST_FACTOR = 2;
const MAX_DEFECTS = 20;

export interface AuditEvents {
  log(message: string): void;
  /** A stored result was wrong, and the next run will correct it. */
  corrected(): void;
}

export class Audit {
  /** The latest ones. */
  readonly defects: Defect[] = [];
  /** How many files it has checked again. */
  filesAudited = 0;
  private controller = new AbortController();
  private running: Promise<void> = Promise.resolve();

  /** @param delaySeconds Undefined for never. */
  constructor(
    private readonly delaySeconds: number | undefined,
    private readonly events: AuditEvents,
  ) {}

  /** @param recentChanges The keys of the files that changed last, the latest first. */
  schedule(workspace: Workspace, recentChanges: readonly string[]): void {
    if (this.delaySeconds === undefined) return;
    const before = this.stop();
    const { signal } = (this.controller = new AbortController());
    this.running = before
      .then(() => this.run(workspace, recentChanges, signal))
      .catch((error: Error) => {
        if (!signal.aborted) this.events.log(`the audit has stopped: ${error.message}`);
      });
  }

  /** Ends when it has let go of the workspace. */
  stop(): Promise<void> {
    this.controller.abort();
    return this.running;
  }

  private async run(
    workspace: Workspace,
    recentChanges: readonly string[],
    signal: AbortSignal,
  ): Promise<void> {
    const rest = (ms: number): Promise<void> => sleep(ms, undefined, { signal, ref: false });
    await rest(this.delaySeconds! * 1000);
    let started = performance.now();
    for await (const discrepancy of workspace.session.audit?.(signal) ?? []) {
      this.filesAudited++;
      if (discrepancy) return this.report(discrepancy, workspace, recentChanges);
      workspace.rest();
      await rest((performance.now() - started) * REST_FACTOR);
      started = performance.now();
    }
    workspace.rest();
  }

  private report(
    { file, project, stored, found }: Discrepancy,
    { toolchain }: Workspace,
    recentChanges: readonly string[],
  ): void {
    const defect: Defect = {
      time: new Date().toISOString(),
      regreen: VERSION,
      typescript: toolchain?.version,
      project,
      file,
      recentChanges,
      stored: stored.map(asLine),
      found: found.map(asLine),
    };
    if (this.defects.push(defect) > MAX_DEFECTS) this.defects.shift();
    this.events.log(
      `defect: the audit found a stale result, and corrected it; please report ${JSON.stringify(defect)}`,
    );
    this.events.corrected();
  }
}

function asLine({ start, source = "", code, message }: Diagnostic): string {
  return `(${(start?.line ?? 0) + 1},${(start?.character ?? 0) + 1}) ${source}${code}: ${message}`;
}
