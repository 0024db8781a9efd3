/**
 * `ns.f()` hands `f` the whole module as `this`, and the checker looks at it if `f` has a `this`
 * parameter. This tells from a declaration's syntax that no call of it has one, or where else to look.
 */
import { type ES, type Node, withoutParentheses } from "./tree.js";

/** The names that the call signatures come from. Undefined if one of them may take a `this`. */
export function signatureSources(node: Node): Node[] | undefined {
  switch (node.type) {
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "TSFunctionType":
    case "TSCallSignatureDeclaration":
      return takesThis(node.params) ? undefined : [];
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
      return ownedBy(node, ofAll([...node.extends, ...node.body.body]));
    case "TSTypeLiteral":
      return ofAll(node.members);
    case "TSUnionType":
    case "TSIntersectionType":
      return ofAll(node.types);
    case "ParenthesizedExpression":
      return signatureSources(withoutParentheses(node));
    case "TSAsExpression":
      return signatureSources(node.typeAnnotation);
    case "ExportDefaultDeclaration":
      return signatureSources(node.declaration);
    case "TSTypeReference":
      // `x as const` has the type of x.
      return nameOf(node) === "const" ? undefined : [{ ...node, typeArguments: null }];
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

function ofAll(nodes: readonly Node[]): Node[] | undefined {
  const sources = nodes.map(signatureSources);
  return sources.includes(undefined) ? undefined : (sources as Node[][]).flat();
}

/** A type parameter may stand for any function. */
function ownedBy(
  { typeParameters }: ES.TSTypeAliasDeclaration | ES.TSInterfaceDeclaration,
  sources: Node[] | undefined,
): Node[] | undefined {
  const isParameter = (source: Node): boolean =>
    typeParameters?.params.some(({ name }) => name.name === nameOf(source)) === true;
  return sources?.some(isParameter) ? undefined : sources;
}

function nameOf(node: Node): string | undefined {
  const name =
    node.type === "TSTypeReference"
      ? node.typeName
      : node.type === "TSInterfaceHeritage"
        ? node.expression
        : node;
  return name.type === "Identifier" ? name.name : undefined;
}

function takesThis([first]: readonly ES.ParamPattern[]): boolean {
  if (first?.type !== "Identifier" || first.name !== "this") return false;
  const type = first.typeAnnotation?.typeAnnotation.type;
  return type !== "TSVoidKeyword" && type !== "TSAnyKeyword" && type !== "TSUnknownKeyword";
}
