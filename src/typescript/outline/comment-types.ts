/** One surface for all the types that the comments of a JavaScript file declare or import. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { COMMENTS } from "./declaration-key.js";
import { mentionDocs } from "./javascript-names.js";
import { Mentions } from "./mentions.js";
import { type Declaration } from "./model.js";
import { referencesOf } from "./references.js";
import { type SurfaceWriter } from "./surface-writer.js";
import { forEachChild, type Node } from "./tree.js";

/** In JavaScript a comment may say any of these. */
export const UNKNOWN_LEADS = {
  baseTypes: "unknown",
  takesReceiver: "unknown",
  mayBeUnit: "unknown",
} as const;

export function buildComments(writer: SurfaceWriter, tags: string): void {
  const found = new Mentions(writer.statements);
  mentionDocs(tags, found);
  for (const code of found.spelled) writer.spelled.add(code);
  const references = referencesOf(found, writer.statements, {
    locals: writer.narrowersOf(found, writer.statements.flow.length),
  });
  const { body, javascript } = writer.statements;
  // Where they stand decides the order of their types in a union.
  const starts = [...javascript!.docs.before].flatMap(([start, one]) =>
    tags.includes(one) ? [start - 1] : [],
  );
  const declaration: Declaration = {
    ...UNKNOWN_LEADS,
    kinds: ["alias"],
    forms: [],
    sourceOrder: starts,
    hash: hashOf(`${writer.header} ${tags} ${starts.map((at) => surroundingsOf(at, body))}`),
    references,
    aliasOf: references,
  };
  writer.addUnrecorded(COMMENTS, 0, declaration);
}

/** The kinds of the nodes around a comment that ends at this offset. They decide which scope has its types. */
function surroundingsOf(at: number, nodes: readonly Node[]): string {
  const node = nodes.find(({ start, end }) => start <= at && at < end);
  if (node === undefined) return "";
  const children: Node[] = [];
  forEachChild(node, (child) => children.push(child));
  const host = children.find(({ start }) => start === at + 1);
  return `${node.type} ${host?.type ?? surroundingsOf(at, children)}`;
}
