/** A batch may hold the files of several projects, and each project has a program of its own. */
import type { BatchCall } from "../../query/define.js";
import type { ProjectFile } from "../project/keys.js";

export function byProject<V>(
  calls: readonly BatchCall<ProjectFile>[],
  provide: (ofOneProject: readonly BatchCall<ProjectFile>[]) => Promise<V>[],
): Promise<V>[] {
  const results: Promise<V>[] = [];
  for (const project of new Set(calls.map(({ key }) => key[0]))) {
    const indexes = calls.flatMap(({ key }, i) => (key[0] === project ? [i] : []));
    provide(indexes.map((i) => calls[i]!)).forEach((result, i) => (results[indexes[i]!] = result));
  }
  return results;
}
