/** The names that one piece of syntax takes or declares. */
import { isFromClause } from "./requests.js";
import { boundNames, type ES, memberName, type Node, rootNameOf, stringIn } from "./tree.js";

/** `name` is undefined for a member that no export can be. */
export function accessOf(
  node: Node,
): { owner: Node; member: Node; name: string | undefined } | undefined {
  switch (node.type) {
    case "TSQualifiedName":
      return { owner: node.left, member: node.right, name: node.right.name };
    case "JSXMemberExpression":
      return { owner: node.object, member: node.property, name: node.property.name };
    case "MemberExpression": {
      const { object: owner, property: member, computed } = node;
      return {
        owner,
        member,
        name: !computed && member.type === "Identifier" ? member.name : stringIn(member),
      };
    }
    default:
      return undefined;
  }
}

/** A key of a type such as `string` makes one, of the types of all members beside it. */
export function mayMakeIndexSignature(member: Node & { readonly key: Node }): boolean {
  const { key } = member;
  return memberName(member) === undefined && key.type !== "Literal" && rootNameOf(key) !== "Symbol";
}

/** The parts of `a.b.c`. */
export function namesIn(node: Node | null): string[] {
  if (node?.type === "TSQualifiedName") return [...namesIn(node.left), node.right.name];
  return node?.type === "Identifier" ? [node.name] : [];
}

/** Undefined unless it is a type literal with some members, all of them named and required. */
export function requiredNamesOf(type: ES.TSType): string[] | undefined {
  if (type.type !== "TSTypeLiteral" || type.members.length === 0) return undefined;
  const names = type.members.flatMap((member) =>
    "optional" in member && !member.optional ? (memberName(member) ?? []) : [],
  );
  return names.length === type.members.length ? names : undefined;
}

/** Elsewhere it is an error, and is bound in the scope of the function or the file all the same. */
export function belongsAtTopLevel(node: Node): boolean {
  const { type } = node;
  return (
    isFromClause(node) ||
    type === "ExportDefaultDeclaration" ||
    type === "TSExportAssignment" ||
    type === "TSImportEqualsDeclaration" ||
    type === "TSModuleDeclaration" ||
    type === "TSNamespaceExportDeclaration"
  );
}

/** `values` and `types` are the names that surely have that meaning. */
export function declaredBy(
  statements: readonly (Node | null)[],
): Record<"values" | "types" | "all", string[]> {
  const values: string[] = [];
  const types: string[] = [];
  const others: string[] = [];
  for (const statement of statements) {
    const node = statement?.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    switch (node?.type) {
      case "VariableDeclaration":
        for (const { id } of node.declarations) boundNames(id, values);
        break;
      case "FunctionDeclaration":
      case "TSDeclareFunction":
        boundNames(node.id, values);
        break;
      case "ClassDeclaration":
      case "TSEnumDeclaration":
        boundNames(node.id, values);
        boundNames(node.id, types);
        break;
      case "TSInterfaceDeclaration":
      case "TSTypeAliasDeclaration":
        types.push(node.id.name);
        break;
      case "TSImportEqualsDeclaration":
        others.push(node.id.name);
    }
  }
  return { values, types, all: others.length > 0 ? [...values, ...others] : values };
}
