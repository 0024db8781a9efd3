/** The surface of each member of a simple namespace: see `namespaces.ts`. */
import { declarationKey, type DeclarationKey } from "./declaration-key.js";
import { type Declaration } from "./model.js";
import { type SimpleNamespace } from "./namespaces.js";
import { signatureSources } from "./receivers.js";
import { mentionsIn, referencesOf } from "./references.js";
import type { Group } from "./statements.js";
import { codeOf, type SurfaceWriter, writePiece } from "./surface-writer.js";

/** @param exportedAs The names by which the file exports the namespace. */
export function buildNamespaceMembers(
  writer: SurfaceWriter,
  namespace: DeclarationKey,
  group: Group,
  simple: SimpleNamespace,
  exportedAs: readonly string[] | undefined,
): void {
  const { statements } = writer;
  const { id, block } = group;
  const keyOf = (name: string): DeclarationKey =>
    declarationKey({ of: "namespace", namespace, name });
  for (const [name, { pieces }] of simple.members) {
    const nodes = pieces.map(({ node }) => node);
    const tokens = writer.tokens();
    // An initializer counts even under a written type, since it narrows for the other members.
    for (const piece of pieces) writePiece(tokens, piece, true);
    writer.onPart?.({ declaration: keyOf(name) }, nodes, tokens.omitted);
    const found = mentionsIn(nodes, statements, tokens.omitted);
    const locals = [
      ...[...found.free.keys()].filter((other) => simple.members.has(other)).map(keyOf),
      // The factory may be another member.
      ...(found.hasJsx ? [namespace] : []),
      ...writer.narrowersOf(found, group.pieces.at(-1)!.flowBefore),
      ...(block
        ? [declarationKey({ of: "module", specifier: block.specifier, name: undefined })]
        : []),
    ];
    const named = referencesOf(found, statements, { locals, isInBlock: id.of !== "file" });
    const siblings = simple.global !== undefined && {
      siblings: { namespace: simple.global, names: [...new Set([name, ...found.free.keys()])] },
    };
    const isExported = simple.isAmbient || pieces.every(({ form }) => form.startsWith("export"));
    const isCallPlain = nodes.every((node) => signatureSources(node)?.length === 0);
    const declaration: Declaration = {
      kinds: [...new Set(pieces.map(({ kind }) => kind))],
      forms: [],
      sourceOrder: nodes.map(({ start }) => start),
      ...writer.surface(nodes, tokens, [exportedAs, simple.head], {
        ...named,
        ...siblings,
      }),
      ...codeOf(tokens, []),
      ...(block && { within: { request: block.request } }),
      ...(isExported && { isExportedMember: true }),
      ...(!isCallPlain && { takesReceiver: "unknown" }),
    };
    writer.addUnrecorded(keyOf(name), nodes[0]!.start, declaration);
  }
}
