/**
 * The checker's answers in the present state of the files. Each is true, but its edges lead to the types
 * that are assumed. Until those are known to be the true ones, it must not outlive this state.
 */
import type { Query } from "../../query/define.js";
import type { Project, ProjectFile } from "../project/keys.js";

type FileQuery = Query<ProjectFile, unknown>;

export class Provisional {
  private readonly ran = new Map<Project, Map<FileQuery, Set<string>>>();

  note(query: FileQuery, [project, file]: ProjectFile): void {
    const ofProject = this.ran.get(project) ?? new Map<FileQuery, Set<string>>();
    this.ran.set(project, ofProject.set(query, (ofProject.get(query) ?? new Set()).add(file)));
  }

  of(project: Project): ReadonlyMap<FileQuery, ReadonlySet<string>> {
    return this.ran.get(project) ?? new Map();
  }

  projects(): Project[] {
    return [...this.ran.keys()];
  }

  forget(project: Project): void {
    this.ran.delete(project);
  }
}
