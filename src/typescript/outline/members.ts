/**
 * Which members of a class could be set apart from it, as far as the class's own syntax can tell.
 *
 * A class with a required non-public member that nothing overrides is nominal: only it and its
 * subclasses fit it, and they share each such member's one declaration. So that member decides
 * nothing for code that does not name it, unless it takes part in variance. Whether anything else
 * names it is found later, across the program, in `dependencies/members.ts`. It may be seen unnamed by
 * an index signature (`inheritance.ts`, `hasComputedKeys`), by subtype reduction (`units.ts`), and by a
 * mapped type (`mapped-types.ts`, `Checked.copiedClasses`).
 */
import { isHidden } from "./bodies.js";
import { mayBeSilenced } from "./circles.js";
import { isTypedByAssignment } from "./inferred.js";
import { MAX_NAME_LENGTH } from "./mentions.js";
import { Tokens } from "./tokens.js";
import {
  type ClassMember,
  contains,
  type ES,
  isClassMember,
  isNonPublic,
  memberName,
  type Node,
  typeParameterNames,
} from "./tree.js";
import { WORD_CHARACTERS } from "./words.js";

/** The checker comes up with these itself: as results of `typeof`, as values turned to text, or as members. */
const MADE_UP_NAMES: ReadonlySet<string> = new Set(
  `bigint boolean function number object string symbol undefined false true null NaN Infinity
  __esModule children default props $props prototype`.split(/\s+/),
);

/** By name: overloads, and a getter with its setter, go together. */
export function separableMembers(declaration: ES.Class, text: string): Map<string, ClassMember[]> {
  const typeParameters = new Set(typeParameterNames(declaration));
  const byName = new Map<string, ClassMember[]>();
  for (const member of declaration.body.body.filter(isClassMember)) {
    const name = memberName(member);
    if (name !== undefined) byName.set(name, [...(byName.get(name) ?? []), member]);
  }
  for (const [name, members] of byName) {
    const isSeparable = (member: ClassMember): boolean =>
      isListed(member) &&
      !mayBeSilenced(text, member.start, member.key.end) &&
      member.static === members[0]!.static &&
      !affectsVariance(member, typeParameters);
    if (!hasPlainName(name) || !members.every(isSeparable)) byName.delete(name);
  }
  return byName;
}

/** For each of these members of a class, how many of its other members come before it. */
export function placesAmongOthers(owner: Node, members: ReadonlySet<Node>): Map<Node, number> {
  const places = new Map<Node, number>();
  if (owner.type !== "ClassDeclaration") return places;
  owner.body.body.forEach((member, i) => {
    if (members.has(member)) places.set(member, i - places.size);
  });
  return places;
}

/** The checker leaves a static `#name` out when it compares types. */
export function isRequired({ optional, key, static: isStatic }: ClassMember): boolean {
  return !optional && !(isStatic && key.type === "PrivateIdentifier");
}

/** The members of a class that has non-public ones, in the order in which errors list them. */
export function listMembers({ id, body }: ES.Class): string {
  const members = body.body.filter(isClassMember);
  if (!members.some(isNonPublic)) return "";
  const listed = members.map(
    (m) => `${m.type} ${m.accessibility} ${m.static} ${m.optional} ${memberName(m)}`,
  );
  return `${id?.name}{${listed}}`;
}

function hasPlainName(name: string): boolean {
  const word = name.startsWith("#") ? name.slice(1) : name;
  return (
    !MADE_UP_NAMES.has(name) &&
    name.length < MAX_NAME_LENGTH &&
    WORD_CHARACTERS.test(word) &&
    Number.isNaN(Number(word))
  );
}

function isListed(member: ClassMember): boolean {
  if (
    !isNonPublic(member) ||
    (member.key.type !== "Identifier" && member.key.type !== "PrivateIdentifier")
  )
    return false;
  switch (member.type) {
    case "MethodDefinition":
      return member.kind !== "constructor";
    case "PropertyDefinition":
    case "AccessorProperty":
      return !isTypedByAssignment(member);
    // A subclass must have these, and so depends on them without naming them.
    case "TSAbstractMethodDefinition":
    case "TSAbstractPropertyDefinition":
    case "TSAbstractAccessorProperty":
      return false;
  }
}

function affectsVariance(member: ClassMember, typeParameters: ReadonlySet<string>): boolean {
  const tokens = new Tokens("");
  tokens.member(member);
  const voidBody = voidBodyOfField(member);
  // An initializer can get at a type parameter through the constructor's parameters.
  if (tokens.hasInferredTypes && typeParameters.size > 0 && !voidBody) return true;
  const isOmitted = (node: Node): boolean => node === voidBody || tokens.omitted.has(node);
  const varies = (node: Node): boolean =>
    node.type === "ThisExpression" ||
    node.type === "TSThisType" ||
    node.type === "Super" ||
    (node.type === "Identifier" && (node.name === "this" || typeParameters.has(node.name)));
  return contains(member, (node) => !isOmitted(node) && varies(node), isOmitted);
}

/** That of a handler such as `onClick = () => {…}`. It can make the result `void` or `never`, and nothing else. */
function voidBodyOfField({ value }: ClassMember): Node | undefined {
  if (value?.type !== "ArrowFunctionExpression" || value.expression) return undefined;
  const hasDefault = (parameter: Node): boolean =>
    contains(parameter, ({ type }) => type === "AssignmentPattern");
  return isHidden(value, "declaration") && !value.params.some(hasDefault) ? value.body : undefined;
}
