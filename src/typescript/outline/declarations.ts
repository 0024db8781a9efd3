/** Builds the surface of each top-level name. */
import { buildComments, UNKNOWN_LEADS } from "./comment-types.js";
import { declarationKey, type DeclarationKey, EXPORT_ASSIGNMENT } from "./declaration-key.js";
import { extendedBy } from "./flow.js";
import { buildInferred } from "./inferred-parts.js";
import { InferredTypes } from "./inferred.js";
import { hasRequire } from "./javascript-names.js";
import { leadsOf } from "./leads.js";
import { buildMember, separableMembersOf } from "./member-surfaces.js";
import { listMembers, placesAmongOthers } from "./members.js";
import { type Declaration } from "./model.js";
import { buildNamespaceMembers } from "./namespace-members.js";
import { holdsValues, simpleNamespace } from "./namespaces.js";
import {
  aliasedNames,
  aliasesIn,
  canBeExtended,
  functionKindOf,
  mayNameProperty,
} from "./pieces.js";
import { mentionsIn, referencesOf } from "./references.js";
import { keepAsSpecimens } from "./specimens.js";
import type { Group, Statements } from "./statements.js";
import { codeOf, type SurfaceWriter, writePiece } from "./surface-writer.js";
import { type Node } from "./tree.js";
import { mayHaveOtherUnit } from "./units.js";

/** What the rest of the file does with a name. */
interface Surroundings {
  /** The positions of the flow statements that assign a property of it. */
  readonly extensions: readonly number[] | undefined;
  /** The names and aliases by which the file exports it. */
  readonly exportedAs: readonly string[] | undefined;
}

/** In the order of the file. */
export function declarationsIn(writer: SurfaceWriter): ReadonlyMap<DeclarationKey, Declaration> {
  const { flow, groups, javascript } = writer.statements;
  const extensions = new Map<string, number[]>();
  for (const [i, node] of flow.entries())
    for (const name of extendedBy(node))
      extensions.set(name, [...(extensions.get(name) ?? []), i + 1]);
  const exportedAs = exportedNames(writer.statements);
  for (const [key, group] of groups)
    buildNamed(writer, key, group, {
      extensions: extensions.get(key),
      exportedAs: exportedAs.get(key),
    });
  if (javascript?.docs.declaring) buildComments(writer, javascript.docs.declaring);
  return writer.finish();
}

