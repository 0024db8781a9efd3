/**
 * Checks again the files whose results were only marked green. If the graph is right this finds
 * nothing. It is a net for what the graph does not know, and no licence to depend on less.
 */
import { fingerprintOf } from "../depgraph/fingerprint.js";
import type { Discrepancy, Host } from "../frontend/language.js";
import type { Diagnostic } from "../query/define.js";
import type { Checker } from "./compiler/checker.js";
import { CIRCULAR, OVER_LIMIT } from "./compiler/order-codes.js";
import { located } from "./compiler/portable.js";
import type { History } from "./history.js";
import type { Project } from "./project/keys.js";
import { bucketOf } from "./project/program.js";
import { bucketResults, buckets, results } from "./stages/results.js";
import { check } from "./stages/stages.js";

export class Auditor {
  /** For each project, its files from the one that was audited longest ago. */
  private readonly queues = new Map<Project, Set<string>>();
  /** The files that have had their turn in this revision. */
  private readonly done = new Map<Project, Set<string>>();

  constructor(
    private readonly host: Host,
    private readonly checker: Checker,
    private readonly history: History,
  ) {}

  changed(): void {
    this.done.clear();
  }

  /** Each step checks one file. It ends at the first difference, which the next run corrects. */
  async *audit(
    projects: readonly Project[],
    signal: AbortSignal,
  ): AsyncGenerator<Discrepancy | undefined> {
    const { engine } = this.host;
    for (const project of projects) {
      const served = new Map(await engine.fetch(results, [project, "semantics"], { signal }));
      const done = this.done.get(project) ?? new Set();
      this.done.set(project, done);
      const queue = await this.queueOf(project, signal);
      for (const file of [...queue].filter((name) => !done.has(name))) {
        if (await this.checker.hasChecked(project, file)) continue;
        const discrepancy = await this.auditFile(
          project,
          file,
          served.get(file)?.diagnostics ?? [],
          signal,
        );
        done.add(file);
        queue.delete(file);
        queue.add(file);
        yield discrepancy;
        if (discrepancy) return;
      }
    }
  }

  private async queueOf(project: Project, signal: AbortSignal): Promise<Set<string>> {
    const all = [...(await this.host.engine.fetch(buckets, project, { signal })).values()];
    const files = new Set(all.flatMap(({ checked }) => checked));
    const queue = new Set(
      [...(this.queues.get(project) ?? []), ...files].filter((file) => files.has(file)),
    );
    this.queues.set(project, queue);
    return queue;
  }

  private async auditFile(
    project: Project,
    file: string,
    stored: readonly Diagnostic[],
    signal: AbortSignal,
  ): Promise<Discrepancy | undefined> {
    const { engine, disk } = this.host;
    const program = await this.checker.program(project);
    signal.throwIfAborted();
    const fresh = await program.run("semantics", [{ file, size: 0 }], {
      signal,
      inBackground: true,
    })[0]!;
    signal.throwIfAborted();
    // What the audit itself has checked before can leave a result in doubt, which is no defect.
    const { rules } = this.checker.compiler;
    const isInDoubt = rules.dependsOnOrder([[file, fresh]]) || rules.restsOnOthers([file, fresh]);
    if (isInDoubt || this.essenceOf(stored) === this.essenceOf(fresh.diagnostics)) return undefined;

    this.history.forget();
    engine.invalidate(check, [project, file]);
    engine.invalidate(bucketResults, [project, "semantics", bucketOf(file)]);
    engine.invalidate(results, [project, "semantics"]);
    const [was, found] = [stored, fresh.diagnostics].map((list) =>
      list.map((one) => located(one, disk.paths)),
    );
    return { file, project, stored: was!, found: found! };
  }

  /** Leaves out what tsc's own answer varies in. */
  private essenceOf(diagnostics: readonly Diagnostic[]): string {
    const { rules } = this.checker.compiler;
    const firm = diagnostics.filter(({ code }) => !CIRCULAR.has(code!) && !OVER_LIMIT.has(code!));
    return fingerprintOf(
      firm.map((one) => (rules.wordingMayVary(one) ? [one.start, one.end] : one)),
    );
  }
}
