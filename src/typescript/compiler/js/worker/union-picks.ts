/**
 * To explain an error about a union, the checker picks the first member that is at fault. So the
 * union's order decides not only how it is listed, but what the rest of the message says.
 */
import { ts, type TS } from "./api.js";
import type { CheckerInternals, Type } from "./internals.js";

interface Sides {
  readonly source: string | undefined;
  readonly target: string | undefined;
}

/** The messages whose first two arguments are not what is compared, and what it is compared with. */
const POSITIONS: Readonly<Record<number, readonly [source: number, target: number]>> = {
  2339: [1, 0],
  2551: [1, 0],
  2741: [1, 2],
  7053: [1, 0],
};
const WRONG_ARGUMENT = 2345;
/** Too few, of the wrong type, or fit for no overload. */
const ABOUT_ARGUMENTS = new Set([2554, 2555, WRONG_ARGUMENT, 2769]);
/** These name only the source: a JSX component's return, instance or element type. */
const ANY_TARGET = new Set([2787, 2788, 2789]);
/** Every checker makes these before all other types. */
const ALWAYS_FIRST = new Set(["undefined", "null"]);
/** These too, but a literal type may be shown under their name. */
const PRIMITIVE = new Set(["string", "number", "bigint", "boolean", "symbol"]);

const templates = new Map(
  Object.values(ts.Diagnostics).map(({ code, message }) => [code, message]),
);

/** Whether some step of its explanation keeps one side of a comparison, and narrows the other. */
export function mayPickMember({ messageText }: TS.Diagnostic): boolean {
  return typeof messageText !== "string" && hasPick(messageText);
}

/**
 * Whether such a pick, in an argument, may have decided what its call returns. That counts also if a
 * comment takes the error away.
 */
export function mayPickResult(diagnostic: TS.Diagnostic): boolean {
  const { code, file, start } = diagnostic;
  if (code !== WRONG_ARGUMENT || file === undefined || !mayPickMember(diagnostic)) return false;
  const isCall = (node: TS.Node): boolean =>
    (ts.isCallExpression(node) || ts.isNewExpression(node)) && node.expression.end <= start!;
  const call = ts.findAncestor(ts.getTokenAtPosition(file, start!), isCall) as
    TS.CallExpression | undefined;
  return call !== undefined && !call.typeArguments && !ts.isExpressionStatement(call.parent);
}

/** Whether it is about a call of a union of functions, which takes its parameters from the first member. */
export function mayPickSignature(
  { code, file, start }: TS.Diagnostic,
  checker: TS.TypeChecker,
): boolean {
  if (!ABOUT_ARGUMENTS.has(code) || file === undefined) return false;
  for (
    let node = ts.getTokenAtPosition(file, start!);
    !ts.isSourceFile(node) && !ts.isBlock(node);
    node = node.parent
  ) {
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) continue;
    if (checker.getTypeAtLocation(node.expression).getNonNullableType().isUnion()) return true;
  }
  return false;
}

function hasPick(step: TS.DiagnosticMessageChain): boolean {
  const outer = sidesOf(step);
  return (step.next ?? []).some((next) => isPick(step.code, outer, sidesOf(next)) || hasPick(next));
}

function isPick(code: number, outer: Sides, { source, target }: Sides): boolean {
  if (outer.source === undefined || source === undefined) return false;
  const keepsTarget = outer.target === target || ANY_TARGET.has(code);
  if (outer.source === source) {
    // An intersection keeps the order in which it is written.
    return (
      !keepsTarget && target !== undefined && outer.target?.split(" & ").includes(target) === false
    );
  }
  const isFixed =
    ALWAYS_FIRST.has(source) ||
    (PRIMITIVE.has(source) && outer.source.split(" | ").includes(source));
  return keepsTarget && !isFixed;
}

/** A diagnostic does not keep its arguments, so they are read back by the compiler's own template. */
function sidesOf({ code, messageText }: TS.DiagnosticMessageChain): Sides {
  const [head = "", ...rest] = (templates.get(code) ?? "").split(/\{(\d)\}/);
  const found: string[] = [];
  for (let i = 0, at = head.length; i < rest.length; i += 2) {
    const after = rest[i + 1]!;
    const end =
      i + 2 === rest.length ? messageText.length - after.length : messageText.indexOf(after, at);
    found[Number(rest[i])] ??= messageText.slice(at, end);
    at = end + after.length;
  }
  const [source, target] = (POSITIONS[code] ?? [0, 1]).map((number) => found[number]);
  return { source, target };
}

/** A property of a union has the declarations of all members, and an error points to the first. For one checker. */
export class UnionProperties {
  private readonly firsts = new Set<TS.Node>();

  /** For before the checker is asked anything. */
  constructor(checker: CheckerInternals) {
    const { createUnionOrIntersectionProperty: create } = checker;
    checker.createUnionOrIntersectionProperty = (type, name, skipsObject) => {
      const property = create(type, name, skipsObject);
      const all = property?.declarations;
      if (type.flags & ts.TypeFlags.Union && all?.some((node) => node !== all[0]))
        this.firsts.add(all[0]!);
      return property;
    };
  }

  mayPickPlace({ relatedInformation = [] }: TS.Diagnostic): boolean {
    return relatedInformation.some(({ file, start = 0 }) => {
      const startsHere = (node: TS.Node): boolean | "quit" =>
        this.firsts.has(node) || (node.getStart() !== start && "quit");
      return !!file && !!ts.findAncestor(ts.getTokenAtPosition(file, start), startsHere);
    });
  }
}

/** Picks that leave no trace in the message, since it names only the member. For one checker. */
export class SilentPicks {
  private readonly files = new Set<TS.SourceFile | undefined>();

  /** For before the checker is asked anything. */
  constructor(checker: CheckerInternals) {
    const note = ({ types = [] }: Type): void => {
      if (types.filter(({ flags }) => flags & ts.TypeFlags.StructuredOrInstantiable).length > 1)
        this.files.add(checker.currentNode?.getSourceFile());
    };
    // The first of the ways to find the nearest member of a target, once no discriminant has.
    const { findMatchingTypeReferenceOrTypeAliasReference: find } = checker;
    checker.findMatchingTypeReferenceOrTypeAliasReference = (source, target) => {
      note(target);
      return find(source, target);
    };
    checker.onExplainingUnion = note;
  }

  mayBeIn(file: TS.SourceFile): boolean {
    return this.files.has(file);
  }
}
