/**
 * Which members of a class can be set apart from it.
 *
 * A class with a required non-public member is nominal: only it and its subclasses fit it, and they
 * share each such member's one declaration. So that member decides nothing for code that does not
 * spell its name, unless it takes part in variance. (That no other declaration spells the name is
 * checked later, across the program.)
 */
import { typeParameterNames } from "./scan.js";
import { contains, isNonPublic, memberName, type Node } from "./syntax.js";
import { isTypedByConstructor, Tokens } from "./tokens.js";

export interface SplitClass {
  /** Whether the instance side and the static side are nominal. Part of the class's surface. */
  readonly nominal: string;
  /** Overloads, and a getter with its setter, go together. */
  readonly apart: ReadonlyMap<string, readonly Node[]>;
}

export function splitClass(declaration: Node): SplitClass {
  const members: Node[] = declaration.body.body;
  const isNominal = (isStatic: boolean): boolean =>
    members.some(
      (m) => Boolean(m.static) === isStatic && isCandidate(m) && !m.optional && !isHashStatic(m),
    ) ||
    (!isStatic && members.some(hasNonPublicParameter));
  const nominal = [isNominal(false), isNominal(true)];
  const typeParameters = new Set(typeParameterNames(declaration));

  const apart = new Map<string, Node[]>();
  const kept = new Set<string>();
  for (const member of members) {
    const name = memberName(member);
    if (name === undefined) continue;
    const separable =
      isCandidate(member) &&
      (nominal[member.static ? 1 : 0] || isHashStatic(member)) &&
      !member.type.startsWith("TSAbstract") &&
      !isTypedByConstructor(member) &&
      !affectsVariance(member, typeParameters);
    if (separable) apart.set(name, [...(apart.get(name) ?? []), member]);
    else kept.add(name);
  }
  for (const name of kept) apart.delete(name);
  return { nominal: nominal.join(), apart };
}

function isCandidate(member: Node): boolean {
  return isNonPublic(member) && member.kind !== "constructor" && memberName(member) !== undefined;
}

/** The checker leaves these out when it compares types. */
function isHashStatic(member: Node): boolean {
  return member.static && member.key.type === "PrivateIdentifier";
}

function hasNonPublicParameter(member: Node): boolean {
  if (member.kind !== "constructor") return false;
  return member.value.params.some((p: Node) => isNonPublic(p) && !p.parameter.optional);
}

function affectsVariance(member: Node, typeParameters: ReadonlySet<string>): boolean {
  const tokens = new Tokens();
  tokens.member(member);
  const mentions = (node: Node): boolean =>
    !tokens.omitted.has(node) &&
    (/^(ThisExpression|TSThisType|Super)$/.test(node.type) ||
      (node.type === "Identifier" && (node.name === "this" || typeParameters.has(node.name))));
  // An initializer can get at a type parameter through the constructor's parameters.
  if (tokens.infers && typeParameters.size > 0) return true;
  return contains(member, mentions, (node) => tokens.omitted.has(node));
}
