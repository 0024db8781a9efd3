/**
 * A namespace's surface has all that is in it. In a simple one each name has a surface of its own too,
 * for the code that takes only that member.
 */
import { isEntangled } from "./bodies.js";
import { type DeclarationKind, NO_TYPE_MEMBERS } from "./model.js";
import { aliasesIn } from "./pieces.js";
import { type Group, type Piece, Statements } from "./statements.js";
import { type ES, exportName, type Node, NotUnderstood } from "./tree.js";

const MEMBERS: ReadonlySet<Node["type"]> = new Set([
  "ClassDeclaration",
  "FunctionDeclaration",
  "TSDeclareFunction",
  "TSEnumDeclaration",
  "TSInterfaceDeclaration",
  "TSModuleDeclaration",
  "TSTypeAliasDeclaration",
  "VariableDeclaration",
] as const);
const NO_MEMBERS: ReadonlySet<DeclarationKind> = new Set(["interface", "typeAlias"]);

export interface SimpleNamespace {
  /** Its keywords, which bear on each member. */
  readonly head: string;
  /** All its members are exported, whether they say so or not. */
  readonly isAmbient: boolean;
  /** The name of a global one, to which other files may add members. */
  readonly global: string | undefined;
  readonly members: ReadonlyMap<string, Group>;
}

/** Undefined unless its blocks only declare names, and it merges with nothing that has members. */
export function simpleNamespace(
  { id, pieces }: Group,
  file: Statements,
): SimpleNamespace | undefined {
  if (id.of !== "file" && id.of !== "global") return undefined;
  const isGlobal = id.of === "global" || !file.isModule;
  // Of a global one only types are taken alone, so a value of its name is no obstacle.
  const blocks = pieces.filter(({ kind }) => !(isGlobal ? NO_TYPE_MEMBERS : NO_MEMBERS).has(kind));
  const nodes = blocks.flatMap(({ node }) =>
    isSimpleBlock(node) || (isGlobal && isListBlock(node)) ? [node] : [],
  );
  if (nodes.length === 0 || nodes.length < blocks.length) return undefined;
  const isAmbient =
    id.of === "global" || file.isDeclarationFile || nodes.every((node) => node.declare);
  // A library changes wholesale or not at all. Its globals may lead to the project's, and to all else.
  if (isGlobal ? !isAmbient : nodes.length > 1 || /(^|\/)node_modules\//.test(file.file))
    return undefined;
  try {
    const body = nodes.filter(isSimpleBlock).flatMap((node) => node.body!.body);
    const { flow, groups } = new Statements(file.file, file.text, body, false);
    if (flow.length > 0 || [...groups.values()].some((one) => one.id.of !== "file"))
      return undefined;
    for (const node of nodes.filter(isListBlock).flatMap((block) => block.body!.body)) {
      for (const { exported } of (node as ES.ExportNamedDeclaration).specifiers) {
        const name = exportName(exported);
        const group = groups.get(name) ?? {
          id: { of: "file", name },
          pieces: [],
          block: undefined,
          meaning: 0,
        };
        group.pieces.push({ node, kind: "alias", form: "export", flowBefore: 0 });
        groups.set(name, group);
      }
    }
    const head = `${blocks.map(({ form }) => form)} ${nodes.map(({ kind }) => kind)} ${isAmbient}`;
    return { head, isAmbient, global: isGlobal ? id.name : undefined, members: groups };
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

function isSimpleBlock(node: Node): node is ES.TSModuleDeclaration {
  return (
    node.type === "TSModuleDeclaration" &&
    node.id.type === "Identifier" &&
    node.body?.type === "TSModuleBlock" &&
    node.body.body.map(declarationIn).every(({ type }) => MEMBERS.has(type)) &&
    !isEntangled(node.body) &&
    aliasesIn(node).length === 0
  );
}

/** It only passes on other names, as in `namespace NodeJS { export { BufferEncoding }; }`. */
function isListBlock(node: Node): node is ES.TSModuleDeclaration {
  const isList = (statement: Node): boolean =>
    statement.type === "ExportNamedDeclaration" && !statement.declaration && !statement.source;
  return (
    node.type === "TSModuleDeclaration" &&
    node.id.type === "Identifier" &&
    node.body?.body.every(isList) === true
  );
}

/** Whether a name's namespaces make a value of it. Undefined if their own statements do not tell. */
export function holdsValues(pieces: readonly Piece[]): boolean | undefined {
  const blocks = pieces.flatMap(({ node }) => (node.type === "TSModuleDeclaration" ? [node] : []));
  const inner = blocks.flatMap(({ body }) => body?.body ?? []).map(declarationIn);
  if (inner.some(isValue)) return true;
  const isType = ({ type }: Node): boolean =>
    type === "TSInterfaceDeclaration" || type === "TSTypeAliasDeclaration";
  return blocks.length > 0 && inner.every(isType) ? false : undefined;
}

function declarationIn(statement: ES.Statement): Node {
  return (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
}

function isValue(node: Node): boolean {
  switch (node.type) {
    case "VariableDeclaration":
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "ClassDeclaration":
      return true;
    case "TSEnumDeclaration":
      return !node.const;
    default:
      return false;
  }
}
