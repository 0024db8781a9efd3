/** A batch may hold the files of several projects, and each project has a program of its own. */
import type { BatchCall } from "../../query/define.js";
import type { Project } from "../project/keys.js";

export function byProject<K extends readonly [Project, ...string[]], V>(
  calls: readonly BatchCall<K>[],
  provide: (ofOneProject: readonly BatchCall<K>[]) => Promise<V>[],
): Promise<V>[] {
  const results: Promise<V>[] = [];
  for (const project of new Set(calls.map(({ key }) => key[0]))) {
    const indexes = calls.flatMap(({ key }, i) => (key[0] === project ? [i] : []));
    provide(indexes.map((i) => calls[i]!)).forEach((result, i) => (results[indexes[i]!] = result));
  }
  return results;
}
