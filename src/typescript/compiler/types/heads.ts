/**
 * The head of a declaration is its syntax without bodies and values. It holds what a type does not tell:
 * modifiers, which parameters are optional, and the annotations, which the compiler prints as they
 * are written. `(id: Id) => void` shows `Id` although that is `string` to the checker.
 */
import { tagsOf, typesIn } from "../../outline/jsdoc.js";
import { wordsIn } from "../../outline/words.js";
import type { Place } from "./places.js";
import { type Enums, isJavaScript, NotListed, type SourceText, type SyntaxNode } from "./reader.js";

const LEADING_TRIVIA = /^(?:\s|\/\*[^]*?\*\/|\/\/.*)*/;
const DOC_COMMENT = /\/\*(?=(\*[^]*?)\*\/)/g;
const DECLARES_TYPE = /@(?:typedef|callback|import)\b/;

/** The heads of some declarations that have one owner. */
export class Heads {
  written = "";
  /** The names that they take from outside the owner, such as `["React", "Key"]`, by their text. */
  readonly names = new Map<string, string[]>();
  private readonly added = new Set<SyntaxNode>();
  private innerValues: Set<string> | undefined;

  constructor(
    private readonly kinds: Enums["SyntaxKind"],
    readonly place: Place,
  ) {}

  add(node: SyntaxNode): void {
    const { kinds } = this;
    if (this.added.has(node)) return;
    this.added.add(node);
    this.written += ";";
    if (isJavaScript(this.place.source)) this.comments(node);
    if (node.kind === kinds.PropertyAccessExpression) this.value(node.parent!.right);
    else if (node.kind === kinds.BinaryExpression) this.value(node.right);
    else if (node.kind !== kinds.ObjectLiteralExpression) this.write(node);
  }

  /** For a declaration whose head is part of its surface already. */
  addValueOf(node: SyntaxNode): void {
    this.value(node.initializer ?? node.expression);
    const { GetAccessor, SetAccessor } = this.kinds;
    if (node.kind !== GetAccessor && node.kind !== SetAccessor) return;
    // The type of a getter has no signature that would lead to its body.
    for (const { kind, name, body } of node.parent!.members!)
      if (kind === GetAccessor && name!.text === node.name!.text && body) this.results(body);
  }

  /** In JavaScript a comment may give a type to the node, to its parameters, or to the code around it. */
  private comments(node: SyntaxNode): void {
    const { source, owner } = this.place;
    const before = (one: SyntaxNode): string =>
      LEADING_TRIVIA.exec(source.text.slice(one.pos, one.end))![0];
    const around: string[] = [];
    for (
      let outer: SyntaxNode | undefined = node;
      outer;
      outer = outer === owner ? undefined : outer.parent
    ) {
      if (outer.kind === this.kinds.Block) break;
      around.push(before(outer));
    }
    // A type that is written in a comment has that comment's words.
    if (isInComment(node, source)) this.referToWords(source.text.slice(node.pos, node.end));
    for (const text of [...around, source.text.slice(node.pos, node.end)]) {
      const comments = Array.from(text.matchAll(DOC_COMMENT), (match) => tagsOf(match[1]!));
      if (comments.some(Boolean)) this.written += `${comments.join("*/")}|${around.indexOf(text)}`;
      this.referToWords(typesIn(comments.join("*/")));
    }
    if (DECLARES_TYPE.test(this.textOf(owner)))
      throw new NotListed("a type that a comment in code declares");
  }

  private referToWords(types: string): void {
    if (/\b(import|typeof)\b/.test(types))
      throw new NotListed("a comment that names a module or a value");
    for (const word of wordsIn(types)) this.names.set(word, [word]);
  }

  private readonly write = (node: SyntaxNode): void => {
    const { kinds } = this;
    switch (node.kind) {
      case kinds.Decorator:
        return;
      case kinds.ImportType:
        throw new NotListed("an annotation with an import type");
      case kinds.TypeReference:
        this.referToType(node);
        break;
      case kinds.TypeQuery:
        this.referToValue(node.exprName!);
        break;
      case kinds.ComputedPropertyName:
        this.referToValue(node.expression!);
        this.written += this.textOf(node);
        return;
      case kinds.ObjectBindingPattern:
      case kinds.ArrayBindingPattern:
        this.written += /,\s*.$/.test(this.textOf(node)) ? "," : "";
    }
    let isLeaf = true;
    this.written += `${node.kind} ${node.operator ?? ""}(`;
    node.forEachChild((child) => {
      isLeaf = false;
      if (child === node.body) this.results(child);
      else if (child !== node.initializer) this.write(child);
      else {
        this.written += "=";
        this.value(child);
      }
    });
    this.written += `${isLeaf ? this.textOf(node) : ""})`;
  };

