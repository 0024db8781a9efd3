/**
 * A namespace's surface has all that is in it. In a simple one each name has a surface of its own too,
 * for the code that takes only that member.
 */
import { isEntangled } from "./bodies.js";
import { aliasesIn } from "./pieces.js";
import { type Group, type Piece, Statements } from "./statements.js";
import { type ES, type Node, NotUnderstood } from "./tree.js";

export interface SimpleNamespace {
  /** Its keywords, which bear on each member. */
  readonly head: string;
  /** All its members are exported, whether they say so or not. */
  readonly isAmbient: boolean;
  readonly members: ReadonlyMap<string, Group>;
}

/** Undefined unless it is one block that only declares names, and merges with nothing that has members. */
export function simpleNamespace(
  { id, pieces }: Group,
  file: Statements,
): SimpleNamespace | undefined {
  const [piece, other] = pieces.filter(({ kind }) => kind !== "interface" && kind !== "typeAlias");
  if (id.of !== "file" || !file.isModule || piece?.node.type !== "TSModuleDeclaration" || other)
    return undefined;
  // A library changes wholesale or not at all.
  if (/(^|\/)node_modules\//.test(file.file)) return undefined;
  const { node, form } = piece;
  if (node.id.type !== "Identifier" || !node.body || isEntangled(node.body)) return undefined;
  if (aliasesIn(node).length > 0) return undefined;
  try {
    const { flow, groups } = new Statements(file.file, file.text, node.body.body, false);
    const isSimple = flow.length === 0 && [...groups.values()].every((one) => one.id.of === "file");
    const isAmbient = node.declare || file.isDeclarationFile;
    return isSimple
      ? { head: `${form} ${node.kind} ${isAmbient}`, isAmbient, members: groups }
      : undefined;
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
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
