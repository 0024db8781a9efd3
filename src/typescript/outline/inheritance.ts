/**
 * The checker holds inherited members, private ones too, to an index signature of the type that inherits
 * them. This tells from a declaration's syntax which names its members, or its instances', come from.
 */
import { ownedBy, type Sources, sourcesOfAll } from "./sources.js";
import type { ES, Node } from "./tree.js";

/** Undefined if they may come from any class. */
export function memberSources(node: Node): Sources {
  switch (node.type) {
    case "ClassDeclaration":
      return node.superClass ? memberSources(node.superClass) : [];
    case "TSInterfaceDeclaration":
      return ownedBy(node, sourcesOfAll(memberSources, [...node.extends, ...node.body.body]));
    case "TSTypeAliasDeclaration":
      return ownedBy(node, memberSources(node.typeAnnotation));
    case "TSConstructSignatureDeclaration":
    case "TSConstructorType":
      return node.returnType ? ownedBy(node, memberSources(node.returnType)) : [];
    case "VariableDeclarator":
      return node.id.type === "Identifier" && node.id.typeAnnotation
        ? memberSources(node.id.typeAnnotation)
        : undefined;
    // A name within it may mean any of its declarations.
    case "TSModuleDeclaration":
      return sourcesOfAll(memberSources, declarationsIn(node));
    case "TSTypeAnnotation":
    case "TSParenthesizedType":
      return memberSources(node.typeAnnotation);
    case "TSTypeLiteral":
      return sourcesOfAll(memberSources, node.members);
    case "TSUnionType":
    case "TSIntersectionType":
      return sourcesOfAll(memberSources, node.types);
    // What type arguments bring in comes out only through a type parameter, which may be anything.
    case "TSTypeReference":
    case "TSInterfaceHeritage":
      return [{ ...node, typeArguments: null }];
    case "Identifier":
      return [node];
    case "MemberExpression":
      return node.computed ? undefined : [node];
    case "ExportDefaultDeclaration":
      return memberSources(node.declaration);
    // These have no members that are not public.
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "TSEnumDeclaration":
    case "TSPropertySignature":
    case "TSMethodSignature":
    case "TSIndexSignature":
    case "TSCallSignatureDeclaration":
    case "TSFunctionType":
    case "TSMappedType":
    case "TSTypeOperator":
    case "TSLiteralType":
      return [];
    default:
      return node.type.endsWith("Keyword") && node.type !== "TSIntrinsicKeyword" ? [] : undefined;
  }
}

/** The node, and all that is declared within it if it is a namespace. */
export function withInnerDeclarations(node: Node): Node[] {
  const inner = node.type === "TSModuleDeclaration" ? declarationsIn(node) : [];
  return [node, ...inner.flatMap(withInnerDeclarations)];
}

function declarationsIn({ body }: ES.TSModuleDeclaration | ES.TSGlobalDeclaration): Node[] {
  return (body?.body ?? []).flatMap((statement): Node[] => {
    const node =
      (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
    return node.type === "VariableDeclaration" ? node.declarations : [node];
  });
}
