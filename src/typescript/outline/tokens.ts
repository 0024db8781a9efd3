/**
 * The tokens of a declaration that others can see: no positions, no comments, and no function
 * body that cannot change a type.
 *
 * A body that a type is inferred from is set apart as "soft" where a .d.ts would show that type, so
 * that an edit to it can be judged by the emitted type. Elsewhere it counts as any other token.
 */
import { contains, isFunction, isNonPublic, memberName, type Node } from "./syntax.js";

const IGNORED = new Set(["type", "start", "end", "raw", "decorators", "range"]);
const LOCAL_TYPE = /^(Class(Declaration|Expression)|TS(Interface|TypeAlias|Enum)Declaration)$/;

export class Tokens {
  hard = "";
  soft = "";
  /** How literals and parentheses are written, which a reformat may change. */
  spelling = "";
  /** The members that have soft bodies. */
  readonly softAt: Set<string> = new Set();
  readonly softNodes: Set<Node> = new Set();
  /** Syntax that others cannot see. Nor can they see the names in it. */
  readonly omitted: Set<Node> = new Set();
  /** Some type here is inferred. */
  infers = false;
  /** Some inferred type here is one that a .d.ts does not show. */
  hides = false;
  /** Where each named member's tokens lie in `hard`. */
  readonly memberSpans: [name: string, start: number, end: number][] = [];

  /** The member being written, or undefined where bodies cannot be soft. */
  private at: string | undefined = "";
  private typeDepth = 0;
  /** Literals of which others see only the primitive type. */
  private readonly widened = new Set<Node>();

  /** @param apart Members that are written separately. */
  constructor(private readonly apart: ReadonlySet<Node> = new Set()) {}

  write(node: Node): void {
    if (this.widened.size > 0 && this.widened.has(node)) {
      this.hard += `${primitiveOf(node)} `;
      return;
    }
    switch (node.type) {
      case "Identifier":
        if (node.typeAnnotation || node.optional) break;
        this.hard += `${node.name} `;
        return;
      case "Literal":
        return this.literal(node);
      case "TSParenthesizedType":
        this.spelling += `(${this.hard.length})`;
        return this.write(node.typeAnnotation);
      case "ParenthesizedExpression":
        return this.write(node.expression);
      case "EmptyStatement":
        return;
      case "TSTypeAnnotation":
      case "TSTypeAliasDeclaration":
      case "TSTypeParameterDeclaration":
      case "TSTypeParameterInstantiation":
        this.typeDepth++;
        this.fields(node);
        this.typeDepth--;
        return;
      case "ArrowFunctionExpression":
      case "FunctionExpression":
        return this.func(node, "expression");
      case "FunctionDeclaration":
        return this.func(node, "declaration");
      case "ClassExpression":
      case "TSModuleDeclaration":
        this.hides = true;
        return this.within(undefined, () => this.fields(node));
      case "ClassBody":
        return this.classBody(node);
      case "TSInterfaceBody":
        this.hard += "{";
        for (const member of node.body) this.spanned(member, () => this.write(member));
        this.hard += "}";
        return;
      case "VariableDeclarator":
        this.infers ||= !node.id.typeAnnotation && node.init?.type !== "Literal";
        break;
      case "AssignmentPattern":
        this.infers ||= !node.left.typeAnnotation && node.right.type !== "Literal";
        break;
    }
    this.fields(node);
  }

  member(node: Node, constructorInfers = false): void {
    if (node.type === "StaticBlock") {
      if (constructorInfers) this.within(undefined, () => this.fields(node));
      else this.omitted.add(node);
      return;
    }
    const { value, kind } = node;
    const shown = this.at !== undefined && !isNonPublic(node) && kind !== "constructor";
    const inferredBefore = this.infers;
    this.infers = false;
    this.fields(node, "value");
    this.within(shown ? memberName(node) : undefined, () => {
      if (node.type.endsWith("MethodDefinition")) {
        const invisible = kind === "set" || (kind === "constructor" && !constructorInfers);
        this.func(value, invisible ? "invisible" : kind === "method" ? "declaration" : "inferred");
      } else if (value && node.typeAnnotation) {
        this.hard += "=";
        this.omitted.add(value);
      } else if (value) {
        this.infers ||= value.type !== "Literal";
        if (!node.readonly || !primitiveOf(value)) this.widen(value);
        this.write(value);
      }
    });
    this.hides ||= this.infers && (!shown || node.computed);
    this.infers ||= inferredBefore;
  }

  /**
   * For the initializer of a variable without a type. `let v = "1.2"` and `const o = { v: "1.2" }`
   * are of the same type whatever the string. A boolean variable is narrowed by its value.
   */
  variable({ id, init }: Node, isConstant: boolean): void {
    if (id.type !== "Identifier" || id.typeAnnotation || !init) return;
    const primitive = primitiveOf(init);
    if (!primitive || (!isConstant && primitive !== "boolean")) this.widen(init);
  }

