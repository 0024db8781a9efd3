/**
 * The tokens of a declaration that others can see: no positions and no comments. Every field of every
 * node is written, but for the few things that are listed here as unable to change a type.
 */
import { isEffect } from "./flow.js";
import {
  type BodyRole,
  isEntangled,
  isHidden,
  localsOf,
  namesHiddenByConstructor,
  useOfThis,
} from "./bodies.js";
import { mayBeEvaluated, mayBeSilenced } from "./circles.js";
import { isTypedByAssignment } from "./inferred.js";
import {
  type ClassMember,
  type ES,
  fieldsOf,
  type FunctionNode,
  isClassMember,
  isMethod,
  memberName,
  type Node,
} from "./tree.js";

/** Parentheses around these only group. Elsewhere they can matter: `-(1)` is no literal. */
const ONLY_GROUPED: ReadonlySet<Node["type"]> = new Set([
  "AssignmentExpression",
  "AwaitExpression",
  "BinaryExpression",
  "ConditionalExpression",
  "JSXElement",
  "JSXFragment",
  "LogicalExpression",
  "NewExpression",
  "ObjectExpression",
  "TSAsExpression",
  "TSConditionalType",
  "TSConstructorType",
  "TSFunctionType",
  "TSIntersectionType",
  "TSTypeQuery",
  "TSUnionType",
] as const);

const DECLARING_EXPRESSIONS: ReadonlySet<Node["type"]> = new Set([
  "ArrowFunctionExpression",
  "ClassExpression",
  "FunctionExpression",
  "ObjectExpression",
] as const);

const NO_NODES: ReadonlySet<Node> = new Set();
const UP_TO_BRACKET = /(?:\s|\/\*[^]*?\*\/|\/\/.*)*/y;

export class Tokens {
  written = "";
  /** The texts of the hidden `void` bodies that could close a circle. */
  readonly voidBodies: string[] = [];
  /** How literals, parentheses and patterns are written, which a reformat may change. */
  spelling = "";
  /** Syntax that others cannot see. Nor can they see the names in it. */
  readonly omitted = new Set<Node>();
  /** Code decides some of its types. */
  hasInferredTypes = false;
  /** It has code that may narrow a value, by a constant that stands for a condition too. */
  hasConditions = false;
  /** How many literals and computed keys it has, and what hidden bodies declare around those: see `inner-scopes.ts`. */
  printedInPlace = 0;
  hasComputedNames = false;
  hiddenLocals = "";
  /** Where each named member's tokens lie in `written`. */
  readonly memberSpans: [name: string, start: number, end: number][] = [];

  /** For JavaScript: see `Docs.before`. */
  docs: ReadonlyMap<number, string> | undefined;

  /** How many literals and patterns it has met, to say which of them a spelling belongs to. */
  private spelled = 0;
  /** Nothing is left out for now. */
  private isVerbatim = false;
  /** Syntax alone decides a type that has a global's name: `Promise<void>`, `RegExp`, `Iterable<any>`. */
  private impliesGlobal = false;
  /** Literals of which others see only the primitive type. */
  private readonly widened = new Set<Node>();

  /**
   * @param text The file's text.
   * @param apart Members that are written separately.
   * @param hidden Code that is left out: see `inferred.ts`.
   */
  constructor(
    private readonly text: string,
    private readonly apart: ReadonlySet<Node> = NO_NODES,
    private readonly hidden: ReadonlySet<Node> = NO_NODES,
  ) {}

  /** A .d.ts of it may have types that the checker writes. A computed name can make an index signature. */
  get hasUnwrittenTypes(): boolean {
    return this.hasInferredTypes || this.impliesGlobal || this.hasComputedNames;
  }

  write(node: Node): void {
    if (this.docs) this.written += this.docs.get(node.start) ?? "";
    if (this.hidden.size > 0 && this.hidden.has(node)) return this.hide(node);
    this.hasConditions ||= isEffect(node);
    switch (node.type) {
      case "Identifier":
        if (node.typeAnnotation || node.optional || node.decorators?.length) break;
        return void (this.written += `${node.name} `);
      case "Literal":
      case "TemplateLiteral":
      case "UnaryExpression":
        if (this.widened.has(node)) return void (this.written += `(${primitiveOf(node)}) `);
        if (node.type === "Literal") return this.literal(node);
        break;
      case "TSParenthesizedType":
      case "ParenthesizedExpression": {
        const inner = node.type === "TSParenthesizedType" ? node.typeAnnotation : node.expression;
        // In JavaScript they may make a cast.
        if (this.docs || !ONLY_GROUPED.has(inner.type)) break;
        if (node.type === "TSParenthesizedType") this.spelling += `(${this.written.length})`;
        return this.write(inner);
      }
      case "ObjectPattern":
      case "ArrayPattern":
        this.impliesGlobal ||= !node.typeAnnotation;
        this.noteTrailingComma(node);
        break;
      default:
        if (DECLARING_EXPRESSIONS.has(node.type)) this.printedInPlace++;
        if (!this.isVerbatim && this.writeVisiblePart(node)) return;
    }
    this.fields(node);
  }

