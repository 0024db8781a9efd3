/**
 * `ns.f()` hands `f` the whole module as `this`, and the checker looks at it if `f` has a `this`
 * parameter or predicate. This tells from a declaration's syntax that no call of it has one, or where else to look.
 */
import { ownedBy, type Sources, sourcesOfAll } from "./sources.js";
import { type ES, type Node, rootNameOf, withoutParentheses } from "./tree.js";

/** The names that the call signatures come from. Undefined if one of them may take a `this`. */
export function signatureSources(node: Node): Sources {
  switch (node.type) {
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "TSFunctionType":
    case "TSCallSignatureDeclaration":
      return takesThis(node.params) || narrowsThis(node.returnType) ? undefined : [];
    case "VariableDeclarator": {
      const source = node.id.typeAnnotation ?? node.init;
      return node.id.type === "Identifier" && source ? signatureSources(source) : undefined;
    }
    case "TSTypeAnnotation":
    case "TSParenthesizedType":
      return signatureSources(node.typeAnnotation);
    case "TSTypeAliasDeclaration":
      return ownedBy(node, signatureSources(node.typeAnnotation));
    case "TSInterfaceDeclaration":
      return ownedBy(node, sourcesOfAll(signatureSources, [...node.extends, ...node.body.body]));
    case "TSTypeLiteral":
      return sourcesOfAll(signatureSources, node.members);
    case "TSUnionType":
    case "TSIntersectionType":
      return sourcesOfAll(signatureSources, node.types);
    case "ParenthesizedExpression":
      return signatureSources(withoutParentheses(node));
    case "TSAsExpression":
      return signatureSources(node.typeAnnotation);
    case "ExportDefaultDeclaration":
      return signatureSources(node.declaration);
    case "TSTypeReference":
      // `x as const` has the type of x.
      return rootNameOf(node.typeName) === "const" ? undefined : [{ ...node, typeArguments: null }];
    case "TSInterfaceHeritage":
    case "TSImportType":
      return [{ ...node, typeArguments: null }];
    case "TSTypeQuery":
      return signatureSources(node.exprName);
    case "Identifier":
    case "TSQualifiedName":
      return [node];
    case "MemberExpression":
      return !node.computed && node.object.type === "Identifier" ? [node] : undefined;
    // No call goes through these.
    case "TSPropertySignature":
    case "TSMethodSignature":
    case "TSIndexSignature":
    case "TSConstructSignatureDeclaration":
    case "TSConstructorType":
    case "TSUndefinedKeyword":
    case "TSNullKeyword":
    case "TSAnyKeyword":
      return [];
    default:
      return undefined;
  }
}

function takesThis([first]: readonly ES.ParamPattern[]): boolean {
  if (first?.type !== "Identifier" || first.name !== "this") return false;
  const type = first.typeAnnotation?.typeAnnotation.type;
  return type !== "TSVoidKeyword" && type !== "TSAnyKeyword" && type !== "TSUnknownKeyword";
}

function narrowsThis(returnType: ES.TSTypeAnnotation | null | undefined): boolean {
  const type = returnType?.typeAnnotation;
  return (
    type?.type === "TSTypePredicate" &&
    (type.parameterName.type !== "Identifier" || type.parameterName.name === "this")
  );
}
