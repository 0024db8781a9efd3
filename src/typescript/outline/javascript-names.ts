/** What JavaScript names or declares by other means than TypeScript has. */
import { typesIn } from "./jsdoc.js";
import { Meaning, type Mentions } from "./mentions.js";
import { ANY_NAME } from "./model.js";
import { contains, type ES, forEachChild, isFunction, type Node } from "./tree.js";
import { specifiersIn, wordsIn } from "./words.js";

/** A type that has none of these makes no names, and goes through no keys. */
const MAKES_NAMES =
  /`|\b(?:keyof|in|infer|this|Record|Object|(?:Upp|Low)ercase|(?:C|Unc)apitalize)\b/;

export function mentionDocs(tags: string, found: Mentions): void {
  const types = typesIn(tags);
  for (const word of wordsIn(types)) found.refer(word, Meaning.Any);
  for (const word of wordsIn(tags)) found.spell(word);
  for (const request of specifiersIn(types)) found.useModule(request);
  if (MAKES_NAMES.test(types)) found.build(ANY_NAME);
}

/** A variable with such a value is an import. */
export function hasRequire(root: Node): boolean {
  return contains(root, isRequire, isFunction);
}

export function isRequire(node: Node): node is ES.CallExpression {
  return (
    node.type === "CallExpression" &&
    node.callee.type === "Identifier" &&
    node.callee.name === "require" &&
    node.arguments.length === 1
  );
}

/** `this.x = 1` adds a member to a class. So may any use of `this` but to read a member. */
export function mayDeclareMembers(root: Node): boolean {
  const isThis = ({ type }: Node): boolean => type === "ThisExpression";
  const isMember = (node: Node): boolean => node.type === "MemberExpression" && isThis(node.object);
  const declares = (node: Node): boolean => {
    let passesThis = false;
    forEachChild(node, (child) => (passesThis ||= isThis(child) && !isMember(node)));
    const target =
      node.type === "AssignmentExpression"
        ? node.left
        : node.type === "ExpressionStatement"
          ? node.expression
          : undefined;
    return passesThis || (target?.type === "MemberExpression" && contains(target, isThis));
  };
  return contains(root, declares);
}