  /** For code in whose control flow any assignment or call may count, however deep. */
  writeVerbatim(node: Node): void {
    const outer = this.isVerbatim;
    this.isVerbatim = this.hasInferredTypes = this.hasConditions = true;
    this.write(node);
    this.isVerbatim = outer;
  }

  /** In JavaScript any body may declare something, and comments are tokens. */
  readJavaScript(docs: ReadonlyMap<number, string>): void {
    this.docs = docs;
    this.isVerbatim = this.hasInferredTypes = this.hasConditions = true;
  }

  /** For a variable at the top level, whose initializer narrows it only for readers in its own file. */
  variable(node: ES.VariableDeclarator, isMutable: boolean): void {
    const { id, init } = node;
    if (init && id.type === "Identifier" && id.typeAnnotation)
      return this.withoutValue(node, "init", init);
    // `let v = "1.2"` has one type whatever the string. A boolean is narrowed by its value.
    const primitive = init && primitiveOf(init);
    const keepsLiteral = primitive && (!isMutable || primitive === "boolean");
    if (id.type === "Identifier" && !keepsLiteral) this.widen(init);
    this.write(node);
  }

  /** @param isAssigning Some property of the class takes its type from assignments. */
  member(node: ClassMember, isAssigning = false): void {
    if (isMethod(node)) {
      this.hasInferredTypes ||= isUntypedAccessor(node.kind, node.value);
      this.fields(node, "value");
      if (node.kind === "constructor" && isAssigning) this.writeVerbatim(node.value);
      else
        this.func(
          node.value,
          node.kind === "method" ? "declaration" : node.kind === "get" ? "getter" : "none",
          node,
        );
    } else if (node.value && node.typeAnnotation) {
      this.withoutValue(node, "value", node.value);
    } else {
      this.hasInferredTypes ||= !node.typeAnnotation && node.value?.type !== "Literal";
      if (node.value && !(node.readonly && primitiveOf(node.value))) this.widen(node.value);
      this.fields(node);
    }
  }

  /** Returns false for a node of which all is visible. */
  private writeVisiblePart(node: Node): boolean {
    switch (node.type) {
      case "ArrowFunctionExpression":
      case "FunctionExpression":
        this.func(node, "expression");
        return true;
      case "FunctionDeclaration":
        this.func(node, "declaration");
        return true;
      case "ClassDeclaration":
        this.hasInferredTypes ||= node.superClass !== null && node.superClass.type !== "Identifier";
        this.fields(node, "body");
        this.classBody(node.body);
        return true;
      case "TSInterfaceBody":
        this.written += "{";
        for (const member of node.body) this.spanned(member, () => this.write(member));
        this.written += "}";
        return true;
      case "CallExpression":
      case "ClassExpression":
      case "TSModuleBlock":
        if (!isEntangled(node)) return false;
        this.writeVerbatim(node);
        return true;
      case "TSMethodSignature":
        this.hasInferredTypes ||= isUntypedAccessor(node.kind, node);
        return false;
      case "VariableDeclarator":
        this.hasInferredTypes ||=
          node.id.type !== "Identifier" ||
          (!node.id.typeAnnotation && node.init?.type !== "Literal");
        return false;
      case "AssignmentPattern":
      case "TSParameterProperty":
      case "ExpressionStatement":
      case "ExportDefaultDeclaration":
      case "TSExportAssignment":
        this.hasInferredTypes = true;
        return false;
      default:
        return false;
    }
  }

  private hide(code: Node): void {
    this.written += "{inferred}";
    this.omitted.add(code);
    this.hasInferredTypes = true;
  }

  private withoutValue(node: Node, field: string, value: Node): void {
    this.fields(node, field);
    this.written += "=";
    this.omitted.add(value);
  }

  private widen(node: Node | null): void {
    if (node?.type === "ArrayExpression") for (const item of node.elements) this.widen(item);
    else if (node?.type === "ObjectExpression")
      for (const property of node.properties)
        this.widen(property.type === "Property" ? property.value : null);
    else if (node && primitiveOf(node)) this.widened.add(node);
  }

  private classBody(node: ES.ClassBody): void {
    const isAssigning = node.body.filter(isClassMember).some(isTypedByAssignment);
    this.written += `${namesHiddenByConstructor(node)}{`;
    for (const member of node.body) {
      if (this.apart.has(member)) this.omitted.add(member);
      else if (isClassMember(member)) this.spanned(member, () => this.member(member, isAssigning));
      else if (member.type === "TSIndexSignature") this.write(member);
      else if (isAssigning) this.writeVerbatim(member);
      else this.omitted.add(member);
    }
    this.written += "}";
  }

