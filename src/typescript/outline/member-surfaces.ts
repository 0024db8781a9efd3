/** The surface of a member that may stand apart from its class: see `members.ts`. */
import { type DeclarationKey } from "./declaration-key.js";
import { buildInferred } from "./inferred-parts.js";
import { InferredTypes } from "./inferred.js";
import { follow } from "./leads.js";
import { isRequired, separableMembers } from "./members.js";
import { type Member, spellingCode } from "./model.js";
import { mentionsIn, referencesOf } from "./references.js";
import type { Group, Statements } from "./statements.js";
import { codeOf, type SurfaceWriter } from "./surface-writer.js";
import { type ClassMember, isMethod } from "./tree.js";
import { unitSources } from "./units.js";

/** Only in a module: the first declaration of a global, which gives its modifiers, may be elsewhere. */
export function separableMembersOf(
  { id, pieces }: Group,
  statements: Statements,
): Map<string, ClassMember[]> {
  const [first, ...others] = pieces;
  const isAlone = others.every(({ kind }) => kind !== "class");
  return id.of === "file" &&
    statements.isModule &&
    !statements.javascript &&
    isAlone &&
    first!.node.type === "ClassDeclaration"
    ? separableMembers(first!.node, statements.text)
    : new Map();
}

/** @param places See `placesAmongOthers`. */
export function buildMember(
  writer: SurfaceWriter,
  owner: DeclarationKey,
  name: string,
  nodes: readonly ClassMember[],
  places: readonly number[],
  group: Group,
  types: InferredTypes,
): Member {
  const { flowBefore } = group.pieces.at(-1)!;
  const mayBeUnit = follow(unitSources, nodes, group, writer.statements);
  const tokens = writer.tokens(undefined, types.hidden);
  for (const node of nodes) tokens.member(node);
  tokens.memberSpans.push([name, 0, tokens.written.length]);
  writer.onPart?.({ declaration: owner, member: name }, nodes, tokens.omitted);
  // Its own name does not count as spelled, or it would never stand apart.
  const skipped = new Set([...tokens.omitted, ...nodes.map(({ key }) => key)]);
  const found = mentionsIn(nodes, writer.statements, skipped);
  writer.record(`${owner}.${name}`, tokens, found);
  writer.hasUnwrittenTypes ||= tokens.hasUnwrittenTypes;
  return {
    name,
    code: spellingCode(name, writer.statements.file),
    isStatic: nodes[0]!.static,
    isProtected: nodes.some(({ accessibility }) => accessibility === "protected"),
    place: places[0]!,
    isRequired: nodes.every(isRequired),
    ...(mayBeUnit && { mayBeUnit }),
    ...codeOf(
      tokens,
      types.found
        .filter((syntax) => syntax.nodes[0] === nodes[0])
        .map((syntax) =>
          buildInferred(writer, { declaration: owner, member: name }, syntax, group),
        ),
    ),
    ...(tokens.hasInferredTypes &&
      !nodes.every((node) => isMethod(node) && node.kind === "method") && { isInferred: true }),
    sourceOrder: nodes.map(({ start }) => start),
    ...writer.surface(
      nodes,
      tokens,
      [places],
      referencesOf(found, writer.statements, { locals: writer.narrowersOf(found, flowBefore) }),
    ),
  };
}
