/** The ties (`ties.ts`) that need no second opinion. */
import { type Checker, ts, type TS } from "./api.js";
import type { Type } from "./internals.js";
import { isUnderWrittenType, unitOf } from "./units.js";

const SEARCHED_DEPTH = 4;

/** Whether only a name could tell the two apart. */
export function areAlike(checker: Checker, one: Type, other: Type): boolean {
  return checker.internals.isTypeIdenticalTo(one, other) && fitSameRecords(checker, one, other, 0);
}

/** The checker takes an interface for identical to a literal type, but only that fits a `Record<string, T>`. */
function fitSameRecords(checker: Checker, first: TS.Type, second: TS.Type, depth: number): boolean {
  if (first === second || depth > SEARCHED_DEPTH) return true;
  const [one, other] = [first.getNonNullableType(), second.getNonNullableType()];
  const { isObjectTypeWithInferableIndex: fits } = checker.internals;
  if (one.isUnion() && other.isUnion())
    return one.types.filter(fits).length === other.types.filter(fits).length;
  const innerOf = (type: TS.Type): TS.Type[] =>
    checker.isArrayLikeType(type)
      ? [type.getNumberIndexType() ?? type]
      : [
          ...type.getCallSignatures().map((signature) => signature.getReturnType()),
          ...one.getProperties().flatMap(({ escapedName }) => {
            const member = type.getProperties().find((own) => own.escapedName === escapedName);
            return member ? checker.getTypeOfSymbol(member) : type;
          }),
        ];
  if (fits(one) !== fits(other)) return false;
  const others = innerOf(other);
  return innerOf(one).every((inner, i) =>
    fitSameRecords(checker, inner, others[i] ?? inner, depth + 1),
  );
}

/** Whether every checker makes the two in the same order, since they come from literals or functions of one unit. */
export function areMadeTogether(one: Type, other: Type): boolean {
  const [first, second] = [one, other].map(expressionOf);
  if (first && second && ownerOf(first) === ownerOf(second)) return true;
  // For the sake of another file, the checker may take the declarations of a function in any order.
  const closedUnits = (type: Type): TS.Node[] =>
    expressionsIn(type)
      .filter((node) => isUnderWrittenType(node) || ts.isExpressionStatement(unitOf(node)))
      .map(unitOf);
  const units = closedUnits(one);
  return units.length > 0 && closedUnits(other).some((unit) => units.includes(unit));
}

function expressionOf({ symbol, objectFlags = 0 }: Type): TS.Node | undefined {
  const node = symbol?.valueDeclaration;
  if (!node || objectFlags & ts.ObjectFlags.Instantiated) return undefined;
  const isOne =
    ts.isObjectLiteralExpression(node) || ts.isArrowFunction(node) || ts.isFunctionExpression(node);
  return isOne ? node : undefined;
}

function expressionsIn(type: Type, depth = 0): TS.Node[] {
  const node = expressionOf(type);
  if (node) return [node];
  return depth < SEARCHED_DEPTH
    ? partsOf(type).flatMap((part) => expressionsIn(part, depth + 1))
    : [];
}

/** The nearest declaration that code can name. */
function ownerOf(node: TS.Node): TS.Node {
  const hasName = (outer: TS.Node): boolean =>
    ts.isVariableDeclaration(outer) ||
    ts.isParameter(outer) ||
    ts.isFunctionDeclaration(outer) ||
    ts.isClassElement(outer);
  return ts.findAncestor(node, hasName) ?? unitOf(node);
}

/** Those that the checker has worked out, so it is safe in the midst of a check. */
export function partsOf(type: Type): readonly Type[] {
  return type.aliasTypeArguments ?? type.types ?? type.resolvedTypeArguments ?? [];
}
