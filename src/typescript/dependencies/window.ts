/** A global variable that is named like a member of `Window` may leave nothing of their intersection. */
import type { Context } from "../../query/define.js";
import { entry, imports, memberFacts } from "../project/sources.js";
import type { Merges } from "./merges.js";

/** At least the names of its members, by `nameCode`. Undefined if it inherits from what is not global. */
export function windowMembers(cx: Context, globals: Merges["globals"]): Set<number> | undefined {
  const types = new Set(["Window", "WorkerGlobalScope"]);
  const files = new Set<string>();
  for (const type of types) {
    for (const [file, key] of globals.get(type) ?? []) {
      const { baseTypes } = cx.get(entry, [file, key]).declaration!;
      if (baseTypes === "unknown" || baseTypes?.imports.length) return undefined;
      if (baseTypes?.locals.length && cx.get(imports, file).isModule) return undefined;
      for (const name of baseTypes?.globals ?? []) types.add(name);
      files.add(file);
    }
  }
  const facts = cx.getAll(memberFacts, [...files]);
  return new Set(facts.flatMap((one) => [...one.spelledInSurfaces, ...one.declaredInSurfaces]));
}
