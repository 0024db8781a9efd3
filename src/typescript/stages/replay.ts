/** Errors whose wording depends on the errors before them are found again, together and in order. */
import type { Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { merges } from "../dependencies/merges.js";
import { dependOnQuotes } from "../dependencies/quoting.js";
import { options } from "../project/config.js";
import { type Project, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { linkage } from "../project/resolutions.js";
import { sourceHash } from "../project/sources.js";
import { type Results, results } from "./results.js";
import { dependOnTypes } from "./stages.js";

/** The results of all files, as one checker would give them. Null if only checking all would tell. */
export const orderedResults: Query<Project, Results | null> = query({
  name: "orderedResults",
  describe: () => "checking the files that have errors, in their order",
  provide: async (cx, project) => {
    const alone = cx.get(results, [project, "semantics"]);
    const checker = cx.service(Checker);
    const files = checker.compiler.rules.filesToReplay(alone);
    cx.get(options, project);
    cx.get(program, project);
    for (const file of files) sourceHash(cx, file);
    const replayed = await (await checker.program(project)).replay(files);
    cx.later((then) => {
      for (const structure of [linkage, merges]) then.get<Project, unknown>(structure, project);
      for (const [file, result] of alone.filter(([name]) => files.includes(name))) {
        dependOnTypes(then, [project, file], result);
        dependOnQuotes(then, [project, file], (replayed?.get(file) ?? result).diagnostics);
      }
    });
    if (replayed === undefined) return null;
    return alone.flatMap(([file, result]) => {
      const { diagnostics } = replayed.get(file) ?? result;
      return diagnostics.length > 0 ? [[file, { diagnostics }] as const] : [];
    });
  },
});
