/**
 * A property name need not be spelled anywhere: a template, a change of case or a constant
 * expression can make its literal type from other strings. This finds which names a node may make.
 */
import { ANY_NAME, type NamePattern } from "./model.js";
import { contains, type ES, type Node, rootNameOf, stringIn, withoutParentheses } from "./tree.js";
import { WORD_CHARACTERS } from "./words.js";

export const CASE_MAPPINGS: ReadonlySet<string> = new Set([
  "Uppercase",
  "Lowercase",
  "Capitalize",
  "Uncapitalize",
]);

/** Follows one walk, to tell of each template expression whether its type may be a new name. */
export class TemplateExpressions {
  /** Those that are only added to something or assigned, which never keeps a literal type of their own. */
  private readonly spent = new Set<Node>();
  /** The constants and enums so far whose value the checker may work out from other strings. */
  private readonly computed = new Set<string>();

  /** Is shown a node before any template within it. */
  note(
    node:
      | ES.ExpressionStatement
      | ES.BinaryExpression
      | ES.PrivateInExpression
      | ES.VariableDeclaration
      | ES.TSEnumDeclaration,
  ): void {
    switch (node.type) {
      case "ExpressionStatement":
        return node.expression.type === "AssignmentExpression"
          ? this.spend(node.expression.right)
          : undefined;
      case "BinaryExpression":
        if (node.operator === "+")
          for (const operand of [node.left, node.right]) this.spend(operand);
        return;
      case "VariableDeclaration":
        for (const { id, init } of node.kind === "let" || node.kind === "var"
          ? []
          : node.declarations)
          if (id.type === "Identifier" && init && isConstantSyntax(init))
            this.computed.add(id.name);
        return;
      case "TSEnumDeclaration":
        this.computed.add(node.id.name);
    }
  }

  /** @param isLocal Whether a name is bound within the syntax being walked. */
  builtBy(node: ES.TemplateLiteral, isLocal: (name: string) => boolean): NamePattern | undefined {
    if (this.spent.has(node)) return undefined;
    const pattern = builtByTemplate(node);
    const [only, ...others] = node.expressions;
    if (pattern?.prefix !== "" || pattern.suffix !== "" || others.length > 0) return pattern;
    // `${x}` is the string that x is, unless x is a sum, whose value only a template turns into a type.
    const root = rootNameOf(only!);
    const isPlainLocal = root !== undefined && isLocal(root) && !this.computed.has(root);
    return isConstantSyntax(only!) && !isPlainLocal ? pattern : undefined;
  }

  private spend(node: Node): void {
    if (node.type === "TemplateLiteral") this.spent.add(node);
    else if (node.type === "ParenthesizedExpression") this.spend(node.expression);
    else if (node.type === "LogicalExpression") this.spend(node.right);
    else if (node.type === "ConditionalExpression")
      for (const branch of [node.consequent, node.alternate]) this.spend(branch);
  }
}

/** Whether the checker might evaluate it to a string that is spelled nowhere. */
function isConstantSyntax(node: Node): boolean {
  const inner = withoutParentheses(node);
  if (inner.type === "BinaryExpression") return inner.operator === "+";
  return inner.type === "TemplateLiteral" || rootNameOf(inner) !== undefined;
}

function builtByTemplate({ quasis }: { quasis: ES.TemplateElement[] }): NamePattern | undefined {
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
