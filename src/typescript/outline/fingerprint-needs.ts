/**
 * What a fingerprint must read of a declaration beside the type that is inferred. Most need none of its
 * syntax, which spares 7.1 sending the file's tree. `compiler/types/heads.ts` says what syntax counts.
 */
import { returnsSome } from "./bodies.js";
import type { FingerprintNeeds } from "./model.js";
import { contains, type ES, type Node } from "./tree.js";

type Needs = { readonly needs?: FingerprintNeeds };

export const NEEDS_SYNTAX: Needs = { needs: "syntax" };

export function needsOfValue(value: Node): Needs {
  return mayHaveHead(value) ? NEEDS_SYNTAX : {};
}

/** Its signature is among the tokens of its surface, and so only what that leaves open is asked. */
export function needsOfFunction({ params, returnType, typeParameters, body }: ES.Function): Needs {
  const parameters = params.map((node) =>
    node.type === "TSParameterProperty" ? node.parameter : node,
  );
  const inferred = parameters.filter((node) => !isNameOrWritten(node));
  const written = parameters.map((node) => (node.type === "AssignmentPattern" ? node.left : node));
  if (
    [...written, returnType, typeParameters].some((part) => part && contains(part, holdsValue)) ||
    inferred.some((node) => node.type === "AssignmentPattern" && mayHaveHead(node.right)) ||
    (!returnType && returnsSome(body!, mayHaveHead))
  )
    return NEEDS_SYNTAX;
  return inferred.length > 0 ? { needs: inferred.map((node) => parameters.indexOf(node)) } : {};
}

function isNameOrWritten(parameter: Node): boolean {
  const target = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
  return (
    parameter.type === "Identifier" ||
    ("typeAnnotation" in target && Boolean(target.typeAnnotation))
  );
}

/** Through such a node, a written type may depend on a default value or on the body. */
function holdsValue(node: Node): boolean {
  return node.type === "TSTypeQuery" || ("computed" in node && node.computed);
}

function mayHaveHead(node: Node | null): boolean {
  switch (node?.type) {
    case "TSAsExpression":
    case "TSTypeAssertion":
    case "ArrowFunctionExpression":
    case "FunctionExpression":
    case "ObjectExpression":
      return true;
    case "ChainExpression":
    case "ParenthesizedExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
      return mayHaveHead(node.expression);
    case "UnaryExpression":
    case "UpdateExpression":
      return mayHaveHead(node.argument);
    case "ArrayExpression":
      return node.elements.some(mayHaveHead);
    default:
      return false;
  }
}
