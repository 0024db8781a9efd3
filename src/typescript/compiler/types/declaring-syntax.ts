/** What one node of the compiler's tree declares, in the outline's terms. */
import {
  declarationKey,
  type DeclarationKey,
  EXPORT_ASSIGNMENT,
  EXPORTS,
} from "../../outline/declaration-key.js";
import { type Enums, isJavaScript, sourceOf, type SyntaxNode } from "./reader.js";

export type KeyOfName = (name: string) => DeclarationKey;

export const ofFile: KeyOfName = (name) => declarationKey({ of: "file", name });

export class DeclaringSyntax {
  constructor(private readonly kinds: Enums["SyntaxKind"]) {}

  beginsCode(node: SyntaxNode): boolean {
    const { parent } = node;
    return (
      node === parent?.initializer ||
      node === parent?.expression ||
      (node === parent?.body && parent.kind !== this.kinds.ModuleDeclaration)
    );
  }

  /** For a type argument in a top-level `const x = f<A, B>(…)`, which is part of the surface of `x`. Else -1. */
  indexOfShownArgument(node: SyntaxNode): number {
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

  /** For a statement of CommonJS: what it assigns to. See `outline/commonjs.ts`. */
  exportedName(statement: SyntaxNode): string | undefined {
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

  exportedFunctions(statement: SyntaxNode): [name: string, node: SyntaxNode][] {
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

  keysWithin(node: SyntaxNode | undefined): KeyOfName | undefined {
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

  namesDeclaredBy(top: SyntaxNode): string[] {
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
  bindingsOf(node: SyntaxNode): SyntaxNode[] {
    if (node.name?.kind === this.kinds.Identifier) return [node];
    return Array.from(node.name?.elements ?? []).flatMap((element) => this.bindingsOf(element));
  }

  /** Undefined for what declares no name. */
  nameOf(node: SyntaxNode): string | undefined {
    if (node.kind === this.kinds.ExportAssignment) return "default";
    return node.kind === this.kinds.PropertyAccessExpression ? undefined : node.name?.text;
  }
}
