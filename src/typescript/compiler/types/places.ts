/** Where a node of the compiler's tree stands: in which of the outline's declarations, and by which DefPath. */
import {
  declarationKey,
  type DeclarationKey,
  EXPORT_ASSIGNMENT,
  EXPORTS,
  memberKey,
} from "../../outline/declaration-key.js";
import { type Enums, isJavaScript, sourceOf, type SourceText, type SyntaxNode } from "./reader.js";

export interface Place {
  readonly source: SourceText;
  /** Several for a pattern that binds several names, and none for a statement that declares nothing. */
  readonly declarations: readonly DeclarationKey[];
  /** The member of a top-level class that it stands in. */
  readonly member: Member | undefined;
  /** The statement or the declarator that it stands in, at the top of its file or of a `declare` block. */
  readonly piece: SyntaxNode | undefined;
  /** That member, or else the declaration or the statement. */
  readonly owner: SyntaxNode;
  /** It stands within a body or an expression, where nothing outside can name it, and no surface need have it. */
  readonly isInCode: boolean;
  /** The kinds and names of the declarations from the top down to it. */
  readonly path: string;
}

interface Member {
  readonly name: string;
  /** Its `memberKey`. */
  readonly key: string;
}

type KeyOfName = (name: string) => DeclarationKey;

const ofFile: KeyOfName = (name) => declarationKey({ of: "file", name });

type Roots = (declaration: DeclarationKey, member?: string) => SyntaxNode | undefined;

/** A `typeof`, or a computed key. */
const MAY_NAME_VALUE = /\btypeof\b|\[[^\]]/;

export class Places {
  private readonly places = new WeakMap<SyntaxNode, Place>();
  private readonly ordinals = new WeakMap<SyntaxNode, string>();
  private readonly members = new WeakMap<SyntaxNode, ReadonlyMap<SyntaxNode, Member>>();
  private readonly rootsBySource = new WeakMap<SourceText, Roots>();

  constructor(private readonly kinds: Enums["SyntaxKind"]) {}

  of(node: SyntaxNode): Place {
    if (!this.places.has(node)) this.places.set(node, this.find(node));
    return this.places.get(node)!;
  }

  /** Whether a surface has the syntax of this type, and stands for all that it names. */
  isInSurface(type: SyntaxNode): boolean {
    const { isInCode, source, owner } = this.of(type);
    if (isInCode || isJavaScript(source)) return false;
    // A value that a signature names may be one that the body declares.
    return !owner.body || !MAY_NAME_VALUE.test(source.text.slice(type.pos, type.end));
  }

  /** What tells it from the other nodes that have its path and its declarations. No other declaration bears on that. */
  ordinalsOf(node: SyntaxNode): string {
    const { piece, source } = this.of(node);
    if (piece === undefined) return "";
    if (node === piece) {
      if (!this.ordinals.has(piece)) this.countPieces(source, ofFile, new Map());
      return this.ordinals.get(piece) ?? `at ${piece.pos}`;
    }
    const index = this.indexOfShownArgument(node);
    if (index >= 0) return `${this.ordinalsOf(piece)}<${index}`;
    let scope = node.parent!;
    while (scope !== piece && !this.isCountedApart(scope)) scope = scope.parent!;
    if (!this.ordinals.has(node)) this.countWithin(scope);
    // What a JSDoc comment declares is no child of any node.
    return `${this.ordinalsOf(scope)}/${this.ordinals.get(node) ?? `at ${node.pos}`}`;
  }

  /** How many nodes of its owner begin before it. */
  rankOf(node: SyntaxNode): number {
    let rank = 0;
    const visit = (other: SyntaxNode): void => {
      if (other.pos >= node.pos) return;
      rank++;
      other.forEachChild(visit);
    };
    visit(this.of(node).owner);
    return rank;
  }

  /** The node whose symbol has the type of a top-level name, or of a member of that class. */
  rootOf(source: SourceText, declaration: DeclarationKey, member?: string): SyntaxNode | undefined {
    if (!this.rootsBySource.has(source)) this.rootsBySource.set(source, this.rootsOf(source));
    return this.rootsBySource.get(source)!(declaration, member);
  }

