/** The ties (`ties.ts`) that need no second opinion. */
import { type Checker, ts, type TS } from "./api.js";
import type { Type } from "./internals.js";
import { isUnderWrittenType, unitOf } from "./units.js";

const SEARCHED_DEPTH = 4;
/** Beyond these, a second opinion is cheaper. */
const MAX_PAIRS = 500;

const closedUnits = new WeakMap<Type, readonly TS.Node[]>();

/** Whether only a name could tell the two apart. */
export function areAlike(checker: Checker, one: Type, other: Type): boolean {
  return checker.internals.isTypeIdenticalTo(one, other) && fitSameRecords(checker, one, other);
}

/** The checker takes an interface for identical to a literal type, but only that fits a `Record<string, T>`. */
function fitSameRecords(checker: Checker, ...roots: [TS.Type, TS.Type]): boolean {
  const { isObjectTypeWithInferableIndex: fits } = checker.internals;
  const pairs = new Map([[roots[0], { second: roots[1], depth: 0 }]]);
  for (const [first, { second, depth }] of pairs) {
    if (pairs.size > MAX_PAIRS) return false;
    const [one, other] = [first.getNonNullableType(), second.getNonNullableType()];
    const [own, others] = [one, other].map((type) => (type.isUnion() ? type.types : [type]));
    if (own!.filter(fits).length !== others!.filter(fits).length) return false;
    if (one.isUnion() || one === other || depth === SEARCHED_DEPTH) continue;
    const inner = innerTypesOf(checker, other);
    for (const [key, type] of innerTypesOf(checker, one))
      if (type !== (inner.get(key) ?? type) && !pairs.has(type))
        pairs.set(type, { second: inner.get(key)!, depth: depth + 1 });
  }
  return true;
}

/** By the name of a property, or the number of a signature. */
function innerTypesOf(checker: Checker, type: TS.Type): Map<TS.__String | number, TS.Type> {
  if (checker.isArrayLikeType(type)) return new Map([[0, type.getNumberIndexType() ?? type]]);
  return new Map<TS.__String | number, TS.Type>([
    ...type.getCallSignatures().map((signature, i) => [i, signature.getReturnType()] as const),
    ...type.getProperties().map((one) => [one.escapedName, checker.getTypeOfSymbol(one)] as const),
  ]);
}

/** Whether every checker makes the two in the same order, since they come from literals or functions of one unit. */
export function areMadeTogether(one: Type, other: Type): boolean {
  const [first, second] = [one, other].map(expressionOf);
  if (first && second && ownerOf(first) === ownerOf(second)) return true;
  const units = closedUnitsOf(one);
  return units.length > 0 && closedUnitsOf(other).some((unit) => units.includes(unit));
}

/** Only those that no other code looks into: for another file, the checker may take a function's declarations in any order. */
function closedUnitsOf(type: Type): readonly TS.Node[] {
  if (!closedUnits.has(type)) {
    const isClosed = (node: TS.Node): boolean =>
      isUnderWrittenType(node) || ts.isExpressionStatement(unitOf(node));
    closedUnits.set(type, expressionsIn(type).filter(isClosed).map(unitOf));
  }
  return closedUnits.get(type)!;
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
