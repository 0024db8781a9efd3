/**
 * Which declarations have a type that the checker infers from code. Others depend on a fingerprint of
 * that type (`compiler/types`), so the code is left out of the declaration's own tokens.
 */
import { isHidden } from "./bodies.js";
import { mayBeSilenced } from "./circles.js";
import { exportAssignmentOf, exportedFunctions } from "./commonjs.js";
import { memberKey } from "./declaration-key.js";
import { NEEDS_SYNTAX, needsOfFunction, needsOfValue } from "./fingerprint-needs.js";
import { hasRequire, mayDeclareMembers } from "./javascript-names.js";
import type { JavaScript } from "./jsdoc.js";
import type { InferredPart } from "./model.js";
import type { Piece } from "./statements.js";
import {
  type ClassMember,
  contains,
  type ES,
  type FunctionNode,
  isClassMember,
  isFunction,
  isMethod,
  memberName,
  type Node,
  rootNameOf,
  unwrapped,
} from "./tree.js";

/** The syntax of one such type. */
export interface InferredSyntax extends Pick<InferredPart, "mayBeCondition" | "needs"> {
  /** The declaration, or all that a class has of one name. */
  readonly nodes: readonly Node[];
  /** For a member of a class, its `memberKey`. */
  readonly member?: string;
  /** For a function that returns no value. */
  readonly voidBody?: Node;
}

/** For one declaration. */
export class InferredTypes {
  readonly found: InferredSyntax[] = [];
  /** The code that others see only through a fingerprint, or not at all. */
  readonly hidden = new Set<Node>();
  /** The type arguments of a hidden call that is a variable's value. Its type often holds them, and they may be large. */
  readonly shown: Node[] = [];
  /** The values that the checker may work out for another file, as for a member of an enum. */
  readonly constants = new Set<Node>();

  constructor(
    private readonly text: string,
    private readonly javascript: JavaScript | undefined,
  ) {}

  /** @param isExtended A statement assigns one of its properties. */
  addDeclaration(pieces: readonly Piece[], isExtended: boolean): void {
    if (this.javascript && !this.isListedJavaScript(pieces, isExtended)) return;
    if (pieces[0]!.node.type === "ExpressionStatement") return this.addExports(pieces);
    const values = pieces.filter(({ kind }) => kind !== "interface" && kind !== "typeAlias");
    const classes = values.filter(({ kind }) => kind === "class");
    const [piece, other] = classes.length > 0 ? classes : values;
    if (piece === undefined || other !== undefined) return;
    const { node } = piece;
    switch (node.type) {
      case "ClassDeclaration":
        return this.addClass(node);
      case "FunctionDeclaration":
        return this.addFunction({ nodes: [node] }, node, "declaration", isExtended);
      case "VariableDeclarator":
        return this.addVariable(node, piece.isMutable === true, isExtended);
      case "ExportDefaultDeclaration":
        // Such a value is an alias, or declares a type too.
        if (rootNameOf(node.declaration) === undefined && isWorthHiding(node.declaration))
          this.addValue({ nodes: [node], ...NEEDS_SYNTAX }, node.declaration);
    }
  }

  /** A variable's `@type` is narrowed by its value, and an assignment may make a class of a function. */
  private isListedJavaScript(pieces: readonly Piece[], isExtended: boolean): boolean {
    const isPlain = ({ node, kind }: Piece): boolean =>
      kind !== "variable" ||
      !(hasRequire(node) || /@type\b/.test(this.javascript!.docs.before.get(node.start) ?? ""));
    return !isExtended && pieces.every(isPlain);
  }

  private addExports(pieces: readonly Piece[]): void {
    const functions = pieces.flatMap(({ node }) => exportedFunctions(exportAssignmentOf(node)!));
    for (const [name, node] of functions) {
      const isAlone = functions.filter(([other]) => other === name).length === 1;
      if (isAlone && !mayDeclareMembers(node))
        this.addValue({ nodes: [node], member: memberKey(name, false) }, node);
    }
  }

  private addVariable(node: ES.VariableDeclarator, isMutable: boolean, isExtended: boolean): void {
    const { id, init } = node;
    if (!init || unwrapped(init).type === "ClassExpression") return;
    const isConstant = !isMutable && id.type === "Identifier" && mayBeConstant(init);
    const isPlain = id.typeAnnotation || !isWorthHiding(init);
    if (isPlain && !isExtended) return;
    if (isConstant && !id.typeAnnotation) this.constants.add(init);
    else this.hideValue(init);
    const mayBeCondition =
      !isMutable && (id.type !== "Identifier" || !NO_CONDITION.has(unwrapped(init).type));
    const isBare = !isExtended && id.type === "Identifier";
    this.found.push({
      nodes: [node],
      ...(mayBeCondition && { mayBeCondition }),
      ...(isBare ? needsOfValue(init) : NEEDS_SYNTAX),
    });
  }

  private hideValue(value: Node): void {
    const call = value.type === "ChainExpression" ? value.expression : value;
    this.hidden.add(value);
    if ((call.type === "CallExpression" || call.type === "NewExpression") && call.typeArguments)
      this.shown.push(call.typeArguments);
  }

  private addValue(syntax: InferredSyntax, value: Node): void {
    this.hidden.add(value);
    this.found.push(syntax);
  }

