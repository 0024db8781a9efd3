/** Which function bodies can change no type that another file sees. */
import {
  boundNames,
  contains,
  type ES,
  type FunctionNode,
  isClassMember,
  isFunction,
  isImmediateCall,
  isMethod,
  type Node,
} from "./tree.js";

/** What a function's body can do to its type, beyond what is written. */
export type BodyRole =
  /** It may give the return type, be that `never`, and bears on the order of inference. */
  | "expression"
  /** It gives the return type if it returns a value. */
  | "declaration"
  /** It gives the type of a getter. */
  | "getter"
  | "none";

/** A `return` within one of these belongs to another function. */
const HAS_NO_RETURN: ReadonlySet<Node["type"]> = new Set([
  "ArrowFunctionExpression",
  "BinaryExpression",
  "CallExpression",
  "ExpressionStatement",
  "FunctionDeclaration",
  "FunctionExpression",
  "LogicalExpression",
  "MemberExpression",
  "ReturnStatement",
  "VariableDeclaration",
] as const);

/** Each inferred member of a class asks for them. */
const namesByClass = new WeakMap<ES.ClassBody, ReadonlySet<string>>();

/** Whether the body of a function can change no type. */
export function isHidden(node: FunctionNode, role: BodyRole): boolean {
  if (isSeenBySignature(node)) return false;
  switch (role) {
    case "none":
      return true;
    case "expression":
      return Boolean(node.returnType) && !node.generator && useOfThis(node) !== "uncertain";
    case "getter":
      return Boolean(node.returnType);
    case "declaration":
      return Boolean(node.returnType) || (!node.generator && !returnsValue(node.body!));
  }
}

/** Whether bodies and initializers within it may bear on types, written ones or not. */
export function isEntangled(node: ES.CallExpression | ES.Class | ES.TSModuleBlock): boolean {
  if (node.type === "CallExpression") return isImmediateCall(node);
  if (node.type !== "TSModuleBlock") return true;
  // A namespace has a flow of its own, in which any assignment may decide what a closure sees.
  const hasFlow = (inner: Node): boolean =>
    inner.type === "VariableDeclaration"
      ? inner.kind !== "const"
      : inner.type === "StaticBlock" ||
        (inner.type.endsWith("Statement") && inner.type !== "EmptyStatement");
  return contains(node, hasFlow, isFunction);
}

function isSeenBySignature(node: FunctionNode): boolean {
  const { params, returnType, typeParameters } = node;
  if (![...params, returnType, typeParameters].some((part) => part && contains(part, holdsCode)))
    return false;
  // A closure in a default value sees whether the body assigns a parameter.
  return params.some((parameter) => contains(parameter, isFunction)) || isNamedBySignature(node);
}

/** The ways in which a signature can have a value in it. Most have none. */
function holdsCode(node: Node): boolean {
  const { type } = node;
  if (type === "Identifier") return false;
  return (
    type === "TSTypeQuery" ||
    type === "AssignmentPattern" ||
    isFunction(node) ||
    ("computed" in node && node.computed)
  );
}

/**
 * A default value, or a `typeof` in the signature, may mean a value that the body declares, or a
 * parameter that narrows only while the body does not assign it.
 */
function isNamedBySignature({ params, returnType, typeParameters, body }: FunctionNode): boolean {
  const names = new Set<string>();
  const collect = (node: Node): boolean => node.type === "Identifier" && !names.add(node.name);
  const inValues = (node: Node): boolean =>
    (node.type === "TSTypeQuery" && contains(node, collect)) ||
    (node.type === "AssignmentPattern" && contains(node.right, collect)) ||
    ("computed" in node && node.computed && "key" in node && contains(node.key, collect));
  for (const part of [...params, returnType, typeParameters]) if (part) contains(part, inValues);
  if (params.some((parameter) => boundNames(parameter).some((name) => names.has(name))))
    return true;
  const declaresOne = (node: Node): boolean =>
    "id" in node && boundNames(node.id).some((name) => names.has(name));
  return names.size > 0 && contains(body!, declaresOne, isFunction);
}

/** Where fields are assigned in the constructor, its parameters and locals hide the names that their initializers use. */
export function constructorNames(owner: ES.ClassBody): ReadonlySet<string> {
  const known = namesByClass.get(owner);
  if (known) return known;
  const names = new Set<string>();
  namesByClass.set(owner, names);
  for (const member of owner.body.filter(isClassMember)) {
    if (!isMethod(member) || member.kind !== "constructor" || !member.value.body) continue;
    for (const name of member.value.params.flatMap((parameter) => boundNames(parameter)))
      names.add(name);
    for (const { id } of declaredIn(member.value.body))
      for (const name of boundNames(id)) names.add(name);
  }
  return names;
}

export function namesHiddenByConstructor(owner: ES.ClassBody): string[] {
  const locals = constructorNames(owner);
  const hidden = new Set<string>();
  const uses = (node: Node): boolean => {
    if (node.type === "Identifier" && locals.has(node.name)) hidden.add(node.name);
    return false;
  };
  for (const member of locals.size > 0 ? owner.body.filter(isClassMember) : [])
    if (!isMethod(member))
      for (const part of [member.typeAnnotation, member.value]) if (part) contains(part, uses);
  return [...hidden];
}

/** What a body declares. Its function's signature is printed in that scope. */
export function localsOf(body: Node): string {
  return declaredIn(body)
    .map(({ type, id }) => `${type} ${boundNames(id)};`)
    .join("");
}

/** In any of its blocks, but not within its functions. */
function declaredIn(body: Node): Extract<Node, { id: unknown }>[] {
  const found: Extract<Node, { id: unknown }>[] = [];
  const note = (node: Node): boolean => {
    if ("id" in node) found.push(node);
    return false;
  };
  contains(body, note, isFunction);
  return found;
}

function returnsValue(body: Node): boolean {
  return returnsSome(body, (value) => value !== null);
}

/** Whether the value of any `return` passes the test. Most of a body is expressions, which have none. */
export function returnsSome(body: Node, test: (value: Node | null) => boolean): boolean {
  return contains(
    body,
    (node) => node.type === "ReturnStatement" && test(node.argument),
    (node) => HAS_NO_RETURN.has(node.type),
  );
}

/** Whether a callback uses its own `this` decides the order of inference. */
export function useOfThis({ type, body }: FunctionNode): "none" | "sure" | "uncertain" {
  if (type !== "FunctionExpression" || !body) return "none";
  const isPlainThis = (node: Node): boolean => node.type === "ThisExpression";
  const mayHideIt = (node: Node): boolean =>
    isFunction(node) || node.type === "ClassBody" || node.type.startsWith("TS");
  if (contains(body, isPlainThis, mayHideIt)) return "sure";
  const mayCount = (node: Node): boolean =>
    node.type === "ThisExpression" ||
    node.type === "TSThisType" ||
    node.type === "Super" ||
    (node.type === "Identifier" && node.name === "this");
  const hasOwnThis = (node: Node): boolean =>
    node.type === "FunctionExpression" || node.type === "FunctionDeclaration";
  return contains(body, mayCount, hasOwnThis) ? "uncertain" : "none";
}