  private spanned(member: Node, write: () => void): void {
    const start = this.written.length;
    write();
    const name = memberName(member);
    if (name !== undefined) this.memberSpans.push([name, start, this.written.length]);
  }

  private func(node: FunctionNode, role: BodyRole, method?: ES.MethodDefinition): void {
    const { body } = node;
    const { start } = method ?? node;
    const printedBefore = this.printedInPlace;
    this.fields(node, "body");
    if (!body) return;
    if (this.hidden.has(body)) return this.hide(body);
    const isVoid = role === "declaration" && !node.returnType;
    this.impliesGlobal ||= isVoid && (node.async || node.generator);
    if (isHidden(node, role) && !(isVoid && mayBeSilenced(this.text, start, body.start))) {
      if (isVoid && mayBeEvaluated(body))
        this.voidBodies.push(this.text.slice(body.start, body.end));
      this.written += role === "expression" ? `{${useOfThis(node)}}` : "{}";
      this.omitted.add(body);
      if (role === "expression" || method?.computed || this.printedInPlace > printedBefore)
        this.hiddenLocals += `${this.printedInPlace}{${localsOf(body)}}`;
    } else this.writeVerbatim(body);
  }

  private literal(node: Node & { type: "Literal" }): void {
    const { value, raw } = node;
    const text =
      typeof value === "object"
        ? raw
        : typeof value === "string"
          ? JSON.stringify(value)
          : String(value);
    this.written += `${typeof value}:${text} `;
    this.impliesGlobal ||= "regex" in node;
    this.spelled++;
    if (raw !== text) this.spelling += `${this.spelled}${raw}`;
  }

  /** A parameter's pattern is printed with it. */
  private noteTrailingComma(node: Node & { type: "ObjectPattern" | "ArrayPattern" }): void {
    const last = (node.type === "ObjectPattern" ? node.properties : node.elements).at(-1);
    this.spelled++;
    if (last && this.text.slice(last.end, node.typeAnnotation?.start ?? node.end).includes(","))
      this.spelling += `${this.spelled},`;
  }

  /** A message shows it as it is written, with its spaces and comments. */
  private noteComputedName({ start, key }: Node & { readonly key: Node }): void {
    this.printedInPlace++;
    this.hasComputedNames = true;
    UP_TO_BRACKET.lastIndex = key.end;
    this.spelling += `${++this.spelled}${this.text.slice(start, key.end)}${UP_TO_BRACKET.exec(this.text)}`;
  }

  private fields(node: Node, except?: string): void {
    const fields = fieldsOf(node);
    this.written += `${node.type}(`;
    if ("key" in node && "computed" in node && node.computed) this.noteComputedName(node);
    for (const key in fields) {
      const value = fields[key];
      if (!value || key === except || key === "type" || key === "start" || key === "end") continue;
      if (key === "decorators" && !this.isVerbatim) {
        for (const decorator of value as Node[]) this.omitted.add(decorator);
      } else if (Array.isArray(value)) {
        this.list(key, value);
      } else if (typeof value === "object" && "type" in value) {
        this.written += `${key}:`;
        this.write(value as Node);
      } else if (key !== "raw" && key !== "expression") {
        // Those two say only how a text is quoted, and whether an arrow's body has braces.
        this.written += value === true ? `${key} ` : `${key}=${JSON.stringify(value)} `;
      }
    }
    this.written += ")";
  }

  private list(key: string, items: readonly (Node | null)[]): void {
    if (items.length === 0) return;
    this.written += `${key}[`;
    for (const item of items) {
      if (item) this.write(item);
      else this.written += ",";
    }
    this.written += "]";
  }
}

/** It takes its type from the other accessor of its property. */
function isUntypedAccessor(
  kind: string,
  { params, returnType }: Pick<ES.Function, "params" | "returnType">,
): boolean {
  if (kind === "get") return !returnType;
  return kind === "set" && !params.every((one) => "typeAnnotation" in one && one.typeAnnotation);
}

/** The type that a literal widens to. Undefined for any other expression. */
function primitiveOf(node: Node): string | undefined {
  if (node.type === "TemplateLiteral") return node.expressions.length === 0 ? "string" : undefined;
  if (node.type === "UnaryExpression")
    return node.operator === "-" &&
      node.argument.type === "Literal" &&
      typeof node.argument.value === "number"
      ? "number"
      : undefined;
  return node.type === "Literal" && typeof node.value !== "object" ? typeof node.value : undefined;
}
