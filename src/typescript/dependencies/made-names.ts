/**
 * Nearly every library has a type that can make any name from strings, and so reach any non-public
 * member. Where the compiler tells which names it has really made, only those count.
 */
import { BUILD } from "../../package-info.js";
import { defineInput, type Input, type Query } from "../../query/define.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { memberFacts } from "../project/sources.js";

/** All that were made for any result of the project, by `nameCode`. Null if that record is lost. */
export const madeNames: Input<Project, ReadonlySet<number> | null> = defineInput({
  name: "madeNames",
  version: BUILD,
  describe: () => "noting the names that the checker has made",
  initial: (): ReadonlySet<number> | null => new Set(),
});

/** It is eager, since nearly every edit makes some new name, and nearly none is a member's. */
export const madeMembers: Query<ProjectFile, number[]> = query({
  name: "madeMembers",
  describe: ([, file]) =>
    `finding the non-public members of ${file} whose names the checker has made`,
  eager: true,
  provide: (cx, [project, file]) => {
    const made = cx.get(madeNames, project);
    const codes = cx.get(memberFacts, file).separable.map(({ code }) => code);
    return codes.filter((code) => made?.has(code) ?? true);
  },
});
