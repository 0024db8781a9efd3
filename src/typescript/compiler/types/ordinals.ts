/** Numbers the nodes that have one DefPath, such as the type literals of one union. */
import { EXPORT_ASSIGNMENT } from "../../outline/declaration-key.js";
import { type DeclaringSyntax, type KeyOfName, ofFile } from "./declaring-syntax.js";
import { sourceOf, type SyntaxNode } from "./reader.js";

export class Ordinals {
  private readonly ordinals = new WeakMap<SyntaxNode, string>();

  constructor(private readonly syntax: DeclaringSyntax) {}

  /** @param piece The statement or the declarator that it stands in. */
  of(node: SyntaxNode, piece: SyntaxNode): string {
    if (node === piece) {
      if (!this.ordinals.has(piece)) this.countPieces(sourceOf(piece), ofFile, new Map());
      return this.ordinals.get(piece) ?? `at ${piece.pos}`;
    }
    const index = this.syntax.indexOfShownArgument(node);
    if (index >= 0) return `${this.of(piece, piece)}<${index}`;
    let scope = node.parent!;
    while (scope !== piece && !this.isCountedApart(scope)) scope = scope.parent!;
    if (!this.ordinals.has(node)) this.countWithin(scope);
    // What a JSDoc comment declares is no child of any node.
    return `${this.of(scope, piece)}/${this.ordinals.get(node) ?? `at ${node.pos}`}`;
  }

  private isCountedApart(node: SyntaxNode): boolean {
    return this.syntax.nameOf(node) !== undefined || this.syntax.indexOfShownArgument(node) >= 0;
  }

  /** Each among those of its own declaration. */
  private countPieces(block: SyntaxNode, keyOf: KeyOfName, counts: Map<string, number>): void {
    for (const statement of block.statements ?? []) {
      const inner = this.syntax.keysWithin(statement);
      if (inner && statement.body) this.countPieces(statement.body, inner, counts);
      if (inner) continue;
      for (const piece of statement.declarationList?.declarations ?? [statement]) {
        const name = this.syntax.exportedName(piece)
          ? EXPORT_ASSIGNMENT
          : this.syntax.namesDeclaredBy(piece)[0];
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
      const part = this.syntax.beginsCode(node) ? "code " : outerPart;
      const key = `${part}${node.kind} ${this.syntax.nameOf(node) ?? ""}`;
      const count = counts.get(key) ?? 0;
      this.ordinals.set(node, part + count);
      counts.set(key, count + 1);
      if (!this.isCountedApart(node)) node.forEachChild((child) => visit(child, part));
    };
    scope.forEachChild((child) => visit(child, ""));
  }
}
