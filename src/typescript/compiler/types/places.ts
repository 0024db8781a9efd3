/** Where a node of the compiler's tree stands: in which of the outline's declarations, and by which DefPath. */
import {
  type DeclarationKey,
  EXPORT_ASSIGNMENT,
  memberKey,
} from "../../outline/declaration-key.js";
import { DeclaringSyntax, ofFile } from "./declaring-syntax.js";
import { Ordinals } from "./ordinals.js";
import { type Enums, isJavaScript, type SourceText, type SyntaxNode } from "./reader.js";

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

type Roots = (declaration: DeclarationKey, member?: string) => SyntaxNode | undefined;

/** A `typeof`, or a computed key. */
const MAY_NAME_VALUE = /\btypeof\b|\[[^\]]/;

export class Places {
  private readonly places = new WeakMap<SyntaxNode, Place>();
  private readonly members = new WeakMap<SyntaxNode, ReadonlyMap<SyntaxNode, Member>>();
  private readonly rootsBySource = new WeakMap<SourceText, Roots>();
  private readonly syntax: DeclaringSyntax;
  private readonly ordinals: Ordinals;

  constructor(private readonly kinds: Enums["SyntaxKind"]) {
    this.syntax = new DeclaringSyntax(kinds);
    this.ordinals = new Ordinals(this.syntax);
  }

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
    const { piece } = this.of(node);
    return piece ? this.ordinals.of(node, piece) : "";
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
          for (const node of this.syntax.bindingsOf(declarator)) values.set(node.name!.text!, node);
      } else if (
        kind === kinds.FunctionDeclaration ||
        kind === kinds.ClassDeclaration ||
        kind === kinds.ExportAssignment
      ) {
        values.set(statement.name?.text ?? "default", statement);
      } else {
        for (const [name, node] of this.syntax.exportedFunctions(statement))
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
    const shownFrom = chain.findIndex((inner) => this.syntax.indexOfShownArgument(inner) >= 0);
    const isInCode = chain.some((inner, i) => i > shownFrom && this.syntax.beginsCode(inner));
    const path = chain
      .filter((step) => step === node || this.syntax.nameOf(step) !== undefined)
      .map((step) => `${step.kind} ${this.syntax.nameOf(step) ?? ""}`)
      .join("/");

    // A block such as `declare global` is two nodes deep, and may hold another.
    let [at, keyOf] = [1, ofFile];
    for (let key = this.syntax.keysWithin(chain[at]); key; key = this.syntax.keysWithin(chain[at]))
      [at, keyOf] = [at + 2, key];
    const top = chain[chain[at]?.kind === kinds.VariableStatement ? at + 2 : at];
    const source = chain[0] as SourceText;
    if (top && this.syntax.exportedName(top) !== undefined) {
      const [name, owner = top] =
        this.syntax.exportedFunctions(top).find(([, one]) => chain.includes(one)) ?? [];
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
      declarations: top ? this.syntax.namesDeclaredBy(top).map(keyOf) : [],
      member,
      piece: top,
      owner: (member ? element : top) ?? node,
      isInCode,
      path,
    };
  }

  /** Those of a class that have a name. */
  private membersOf(owner: SyntaxNode): ReadonlyMap<SyntaxNode, Member> {
    if (this.members.has(owner)) return this.members.get(owner)!;
    const members = new Map<SyntaxNode, Member>();
    for (const element of owner.members ?? []) {
      const name = this.syntax.nameOf(element);
      const modifiers = Array.from(element.modifiers ?? []);
      const isStatic = modifiers.some(({ kind }) => kind === this.kinds.StaticKeyword);
      if (name !== undefined) members.set(element, { name, key: memberKey(name, isStatic) });
    }
    this.members.set(owner, members);
    return members;
  }
}