  private widen(node: Node | null): void {
    if (node?.type === "ArrayExpression") for (const item of node.elements) this.widen(item);
    else if (node?.type === "ObjectExpression")
      for (const { type, value } of node.properties) this.widen(type === "Property" ? value : null);
    else if (node && primitiveOf(node)) this.widened.add(node);
  }

  private classBody(node: Node): void {
    const constructorInfers = node.body.some(isTypedByConstructor);
    this.hard += "{";
    for (const member of node.body) {
      if (this.apart.has(member)) this.omitted.add(member);
      else this.spanned(member, () => this.member(member, constructorInfers));
    }
    this.hard += "}";
  }

  private spanned(member: Node, write: () => void): void {
    const start = this.hard.length;
    write();
    const name = memberName(member);
    if (name !== undefined) this.memberSpans.push([name, start, this.hard.length]);
  }

  private func(node: Node, role: "expression" | "declaration" | "inferred" | "invisible"): void {
    const { body } = node;
    this.within(undefined, () => this.fields(node, "body"));
    if (!body) return;
    // Whether a callback uses `this`, and what it yields, decide the order of inference.
    if (role === "expression" && node.type === "FunctionExpression" && mentionsThis(body)) {
      this.hard += "this";
    }
    const declared = node.returnType && !(role === "expression" && node.generator);
    const isVoid = role === "declaration" && !node.generator && !declared && !returnsValue(body);
    if (declared || isVoid || role === "invisible") {
      this.hard += "{…}";
      this.omitted.add(body);
      return;
    }
    this.infers = true;
    const { at } = this;
    if (at === undefined || contains(body, (inner) => LOCAL_TYPE.test(inner.type))) {
      this.hides = true;
      return this.within(undefined, () => this.write(body));
    }
    const { hard, hides } = this;
    this.hard = "";
    this.within(undefined, () => this.write(body));
    this.soft += `${this.hard};`;
    this.hard = `${hard}{~}`;
    this.hides = hides;
    this.softAt.add(at);
    this.softNodes.add(body);
  }

  private literal(node: Node): void {
    const text = node.regex ? node.raw : (node.bigint ?? JSON.stringify(node.value));
    this.hard += `${typeof node.value}:${text === "null" ? node.raw : text} `;
    if (node.raw !== text && (this.typeDepth > 0 || typeof node.value === "string")) {
      this.spelling += node.raw;
    }
  }

  private fields(node: Node, except?: string): void {
    this.hard += `${node.type}(`;
    for (const key in node) {
      const value = node[key];
      if (!value || key === except) continue;
      if (IGNORED.has(key)) {
        if (key === "decorators") for (const decorator of value) this.omitted.add(decorator);
      } else if (Array.isArray(value)) {
        if (value.length === 0) continue;
        this.hard += `${key}[`;
        for (const item of value) {
          if (item) this.write(item);
          else this.hard += ",";
        }
        this.hard += "]";
      } else if (typeof value === "object" && value.type) {
        this.hard += `${key}:`;
        this.write(value);
      } else if (key !== "expression") {
        this.hard += `${key}=${JSON.stringify(value)} `;
      }
    }
    this.hard += ")";
  }

  private within(at: string | undefined, write: () => void): void {
    const outer = this.at;
    this.at = at;
    write();
    this.at = outer;
  }
}

/** A property with neither a type nor an initializer takes its type from assignments. */
export function isTypedByConstructor(member: Node): boolean {
  return (
    /^(PropertyDefinition|AccessorProperty)$/.test(member.type) &&
    !member.typeAnnotation &&
    !member.value
  );
}

/** The type that a literal widens to. Undefined for any other expression. */
function primitiveOf(node: Node): string | undefined {
  if (node.type === "TemplateLiteral") return node.expressions.length === 0 ? "string" : undefined;
  const isNegative = node.type === "UnaryExpression" && node.operator === "-";
  const { type, value, regex, raw } = isNegative ? node.argument : node;
  if (type !== "Literal" || regex || raw === "null") return undefined;
  return !isNegative || typeof value === "number" ? typeof value : undefined;
}

function returnsValue(body: Node): boolean {
  return contains(body, (node) => node.type === "ReturnStatement" && node.argument, isFunction);
}

function mentionsThis(body: Node): boolean {
  const hasOwnThis = (node: Node): boolean => isFunction(node) && !node.type.startsWith("Arrow");
  return contains(body, ({ type }) => /^(ThisExpression|TSThisType|Super)$/.test(type), hasOwnThis);
}
