/** Errors that depend on a few files before them are found again, together with those and in order. */
import type { Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { merges } from "../dependencies/merges.js";
import { dependOnQuotes } from "../dependencies/quoting.js";
import { options } from "../project/config.js";
import { type Project, query } from "../project/keys.js";
import { Lookups } from "../project/lookups.js";
import { program } from "../project/program.js";
import { linkage } from "../project/resolutions.js";
import { sourceHash } from "../project/sources.js";
import { inProgramOrder, type Results, results } from "./results.js";
import { dependOnTypes } from "./stages.js";

/** The results of all files, as one checker would give them. Null if only checking all would tell. */
export const orderedResults: Query<Project, Results | null> = query({
  name: "orderedResults",
  describe: () => "checking a few files together, in their order",
  provide: async (cx, project) => {
    const alone = cx.get(results, [project, "semantics"]);
    cx.get(options, project);
    const ordered = inProgramOrder(alone, cx.get(program, project).files);
    const { checked, isExact } = await (await cx.service(Checker).program(project)).replay(ordered);
    cx.service(Lookups).noteResult();
    cx.later((then) => {
      for (const structure of [linkage, merges]) then.get<Project, unknown>(structure, project);
      for (const [file, result] of alone.filter(([name]) => checked.has(name))) {
        sourceHash(then, file);
        dependOnTypes(then, [project, file], result);
        const { diagnostics } = checked.get(file) ?? result;
        dependOnQuotes(then, [project, file], { ...result, diagnostics });
      }
    });
    if (!isExact) return null;
    return alone.flatMap(([file, result]) => {
      const { diagnostics } = checked.get(file) ?? result;
      return diagnostics.length > 0 ? [[file, { diagnostics }] as const] : [];
    });
  },
});
