/** The other declarations that decide one side of a declaration, such as its bases. */
import { memberSources } from "./inheritance.js";
import { Meaning } from "./mentions.js";
import type { Declaration, Lead, References } from "./model.js";
import { aliasesIn } from "./pieces.js";
import { signatureSources } from "./receivers.js";
import { mentionsIn, referencesOf } from "./references.js";
import { canBeFollowed, type Sources, sourcesOfAll } from "./sources.js";
import type { Group, Statements } from "./statements.js";
import type { Node } from "./tree.js";
import { unitSources } from "./units.js";

export function leadsOf(
  group: Group,
  file: Statements,
): Pick<Declaration, "baseTypes" | "aliasOf" | "takesReceiver" | "mayBeUnit"> {
  const nodes = group.pieces.map(({ node }) => node);
  const aliases = nodes.flatMap(aliasesIn);
  const baseTypes = follow(memberSources, nodes, group, file);
  const takesReceiver = follow(signatureSources, nodes, group, file);
  // A variable beside a type of its name, as `Map` is, constructs that type.
  const isType = (group.meaning & Meaning.Type) !== 0;
  const ofType = nodes.filter(({ type }) => !isType || type !== "VariableDeclarator");
  const mayBeUnit = follow(unitSources, ofType, group, file);
  return {
    ...(baseTypes && { baseTypes }),
    ...(aliases.length > 0 && { aliasOf: namedBy(aliases, group, file) }),
    ...(takesReceiver && { takesReceiver }),
    ...(mayBeUnit && { mayBeUnit }),
  };
}

/** Undefined if the nodes have no such source. @param group The declaration that they stand in. */
export function follow(
  sourcesOf: (node: Node) => Sources,
  nodes: readonly Node[],
  group: Group,
  file: Statements,
): Lead | undefined {
  const sources = sourcesOfAll(sourcesOf, nodes);
  const isImported = (name: string): boolean => file.bindings.has(name);
  if (!sources?.every((source) => canBeFollowed(source, isImported))) return "unknown";
  if (sources.length === 0) return undefined;
  const mayBeNarrowed = group.pieces.at(-1)!.flowBefore > 0 && mentionsIn(sources, file).readsFlow;
  return mayBeNarrowed ? "unknown" : namedBy(sources, group, file);
}

function namedBy(nodes: readonly Node[], { id }: Group, file: Statements): References {
  return referencesOf(mentionsIn(nodes, file), file, { isInBlock: id.of !== "file" });
}
