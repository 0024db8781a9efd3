/**
 * A property name need not be spelled anywhere: a template, a change of case or a constant
 * expression can make its literal type from other strings. This finds which names a node may make.
 */
import { ANY_NAME, type NamePattern } from "./model.js";
import { contains, type ES, type Node, stringIn } from "./tree.js";

/** Only members with such a name are ever set apart from their class. */
export const WORD_CHARACTERS = /^[\w$]*$/;

export const CASE_MAPPINGS: ReadonlySet<string> = new Set([
  "Uppercase",
  "Lowercase",
  "Capitalize",
  "Uncapitalize",
]);

export function builtByTemplate({
  quasis,
}: {
  quasis: ES.TemplateElement[];
}): NamePattern | undefined {
  const texts = quasis.map(({ value }) => value.cooked ?? "");
  if (texts.length === 1 || !texts.every((text) => WORD_CHARACTERS.test(text))) return undefined;
  return { prefix: texts[0]!, suffix: texts.at(-1)! };
}

/** @param isInferable Whether a type's name may be that of a type parameter. */
export function builtByTemplateType(
  node: ES.TSTemplateLiteralType,
  isInferable: (name: string) => boolean,
): NamePattern | undefined {
  // Inferring to a placeholder cuts a piece out of a string.
  const cuts = (inner: Node): boolean =>
    inner.type === "TSInferType" || (inner.type === "Identifier" && isInferable(inner.name));
  if (contains(node, cuts)) return ANY_NAME;
  const isPattern = node.types.some(
    ({ type }) => type === "TSStringKeyword" || type === "TSNumberKeyword",
  );
  return isPattern ? undefined : builtByTemplate(node);
}

/** The value of a member may be a sum of strings, or a constant from elsewhere that is one. */
export function builtByEnum({ members }: ES.TSEnumBody): NamePattern | undefined {
  const siblings = new Set(members.map(enumMemberName));
  const mayBeNew = (node: Node): boolean => {
    switch (node.type) {
      case "Literal":
      case "UnaryExpression":
        return false;
      case "Identifier":
        return !siblings.has(node.name);
      case "BinaryExpression":
        return node.operator === "+";
      default:
        return true;
    }
  };
  return members.some(({ initializer }) => initializer && mayBeNew(initializer))
    ? ANY_NAME
    : undefined;
}

export function enumMemberName({ id }: ES.TSEnumMember): string {
  return id.type === "Identifier" ? id.name : (stringIn(id) ?? "");
}