function buildNamed(
  writer: SurfaceWriter,
  key: DeclarationKey,
  group: Group,
  { extensions: assigned, exportedAs }: Surroundings,
): void {
  const { statements } = writer;
  const { id, pieces, block } = group;
  const { javascript } = statements;
  const nodes = pieces.map(({ node }) => node);
  const apart = separableMembersOf(group, statements);
  const apartNodes = new Set<Node>([...apart.values()].flat());
  const extensions =
    (id.of === "file" && (javascript || pieces.some(canBeExtended)) && assigned) || [];
  const extended = extensions.at(-1);
  const types = new InferredTypes(statements.text, javascript);
  // A global may merge with a declaration that this file does not show.
  if (id.of === "file" && statements.isModule && !statements.isDeclarationFile)
    types.addDeclaration(pieces, extended !== undefined);
  const tokens = writer.tokens(apartNodes, types.hidden);
  keepAsSpecimens(statements.text, types, tokens);
  for (const piece of pieces) {
    writePiece(tokens, piece, extended !== undefined);
    if (piece.node.type === "ClassDeclaration") writer.members += listMembers(piece.node);
  }
  for (const node of types.shown) tokens.write(node);
  tokens.hasInferredTypes ||= extended !== undefined;
  const own = types.found.filter((syntax) => !apartNodes.has(syntax.nodes[0]!));

  writer.onPart?.({ declaration: key }, nodes, tokens.omitted);
  const visible = [...nodes, ...types.shown];
  const found = mentionsIn(visible, statements, tokens.omitted);
  // Each piece of a global stands for all that it merges with, and is a property of `globalThis`.
  if (id.of === "global" || (id.of === "file" && !statements.isModule)) {
    found.qualifiedGlobals.add(id.name);
    found.spell(id.name);
  }
  if (id.of === "module" && id.name !== undefined) found.spell(id.name);
  // Any other file may use it as a key.
  if (id.of === "file" && pieces.some(mayNameProperty))
    writer.want({ of: "assignments", name: id.name });
  // A constant is worked out with no regard to the control flow, and an alias is not worked out at all.
  const unnarrowed = [...types.constants, ...nodes.filter(isDefaultAlias)];
  const narrowed =
    unnarrowed.length > 0
      ? mentionsIn(visible, statements, new Set([...tokens.omitted, ...unnarrowed]))
      : found;
  const locals = writer.narrowersOf(narrowed, pieces.at(-1)!.flowBefore);
  if (extended && own.length === 0) locals.push(writer.want({ of: "flow", position: extended }));
  if (block)
    locals.push(declarationKey({ of: "module", specifier: block.specifier, name: undefined }));

  const positions =
    pieces.length > 1 && found.readsFlow ? pieces.map((piece) => piece.flowBefore) : [];
  const places = placesAmongOthers(nodes[0]!, apartNodes);
  const members = [...apart].map(([name, parts]) =>
    buildMember(
      writer,
      key,
      name,
      parts,
      parts.map((node) => places.get(node)!),
      group,
      types,
    ),
  );
  // The properties that those statements add have places of their own among the file's types.
  const added = own.length > 0 ? extensions.map((at) => statements.flow[at - 1]!) : [];
  const isValue = holdsValues(pieces);
  const simple = simpleNamespace(group, statements);
  const asFunction =
    id.of === "file" && statements.isModule && !javascript && !extended
      ? functionKindOf(pieces, tokens.omitted)
      : undefined;
  writer.add(key, nodes, tokens, found, {
    kinds: [...new Set(pieces.map(({ kind }) => kind)), ...(extended ? ["expando" as const] : [])],
    forms: [...new Set(pieces.map(({ form, kind }) => `${form} ${kind}`))],
    sourceOrder: [...nodes, ...added].map(({ start }) => start),
    ...writer.surface(
      visible,
      tokens,
      [exportedAs, positions],
      referencesOf(found, statements, { locals, isInBlock: id.of !== "file" }),
    ),
    ...codeOf(
      tokens,
      own.map((syntax) => buildInferred(writer, { declaration: key }, syntax, group, extended)),
    ),
    ...(isValue !== undefined && { holdsValues: isValue }),
    ...(simple && { hasMemberSurfaces: true }),
    ...(asFunction && { function: tokens.hasConditions ? "other" : asFunction }),
    ...(found.hasComputedKeys && { hasComputedKeys: true }),
    ...(members.length > 0 && { separableMembers: members }),
    ...(members.length > 0 && mayHaveOtherUnit(nodes, apartNodes) && { mayHaveOtherUnit: true }),
    ...leadsOf(group, statements),
    ...(javascript && UNKNOWN_LEADS),
    // What augments the module may merge with anything that it exports.
    ...(javascript &&
      (key === EXPORT_ASSIGNMENT || nodes.some(hasRequire)) && {
        aliasOf: referencesOf(found, statements),
      }),
    ...(block && {
      within: { request: block.request, ...(id.of === "module" && id.name && { name: id.name }) },
    }),
  });
  writer.hasUnwrittenTypes ||= tokens.hasUnwrittenTypes;
  if (!simple) return;
  writer.innerScopes.addCode(key, tokens);
  buildNamespaceMembers(writer, key, group, simple, exportedAs);
}

/** Whether a type can be named from outside shows in errors and in emitted declarations. */
function exportedNames({ exports, groups, text }: Statements): Map<string, string[]> {
  const exportedAs = new Map<string, string[]>();
  for (const [name, { local }] of exports) {
    const ways = new Map([[local ?? "", name]]);
    for (const [target, way] of ways) {
      exportedAs.set(target, [...(exportedAs.get(target) ?? []), way]);
      for (const alias of groups.get(target)?.pieces.flatMap(({ node }) => aliasesIn(node)) ?? []) {
        for (const next of aliasedNames(alias).filter((other) => !ways.has(other)))
          ways.set(next, `${way} ${text.slice(alias.start, alias.end)}`);
      }
    }
  }
  return exportedAs;
}

function isDefaultAlias(node: Node): boolean {
  return node.type === "ExportDefaultDeclaration" && node.declaration.type === "Identifier";
}