  private rootsOf(source: SourceText): Roots {
    const { kinds } = this;
    const values = new Map<DeclarationKey, SyntaxNode>();
    const exported = new Map<string, SyntaxNode>();
    for (const statement of source.statements!) {
      const { kind, declarationList } = statement;
      if (kind === kinds.VariableStatement) {
        for (const declarator of declarationList!.declarations!)
          for (const node of this.bindingsOf(declarator)) values.set(node.name!.text!, node);
      } else if (
        kind === kinds.FunctionDeclaration ||
        kind === kinds.ClassDeclaration ||
        kind === kinds.ExportAssignment
      ) {
        values.set(statement.name?.text ?? "default", statement);
      } else {
        for (const [name, node] of this.exportedFunctions(statement))
          exported.set(memberKey(name, false), node);
      }
    }
    const members = new Map<DeclarationKey, Map<string, SyntaxNode>>();
    return (declaration, member) => {
      if (declaration === EXPORT_ASSIGNMENT) return exported.get(member!);
      const node = values.get(declaration);
      if (member === undefined) return node;
      if (node === undefined) return undefined;
      if (!members.has(declaration)) {
        // No setter and no literal key is asked about. Either may share the key and have another symbol.
        const plain = [kinds.Identifier, kinds.PrivateIdentifier];
        const typed = [...this.membersOf(node)].filter(
          ([{ kind, name }]) => kind !== kinds.SetAccessor && plain.includes(name!.kind),
        );
        members.set(declaration, new Map(typed.map(([element, { key }]) => [key, element])));
      }
      return members.get(declaration)!.get(member);
    };
  }

  private find(node: SyntaxNode): Place {
    const { kinds } = this;
    const chain = [node];
    for (let outer = node.parent; outer; outer = outer.parent) chain.unshift(outer);
    const shownFrom = chain.findIndex((inner) => this.indexOfShownArgument(inner) >= 0);
    const isInCode = chain.some((inner, i) => i > shownFrom && this.beginsCode(inner));
    const path = chain
      .filter((step) => step === node || this.nameOf(step) !== undefined)
      .map((step) => `${step.kind} ${this.nameOf(step) ?? ""}`)
      .join("/");

    // A block such as `declare global` is two nodes deep, and may hold another.
    let [at, keyOf] = [1, ofFile];
    for (let key = this.keysWithin(chain[at]); key; key = this.keysWithin(chain[at]))
      [at, keyOf] = [at + 2, key];
    const top = chain[chain[at]?.kind === kinds.VariableStatement ? at + 2 : at];
    const source = chain[0] as SourceText;
    if (top && this.exportedName(top) !== undefined) {
      const [name, owner = top] =
        this.exportedFunctions(top).find(([, one]) => chain.includes(one)) ?? [];
      const member = name === undefined ? undefined : { name, key: memberKey(name, false) };
      return {
        source,
        declarations: [EXPORT_ASSIGNMENT],
        member,
        piece: top,
        owner,
        isInCode,
        path,
      };
    }
    const element = top?.kind === kinds.ClassDeclaration ? chain[at + 1] : undefined;
    const member = element && this.membersOf(top!).get(element);
    return {
      source,
      declarations: top ? this.namesDeclaredBy(top).map(keyOf) : [],
      member,
      piece: top,
      owner: (member ? element : top) ?? node,
      isInCode,
      path,
    };
  }

  private beginsCode(node: SyntaxNode): boolean {
    const { parent } = node;
    return (
      node === parent?.initializer ||
      node === parent?.expression ||
      (node === parent?.body && parent.kind !== this.kinds.ModuleDeclaration)
    );
  }

  /** For a type argument in a top-level `const x = f<A, B>(…)`, which is part of the surface of `x`. Else -1. */
  private indexOfShownArgument(node: SyntaxNode): number {
    const { CallExpression, NewExpression, SourceFile, VariableDeclaration } = this.kinds;
    const call = node.parent;
    if (call?.kind !== CallExpression && call?.kind !== NewExpression) return -1;
    const { kind, type, initializer, parent: list } = call.parent!;
    const isShown =
      kind === VariableDeclaration &&
      !type &&
      initializer === call &&
      list!.parent!.kind === this.kinds.VariableStatement &&
      list!.parent!.parent!.kind === SourceFile;
    return isShown ? Array.from(call.typeArguments ?? []).indexOf(node) : -1;
  }

  private isCountedApart(node: SyntaxNode): boolean {
    return this.nameOf(node) !== undefined || this.indexOfShownArgument(node) >= 0;
  }

  /** For a statement of CommonJS: what it assigns to. See `outline/commonjs.ts`. */
  private exportedName(statement: SyntaxNode): string | undefined {
    const { kinds } = this;
    if (statement.kind !== kinds.ExpressionStatement || !isJavaScript(sourceOf(statement)))
      return undefined;
    const dotted = (node: SyntaxNode | undefined): string =>
      node?.kind === kinds.PropertyAccessExpression
        ? `${dotted(node.expression)}.${node.name!.text}`
        : node?.kind === kinds.Identifier
          ? node.text!
          : "?";
    const name = dotted(statement.expression!.left);
    return EXPORTS.test(name) ? name : undefined;
  }

