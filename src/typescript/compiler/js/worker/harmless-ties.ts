/** The ties (`ties.ts`) that need no second opinion. */
import { type Checker, ts, type TS } from "./api.js";
import type { Type } from "./internals.js";
import { isUnderWrittenType, unitOf } from "./units.js";

const SEARCHED_DEPTH = 4;
/** Beyond these, a second opinion is cheaper. */
const MAX_PAIRS = 500;

const closedUnits = new WeakMap<Type, readonly TS.Node[]>();

type Pair = readonly [TS.Type, TS.Type];

/** Whether only the way they are printed could tell the two apart. */
export function areAlike(checker: Checker, one: Type, other: Type): boolean {
  const isSame = ([first, second]: Pair): boolean =>
    traitsOf(checker, first) === traitsOf(checker, second);
  return (
    checker.internals.isTypeIdenticalTo(one, other) &&
    (pairsIn(checker, one, other)?.every(isSame) ?? false)
  );
}

/** Whether some part of one may list the same members as that of the other, in another order. */
export function mayBeReordered(checker: Checker, one: Type, other: Type): boolean {
  const isReordered = (pair: Pair): boolean => {
    const [own, others] = pair.map((type) => type.getProperties().map(({ name }) => name));
    return String(own) !== String(others) && String(own!.toSorted()) === String(others!.toSorted());
  };
  return pairsIn(checker, one, other)?.some(isReordered) ?? true;
}

/**
 * What the checker ignores when it takes two types for identical. Only a literal type fits a `Record<string, T>`,
 * the parameters of a method are bivariant, and a spread drops the methods and accessors of a class.
 */
function traitsOf(checker: Checker, type: TS.Type): string {
  if (type.isUnion() || checker.isArrayLikeType(type)) return "";
  const isMethod = ({ declaration }: TS.Signature): boolean =>
    !!declaration &&
    (ts.isMethodDeclaration(declaration) ||
      ts.isMethodSignature(declaration) ||
      ts.isConstructorDeclaration(declaration));
  const dropped = type
    .getProperties()
    .filter((one) => !checker.internals.isSpreadableProperty(one));
  return JSON.stringify([
    checker.internals.isObjectTypeWithInferableIndex(type),
    signaturesOf(type).map(isMethod),
    dropped.map(({ name }) => name).toSorted(),
  ]);
}

/** The parts of the two that stand in the same place, and are not one type. Undefined if there are too many. */
function pairsIn(checker: Checker, ...roots: Pair): Pair[] | undefined {
  const pairs = new Map([[roots[0], { second: roots[1], depth: 0 }]]);
  for (const [first, { second, depth }] of pairs) {
    if (pairs.size > MAX_PAIRS) return undefined;
    if (depth === SEARCHED_DEPTH) continue;
    for (const [one, other] of innerPairsOf(checker, first, second))
      if (one !== other && !pairs.has(one))
        pairs.set(one, { second: other, depth: first.isUnion() ? depth : depth + 1 });
  }
  return Array.from(pairs, ([first, { second }]) => [first, second]);
}

function innerPairsOf(checker: Checker, one: TS.Type, other: TS.Type): Pair[] {
  if (one.isUnion() && other.isUnion()) {
    const shared = new Set(other.types);
    const { isTypeIdenticalTo } = checker.internals;
    const partnerOf = (member: TS.Type): TS.Type =>
      other.types.find((type) => isTypeIdenticalTo(member, type)) ?? member;
    return one.types.filter((type) => !shared.has(type)).map((type) => [type, partnerOf(type)]);
  }
  const inner = innerTypesOf(checker, other);
  return Array.from(innerTypesOf(checker, one), ([key, type]) => [type, inner.get(key) ?? type]);
}

/** By the name of a property, or the number of a signature's result or parameter. */
function innerTypesOf(checker: Checker, type: TS.Type): Map<TS.__String | number, TS.Type> {
  if (checker.isArrayLikeType(type)) return new Map([[0, type.getNumberIndexType() ?? type]]);
  const inSignatures = signaturesOf(type).flatMap((signature) => [
    signature.getReturnType(),
    ...signature.parameters.map((one) => checker.getTypeOfSymbol(one)),
  ]);
  return new Map<TS.__String | number, TS.Type>([
    ...inSignatures.entries(),
    ...type.getProperties().map((one) => [one.escapedName, checker.getTypeOfSymbol(one)] as const),
  ]);
}

function signaturesOf(type: TS.Type): TS.Signature[] {
  return [...type.getCallSignatures(), ...type.getConstructSignatures()];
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

/** The nearest declaration or function around it, whose type the checker works out only when that is needed. */
function ownerOf(node: TS.Node): TS.Node {
  const isOwner = (outer: TS.Node): boolean =>
    ts.isVariableDeclaration(outer) ||
    ts.isParameter(outer) ||
    ts.isFunctionLike(outer) ||
    ts.isClassElement(outer);
  return ts.findAncestor(node.parent, isOwner) ?? unitOf(node);
}

/** Those that the checker has worked out, so it is safe in the midst of a check. */
export function partsOf(type: Type): readonly Type[] {
  return type.aliasTypeArguments ?? type.types ?? type.resolvedTypeArguments ?? [];
}
