/** The code behind one inferred type, which stands for that type where it has no fingerprint. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { constructorNames } from "./bodies.js";
import { mayBeEvaluated, mayBeSilenced } from "./circles.js";
import { NEEDS_SYNTAX } from "./fingerprint-needs.js";
import { type InferredSyntax } from "./inferred.js";
import { type Mentions, sortedCodes } from "./mentions.js";
import { type InferredPart, NO_REFERENCES } from "./model.js";
import { mentionsIn, referencesOf } from "./references.js";
import type { Group, Piece } from "./statements.js";
import { type PartObserver, type SurfaceWriter, writePiece } from "./surface-writer.js";
import { type ClassMember, type Node } from "./tree.js";

const MAY_SEE_CLASS = /\b(?:this|super|new\s*\.)|#|\\u/;

/** @param extended The position of the last flow statement that assigns a property of it. */
export function buildInferred(
  writer: SurfaceWriter,
  owner: Parameters<PartObserver>[0],
  { nodes, voidBody, ...traits }: InferredSyntax,
  { pieces }: Group,
  extended?: number,
): InferredPart {
  const { text, javascript } = writer.statements;
  const isSilenced = nodes.some(({ start, end }) => mayBeSilenced(text, start, end));
  const facts = {
    ...traits,
    // Any comment may give a type.
    ...(javascript && NEEDS_SYNTAX),
    ...(isSilenced && { mayBeSilenced: true as const }),
  };
  if (voidBody) {
    const hash = mayBeEvaluated(voidBody) ? hashOf(text.slice(voidBody.start, voidBody.end)) : "";
    return { ...facts, isVoid: true, hash, references: NO_REFERENCES, spelled: [] };
  }

  const tokens = writer.tokens();
  const piece = pieces.find(({ node }) => node === nodes[0]);
  if (piece) writePiece(tokens, piece, extended !== undefined);
  else if (tokens.docs) for (const node of nodes) tokens.write(node);
  else for (const node of nodes) tokens.member(node as ClassMember);
  writer.innerScopes.addCode(owner.declaration, tokens);
  writer.onPart?.(owner, nodes, tokens.omitted);
  const keys = nodes.flatMap((node) => ("key" in node ? [node.key] : []));
  const found = mentionsIn(nodes, writer.statements, new Set([...tokens.omitted, ...keys]));
  const { flowBefore } = piece ?? pieces.at(-1)!;
  const locals = writer.narrowersOf(found, flowBefore);
  // The checker looks into a statement that narrows nothing too, and that may close a circle.
  if (found.readsFlow && flowBefore > 0)
    locals.push(writer.want({ of: "flow", position: flowBefore }));
  if (extended) locals.push(writer.want({ of: "flow", position: extended }));
  const isSelfContained = !tokens.docs && seesOnlyItself(nodes, pieces, found, text);
  return {
    ...facts,
    ...(isSelfContained && { isSelfContained }),
    ...writer.surface(
      nodes,
      tokens,
      [tokens.spelling],
      referencesOf(found, writer.statements, { locals }),
    ),
    spelled: sortedCodes(found.spelled, found.declared),
  };
}

function seesOnlyItself(
  nodes: readonly Node[],
  pieces: readonly Piece[],
  { free }: Mentions,
  text: string,
): boolean {
  const [owner, other] = pieces.map(({ node }) => node);
  if (owner?.type !== "ClassDeclaration" || owner.typeParameters || other) return false;
  // A getter may take its type from a setter of another spelling.
  const isAccessor = (node: Node): boolean =>
    node.type === "MethodDefinition" && node.kind !== "method";
  return (
    !nodes.some(
      (node) => isAccessor(node) || MAY_SEE_CLASS.test(text.slice(node.start, node.end)),
    ) &&
    (free.size === 0 || ![...constructorNames(owner.body)].some((name) => free.has(name)))
  );
}