  /**
   * Of a value, the compiler prints the types that it asserts, and its literals if those are constant.
   * It also goes by whether a function or an object is the very value, or is wrapped in anything.
   */
  private value(node: SyntaxNode | undefined, isElement = false): void {
    const { kinds } = this;
    const start = this.written.length;
    switch (node?.kind) {
      case undefined:
        return;
      case kinds.AsExpression:
      case kinds.TypeAssertionExpression:
        if (this.isConstAssertion(node!)) this.value(node!.expression);
        else this.write(node!.type!);
        break;
      case kinds.ParenthesizedExpression:
      case kinds.NonNullExpression:
      case kinds.SatisfiesExpression:
        this.value(node!.expression, isElement);
        break;
      case kinds.ArrayLiteralExpression:
      case kinds.PrefixUnaryExpression:
        this.elements(node!);
        break;
      case kinds.ArrowFunction:
      case kinds.FunctionExpression:
      case kinds.ObjectLiteralExpression:
        if (!isElement || this.isConstant(node!)) this.written += " ";
        break;
      default: {
        const isLiteral =
          node!.kind >= kinds.FirstLiteralToken && node!.kind <= kinds.LastLiteralToken;
        if (isLiteral && this.isConstant(node!)) this.written += this.textOf(node!);
      }
    }
    if (this.written.length > start) this.written += `<${node!.kind}`;
  }

  /** If any is printed as it is written, then it matters which, and whether a spread stands beside it. */
  private elements(node: SyntaxNode): void {
    const start = this.written.length;
    let layout = "";
    node.forEachChild((child) => {
      const before = this.written.length;
      this.value(child, true);
      const isSpread = child.kind === this.kinds.SpreadElement;
      layout += this.written.length > before ? "written " : isSpread ? "spread " : "inferred ";
    });
    if (this.written.length > start) this.written += layout;
  }

  private results(body: SyntaxNode): void {
    const { kinds } = this;
    if (body.kind !== kinds.Block) return this.value(body);
    const start = this.written.length;
    const returns: SyntaxNode[] = [];
    const visit = (node: SyntaxNode): void => {
      const { kind } = node;
      if (kind === kinds.ReturnStatement) returns.push(node);
      else if (
        (kind >= kinds.FirstStatement && kind <= kinds.LastStatement) ||
        kind === kinds.Block ||
        kind === kinds.CaseBlock ||
        kind === kinds.CaseClause ||
        kind === kinds.DefaultClause ||
        kind === kinds.CatchClause
      )
        node.forEachChild(visit);
    };
    visit(body);
    for (const { expression } of returns) this.value(expression);
    // Only a function's one `return` is printed from.
    if (this.written.length > start)
      this.written += returns.length === 1 && returns[0]!.parent === body;
  }

  private isConstAssertion({ type }: SyntaxNode): boolean {
    return type?.typeName?.text === "const";
  }

  private isConstant({ parent }: SyntaxNode): boolean {
    const { kinds } = this;
    switch (parent!.kind) {
      case kinds.AsExpression:
      case kinds.TypeAssertionExpression:
        return this.isConstAssertion(parent!);
      case kinds.ArrayLiteralExpression:
      case kinds.ObjectLiteralExpression:
      case kinds.ParenthesizedExpression:
      case kinds.PrefixUnaryExpression:
      case kinds.PropertyAssignment:
      case kinds.SatisfiesExpression:
      case kinds.SpreadElement:
        return this.isConstant(parent!);
      default:
        return false;
    }
  }

  /** It may mean a type of the code around it or one of the file, and only the latter is printed by name. */
  private referToType(reference: SyntaxNode): void {
    const { CaseClause, DefaultClause } = this.kinds;
    const path = this.pathOf(reference.typeName!);
    let [scope, depth] = [reference, 0];
    const note = (node: SyntaxNode): void => {
      if (node.name?.text === path[0]) this.written += `inner ${node.kind} ${depth} `;
      if (node.kind === CaseClause || node.kind === DefaultClause) node.forEachChild(note);
    };
    for (; scope !== this.place.owner && scope.parent; depth++)
      (scope = scope.parent).forEachChild(note);
    this.names.set(path.join("."), path);
  }

  /** What a value of the body stands for, as a key or in `typeof`, no surface would tell. */
  private referToValue(name: SyntaxNode): void {
    const { kinds } = this;
    if (name.kind >= kinds.FirstLiteralToken && name.kind <= kinds.LastLiteralToken) return;
    if (!this.innerValues) {
      const found = (this.innerValues = new Set(["this"]));
      const visit = (node: SyntaxNode): void => {
        const isUse =
          node.kind === kinds.PropertyAccessExpression || node.kind === kinds.PropertyAssignment;
        if (!isUse && node.name?.text !== undefined) found.add(node.name.text);
        node.forEachChild(visit);
      };
      this.place.owner.forEachChild(visit);
    }
    const path = this.pathOf(name);
    if (this.innerValues.has(path[0]!))
      throw new NotListed(`a key or a typeof of the local ${path[0]}`);
    this.names.set(path.join("."), path);
  }

  private pathOf(name: SyntaxNode): string[] {
    const { kinds } = this;
    if (name.kind === kinds.Identifier) return [name.text!];
    if (name.kind === kinds.QualifiedName) return [...this.pathOf(name.left!), name.right!.text!];
    if (name.kind !== kinds.PropertyAccessExpression) throw new NotListed("a computed key");
    return [...this.pathOf(name.expression!), name.name!.text!];
  }

  private textOf({ pos, end }: SyntaxNode): string {
    return this.place.source.text.slice(pos, end).replace(LEADING_TRIVIA, "");
  }
}

function isInComment({ pos }: SyntaxNode, { text }: SourceText): boolean {
  const start = text.lastIndexOf("/**", pos - 1);
  return start >= 0 && text.indexOf("*/", start) >= pos;
}
