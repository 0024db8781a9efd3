/** One type of a global namespace. Taken whole, one such as `NodeJS` leads to nearly all other globals. */
import type { Context } from "../../query/define.js";
import { declarationKey } from "../outline/declaration-key.js";
import { NO_TYPE_MEMBERS } from "../outline/model.js";
import type { Project } from "../project/keys.js";
import { entry } from "../project/sources.js";
import { Edges, type Site, type SurfaceKeys } from "./edges.js";
import { merges } from "./merges.js";

export function globalMemberEdges(
  cx: Context,
  project: Project,
  [use, namespace, name]: SurfaceKeys["globalMember"],
): Edges {
  const { globals, joinedGlobals, augmented } = cx.get(merges, project);
  const whole = (): Edges => new Edges().expose("global", "type", namespace);
  // Such a piece may be a member of the namespace, and not a block of it.
  if (joinedGlobals.has(namespace)) return whole();
  const edges = new Edges();
  const members: Site[] = [];
  const sites = globals.get(namespace) ?? [];
  const allKinds = cx.getAll(entry, sites).flatMap(({ declaration }) => declaration!.kinds);
  const hasVariable = allKinds.includes("variable");
  // Of two files whose declarations conflict, the later loses all that it has of that name.
  const mayConflict = allKinds.some((kind) => kind !== "namespace" && kind !== "interface");
  for (const [file, key] of sites) {
    const { hasMemberSurfaces, kinds, forms, holdsValues } = cx.get(entry, [
      file,
      key,
    ]).declaration!;
    const merged = augmented.get(file)?.byDeclaration.get(key) ?? [];
    if (merged.some((site) => !sites.some((own) => String(own) === String(site)))) return whole();
    if (!hasMemberSurfaces && !kinds.every((kind) => NO_TYPE_MEMBERS.has(kind))) return whole();
    // A namespace that is a value does not merge with a variable.
    if (hasMemberSurfaces && holdsValues === undefined && hasVariable) return whole();
    if (mayConflict) edges.note(file, kinds, forms, holdsValues);
    const member: Site = [file, declarationKey({ of: "namespace", namespace: key, name })];
    if (hasMemberSurfaces && cx.get(entry, member).declaration) members.push(member);
  }
  // The error for a member that is missing suggests another.
  return use === "member" && members.length === 0 ? whole() : edges.sites(members);
}
