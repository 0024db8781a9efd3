/**
 * The checker's answers in the present state of the files. Each is true, but its edges lead to the types
 * that are assumed. Until those are known to be the true ones, it must not outlive this state.
 */
import type { AnyQuery, Query } from "../../query/define.js";
import type { Project } from "../project/keys.js";

type Key = readonly [project: Project, file: string, ...rest: string[]];

export class Provisional {
  private readonly ran = new Map<Project, Map<AnyQuery, Key[]>>();

  note<K extends Key>(query: Query<K, unknown>, key: K): void {
    const ofProject = this.ran.get(key[0]) ?? new Map<AnyQuery, Key[]>();
    this.ran.set(key[0], ofProject);
    if (!ofProject.has(query)) ofProject.set(query, []);
    ofProject.get(query)!.push(key);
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