  private addClass({ body }: ES.Class): void {
    const byKey = new Map<string, ClassMember[]>();
    for (const member of body.body.filter(isClassMember)) {
      const name = memberName(member);
      // The compiler may spell a number otherwise.
      if (name === undefined || member.key.type === "Literal") continue;
      const key = memberKey(name, member.static);
      byKey.set(key, [...(byKey.get(key) ?? []), member]);
    }
    for (const [member, nodes] of byKey) {
      const [node, ...others] = nodes.filter((one) => !isMethod(one) || one.kind !== "set");
      if (node === undefined || others.length > 0) continue;
      if (
        this.javascript &&
        (mayDeclareMembers(node) || (isMethod(node) && node.kind === "constructor"))
      )
        continue;
      if (!isMethod(node)) {
        if (node.value && !node.typeAnnotation && isWorthHiding(node.value))
          this.addValue({ nodes, member, ...needsOfValue(node.value) }, node.value);
      } else if (node.kind === "constructor") {
        // A field may take its type from what the constructor assigns, such as a parameter.
        if (
          !body.body.filter(isClassMember).some(isTypedByAssignment) &&
          isHidden(node.value, "none")
        )
          this.hideDefaults(node.value);
      } else {
        const role = node.kind === "get" ? "getter" : "declaration";
        this.addFunction({ nodes, member }, node.value, role, false);
      }
    }
  }

  private addFunction(
    syntax: InferredSyntax,
    node: ES.Function,
    role: "declaration" | "getter",
    isExtended: boolean,
  ): void {
    const { body, returnType } = node;
    if (!body) return;
    const defaults = defaultsOf(node);
    // In JavaScript a body bears on the signature too, by its use of `arguments`.
    const isWritten =
      !this.javascript &&
      !isExtended &&
      isHidden(node, role) &&
      defaults.every(({ left }) => left.typeAnnotation) &&
      (returnType || !mayBeSilenced(this.text, syntax.nodes[0]!.start, body.start));
    if (isWritten && returnType) return this.hideDefaults(node);
    const needs = isExtended ? NEEDS_SYNTAX : needsOfFunction(node);
    if (isWritten) {
      this.hideDefaults(node);
      this.found.push({ ...syntax, ...needs, voidBody: body });
    } else {
      for (const { right } of defaults) this.hidden.add(right);
      this.addValue({ ...syntax, ...needs }, body);
    }
  }

  /** A default value under a written type only narrows the parameter, which a `typeof` would see. */
  private hideDefaults(node: FunctionNode): void {
    const defaults = defaultsOf(node).filter(({ left }) => left.typeAnnotation);
    if (defaults.length === 0) return;
    const isTypeQuery = ({ type }: Node): boolean => type === "TSTypeQuery";
    const signature = [...node.params, ...(node.returnType ? [node.returnType] : [])];
    const isSeen =
      defaults.length < defaultsOf(node).length ||
      signature.some((part) => contains(part, isTypeQuery));
    if (!isSeen) for (const { right } of defaults) this.hidden.add(right);
  }
}

/** Unless it is taken apart by a pattern, a constant with such a value stands for no condition, and for no property that one may test. */
const NO_CONDITION: ReadonlySet<Node["type"]> = new Set([
  "ArrayExpression",
  "ArrowFunctionExpression",
  "FunctionExpression",
  "JSXElement",
  "JSXFragment",
  "NewExpression",
  "ObjectExpression",
] as const);

/** A property with neither a type nor an initializer takes its type from the constructor. */
export function isTypedByAssignment(member: ClassMember): boolean {
  return !isMethod(member) && !member.typeAnnotation && !member.value;
}

function defaultsOf({ params }: FunctionNode): ES.AssignmentPattern[] {
  return params
    .map((parameter) =>
      parameter.type === "TSParameterProperty" ? parameter.parameter : parameter,
    )
    .filter((parameter) => parameter.type === "AssignmentPattern");
}

/** False where the tokens say no more than the type does, which spares asking the checker. */
function isWorthHiding(value: Node): boolean {
  if (isFunction(value)) return !isHidden(value, "expression") || defaultsOf(value).length > 0;
  switch (value.type) {
    case "Literal":
      return "regex" in value;
    case "Identifier":
      return value.name !== "undefined";
    case "UnaryExpression":
      return value.argument.type !== "Literal";
    case "TemplateLiteral":
      return value.expressions.length > 0;
    case "ArrayExpression":
      return value.elements.length > 0;
    case "ObjectExpression":
      return value.properties.length > 0;
    case "NewExpression":
      return value.arguments.length > 0 || rootNameOf(value.callee) === undefined;
    default:
      return unwrapped(value).type !== "ClassExpression";
  }
}

function mayBeConstant(value: Node): boolean {
  const node = unwrapped(value);
  switch (node.type) {
    case "Literal":
      return !("regex" in node);
    case "UnaryExpression":
      return mayBeConstant(node.argument);
    // A sum with a string is taken for a string, whatever its other side is.
    case "BinaryExpression":
      return node.operator === "+" || (mayBeConstant(node.left) && mayBeConstant(node.right));
    case "TemplateLiteral":
      return true;
    default:
      return rootNameOf(node) !== undefined;
  }
}
