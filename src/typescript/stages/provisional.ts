/**
 * The checker's answers in the present state of the files. Each is true, but its edges lead to the types
 * that are assumed. Until those are known to be the true ones, it must not outlive this state.
 */
import type { AnyQuery, Query } from "../../query/define.js";
import type { Project } from "../project/keys.js";

type Key = readonly [project: Project, file: string, ...rest: string[]];

export class Provisional {
  private readonly ran = new Map<Project, Map<AnyQuery, Key[]>>();
  private readonly listeners = new Set<() => void>();

  /** Ends when the checker next gives an answer, or else with the work. */
  async untilNext(work: Promise<unknown>): Promise<void> {
    let listener!: () => void;
    const next = new Promise<void>((resolve) => this.listeners.add((listener = resolve)));
    await Promise.race([next, work]).finally(() => this.listeners.delete(listener));
  }

  note<K extends Key>(query: Query<K, unknown>, key: K): void {
    const ofProject = this.ran.get(key[0]) ?? new Map<AnyQuery, Key[]>();
    this.ran.set(key[0], ofProject);
    if (!ofProject.has(query)) ofProject.set(query, []);
    ofProject.get(query)!.push(key);
    for (const resolve of this.listeners) resolve();
  }

  of(project: Project): ReadonlyMap<AnyQuery, readonly Key[]> {
    return this.ran.get(project) ?? new Map();
  }

  projects(): Project[] {
    return [...this.ran.keys()];
  }

  forget(project: Project): void {
    this.ran.delete(project);
  }
}