  private exportedFunctions(statement: SyntaxNode): [name: string, node: SyntaxNode][] {
    const { kinds } = this;
    const name = this.exportedName(statement);
    if (name === undefined) return [];
    const value = statement.expression!.right!;
    const values: [string, SyntaxNode][] =
      value.kind === kinds.ObjectLiteralExpression
        ? Array.from(value.properties!, (one) => [
            `${name}.${one.name?.text}`,
            one.initializer ?? one,
          ])
        : [[name, value]];
    const functions = [kinds.FunctionExpression, kinds.ArrowFunction, kinds.MethodDeclaration];
    return values.filter(([, { kind }]) => functions.includes(kind));
  }

  private keysWithin(node: SyntaxNode | undefined): KeyOfName | undefined {
    if (node?.kind !== this.kinds.ModuleDeclaration) return undefined;
    const { kind, text, pos } = node.name!;
    if (kind === this.kinds.StringLiteral)
      return (name) => declarationKey({ of: "module", specifier: text!, name });
    // A namespace may be named `global` too, and then has a keyword before its name.
    const keywords = text === "global" && sourceOf(node).text.slice(node.pos, pos);
    return keywords !== false && !/\b(namespace|module)$/.test(keywords)
      ? (name) => declarationKey({ of: "global", name })
      : undefined;
  }

  private namesDeclaredBy(top: SyntaxNode): string[] {
    const { kinds } = this;
    switch (top.kind) {
      case kinds.VariableDeclaration:
        return this.bindingsOf(top).map(({ name }) => name!.text!);
      case kinds.FunctionDeclaration:
      case kinds.ClassDeclaration:
        return [top.name?.text ?? "default"];
      case kinds.ExportAssignment:
        return [
          (top as { isExportEquals?: boolean }).isExportEquals ? EXPORT_ASSIGNMENT : "default",
        ];
      // `f.x = …` is part of the function's declaration.
      case kinds.ExpressionStatement: {
        const { kind, left } = top.expression!;
        const isOfProperty =
          kind === kinds.BinaryExpression && left!.kind === kinds.PropertyAccessExpression;
        const owner = isOfProperty ? left!.expression! : undefined;
        return owner?.kind === kinds.Identifier ? [owner.text!] : [];
      }
      default:
        return top.name?.text === undefined ? [] : [top.name.text];
    }
  }

  /** The declarator itself, or the elements of its pattern. */
  private bindingsOf(node: SyntaxNode): SyntaxNode[] {
    if (node.name?.kind === this.kinds.Identifier) return [node];
    return Array.from(node.name?.elements ?? []).flatMap((element) => this.bindingsOf(element));
  }

  /** Those of a class that have a name. */
  private membersOf(owner: SyntaxNode): ReadonlyMap<SyntaxNode, Member> {
    if (this.members.has(owner)) return this.members.get(owner)!;
    const members = new Map<SyntaxNode, Member>();
    for (const element of owner.members ?? []) {
      const name = this.nameOf(element);
      const modifiers = Array.from(element.modifiers ?? []);
      const isStatic = modifiers.some(({ kind }) => kind === this.kinds.StaticKeyword);
      if (name !== undefined) members.set(element, { name, key: memberKey(name, isStatic) });
    }
    this.members.set(owner, members);
    return members;
  }

  /** Undefined for what declares no name. */
  private nameOf(node: SyntaxNode): string | undefined {
    if (node.kind === this.kinds.ExportAssignment) return "default";
    return node.kind === this.kinds.PropertyAccessExpression ? undefined : node.name?.text;
  }

  /** Each among those of its own declaration. */
  private countPieces(block: SyntaxNode, keyOf: KeyOfName, counts: Map<string, number>): void {
    for (const statement of block.statements ?? []) {
      const inner = this.keysWithin(statement);
      if (inner && statement.body) this.countPieces(statement.body, inner, counts);
      if (inner) continue;
      for (const piece of statement.declarationList?.declarations ?? [statement]) {
        const name = this.exportedName(piece) ? EXPORT_ASSIGNMENT : this.namesDeclaredBy(piece)[0];
        const key = `${piece.kind} ${keyOf(name ?? "")}`;
        this.ordinals.set(piece, String(counts.get(key) ?? 0));
        counts.set(key, (counts.get(key) ?? 0) + 1);
      }
    }
  }

  /** Code is counted by itself, since it may change while a surface stays as it is. */
  private countWithin(scope: SyntaxNode): void {
    const counts = new Map<string, number>();
    const visit = (node: SyntaxNode, outerPart: string): void => {
      const part = this.beginsCode(node) ? "code " : outerPart;
      const key = `${part}${node.kind} ${this.nameOf(node) ?? ""}`;
      const count = counts.get(key) ?? 0;
      this.ordinals.set(node, part + count);
      counts.set(key, count + 1);
      if (!this.isCountedApart(node)) node.forEachChild((child) => visit(child, part));
    };
    scope.forEachChild((child) => visit(child, ""));
  }
}
