/** Writes the fingerprint of one declaration's type, from its shapes. */
import { hashOf } from "../../../depgraph/fingerprint.js";
import { GLOBAL_OBJECTS } from "../../outline/global-object.js";
import { spellingCode } from "../../outline/model.js";
import type { Origin, TypeFingerprint, TypeQuestion } from "../program.js";
import { Heads } from "./heads.js";
import type { Place, Places } from "./places.js";
import {
  type CheckerType,
  isJavaScript,
  NotListed,
  type SyntaxNode,
  type TopLevel,
  type TypeReader,
} from "./reader.js";
import type { Shape } from "./shapes.js";

export const MAX_TYPES = 3000;
/** A generic function may return a larger instance of its own result, without end. */
export const MAX_DEPTH = 16;
const SORTED_DEPTH = 3;

export class Writer {
  private written = "";
  private left = 10 * MAX_TYPES;
  private readonly numbers = new Map<CheckerType, number>();
  /** The nodes within the declaration itself, in the order in which they were met. */
  private readonly inner = new Map<SyntaxNode, number>();
  private readonly origins = new Map<string, Origin>();
  private readonly inferredIn = new Set<Origin>();
  private readonly spelled = new Set<string>();
  private readonly mayBeDeferred = new Set<string>();
  private readonly sortKeys = new Map<CheckerType, string>();
  private readonly own: Place | undefined;
  /** By owner, for all nodes that no written surface has. */
  private readonly heads = new Map<SyntaxNode, Heads>();
  private hasGlobalThis = false;
  private hasAny = false;
  private mayListKeys = false;

  /** @param root May be left out if no shape has `nodes`, and the declaration has no heads. */
  constructor(
    private readonly reader: TypeReader,
    private readonly places: Places,
    private readonly shapes: ReadonlyMap<CheckerType, Shape>,
    private readonly wanted: TypeQuestion,
    private readonly root?: SyntaxNode,
  ) {
    this.own = root && places.of(root);
  }

  /** @param label Says what the types are, unless there is just the declaration's own. */
  fingerprintOf(types: readonly CheckerType[], label = ""): TypeFingerprint {
    const { inner, own, root } = this;
    if (own) this.headsOf(own).addValueOf(root!);
    this.written = label;
    for (const type of types) this.write(type, 0);
    const heads = [...this.heads.values()];
    const order = [...inner].toSorted(([a], [b]) => a.pos - b.pos).map(([, number]) => number);
    const { file } = this.wanted;
    const hasAny =
      this.hasAny || types.some(({ flags }) => flags & this.reader.enums.TypeFlags.Any);
    const mayListGlobals =
      this.mayListKeys || [...GLOBAL_OBJECTS].some((name) => this.spelled.has(name));
    return {
      hash: hashOf(`${this.written}\0${order}\0${heads.map(({ written }) => written)}`),
      origins: [...this.origins.values()],
      names: [
        ...heads.flatMap(({ names, place }) =>
          Array.from(names.values(), (path) => [this.reader.keyOf(place.source), ...path] as const),
        ),
        ...(this.hasGlobalThis ? [[file, "globalThis"] as const] : []),
      ],
      spelled: Array.from(this.spelled, (name) => spellingCode(name, file)),
      inferredIn: [...this.inferredIn],
      ...(this.mayBeDeferred.size > 0 && { mayBeDeferred: [...this.mayBeDeferred] }),
      ...(this.isPlainFunction(types[0]!) && { isPlainFunction: true }),
      ...(mayListGlobals && { mayListGlobals }),
      ...(hasAny && { hasAny }),
    };
  }

  private isPlainFunction(type: CheckerType): boolean {
    const own = this.shapes.get(type)!.nodes?.[0];
    const isTypeParameter = ({ kind }: SyntaxNode): boolean =>
      kind === this.reader.enums.SyntaxKind.TypeParameter;
    return (
      !this.written.includes("#0 ") &&
      [...this.inner.keys()].every((node) => node === own || isTypeParameter(node))
    );
  }

  private write(type: CheckerType, depth: number): void {
    if (this.numbers.has(type)) return void (this.written += `#${this.numbers.get(type)} `);
    if (this.left-- <= 0 || depth > 10 * MAX_DEPTH) throw tooLarge();
    const shape = this.shapes.get(type)!;
    if (shape.hasIdentity) this.numbers.set(type, this.numbers.size);
    this.written += `${shape.label}(`;
    if (shape.named) this.writeNamed(shape.named);
    if (shape.topLevel) this.writeTopLevel(shape.topLevel);
    for (const node of shape.nodes ?? []) this.writeUnnamed(node, shape.isInSurface);
    for (const name of shape.spelled ?? []) this.spelled.add(name);
    if (shape.mayBeDeferred) this.mayBeDeferred.add(shape.mayBeDeferred);
    this.mayListKeys ||= shape.mayListKeys === true;
    this.hasGlobalThis ||= shape.isGlobalThis === true;
    if (shape.hasAny && shape.nodes!.some((node) => this.inner.has(node))) this.hasAny = true;
    for (const child of shape.isUnordered ? this.sorted(shape.children) : shape.children)
      this.write(child, depth + 1);
    this.written += ")";
  }

  private writeTopLevel({ file, declaration, member }: TopLevel): void {
    this.written += `${this.noteOrigin({ file, declaration })} ${JSON.stringify(member)} `;
  }

  private writeNamed(node: SyntaxNode): void {
    const place = this.places.of(node);
    if (place.isInCode) throw new NotListed("a class, an enum or a type that is declared in code");
    // Only the body of such a function tells what its instances have.
    if (isJavaScript(place.source) && place.owner === this.own?.owner)
      throw new NotListed("a function that is a class");
    this.writeForeign(node, place);
  }

  /** The path alone will not do: two blocks of a namespace, say, may each have a type of one name. */
  private writeForeign(node: SyntaxNode, place: Place): void {
    this.written += `${this.comeFrom(place)} ${place.path} ${this.places.ordinalsOf(node)} `;
  }

  private writeUnnamed(node: SyntaxNode, isInSurface = false): void {
    const place = this.places.of(node);
    const { declaration, member } = this.wanted;
    const { InterfaceDeclaration, TypeAliasDeclaration } = this.reader.enums.SyntaxKind;
    const isInner =
      place.source === this.own!.source &&
      place.declarations.includes(declaration) &&
      (place.member?.key ?? "") === member &&
      place.owner.kind !== InterfaceDeclaration &&
      place.owner.kind !== TypeAliasDeclaration;
    // The type of the declaration that it stands in need not show it: that may be a mere condition.
    if (!isInSurface && (isInner || place.isInCode)) this.headsOf(place).add(node);
    if (!isInner) return this.writeForeign(node, place);
    if (!this.inner.has(node)) this.inner.set(node, this.inner.size);
    this.written += `${node.kind}@${this.inner.get(node)} `;
    if (isInSurface) this.written += `${place.path} ${this.places.ordinalsOf(node)} `;
    // The other names of a pattern may share it, or have a type that it is sorted with.
    if (place.declarations.length > 1) this.written += `${this.places.rankOf(node)} `;
  }

  private headsOf(place: Place): Heads {
    if (!this.heads.has(place.owner))
      this.heads.set(place.owner, new Heads(this.reader.enums.SyntaxKind, place));
    return this.heads.get(place.owner)!;
  }

  /** Returns the key of its file. */
  private comeFrom({ source, declarations, member, owner, isInCode }: Place): string {
    const file = this.reader.keyOf(source);
    const origins: Origin[] =
      declarations.length === 0
        ? [{ file, ...(owner === source && { isModule: true }) }]
        : declarations.map((declaration) => ({
            file,
            declaration,
            ...(member && { member: member.name }),
          }));
    for (const origin of origins) {
      const id = this.noteOrigin(origin);
      if (isInCode) this.inferredIn.add(this.origins.get(id)!);
    }
    return file;
  }

  /** Returns what tells it from the others. */
  private noteOrigin(origin: Origin): string {
    const id = JSON.stringify(origin);
    if (!this.origins.has(id)) this.origins.set(id, origin);
    return id;
  }

  private sorted(types: readonly CheckerType[]): CheckerType[] {
    for (const type of types)
      if (!this.sortKeys.has(type)) this.sortKeys.set(type, this.sortKeyOf(type, SORTED_DEPTH));
    const keyOf = (type: CheckerType): string => this.sortKeys.get(type)!;
    return types.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b))));
  }

  /** Members that tie keep the checker's order, which at worst gives one type two fingerprints. */
  private sortKeyOf(type: CheckerType, depth: number): string {
    const { label, named, nodes, children, isUnordered } = this.shapes.get(type)!;
    const node = named ?? nodes?.[0];
    const place = node && this.places.of(node);
    const inner = depth > 0 ? children.map((child) => this.sortKeyOf(child, depth - 1)) : [];
    const position = depth === SORTED_DEPTH && !named ? String(node?.pos).padStart(9) : "";
    if (this.left-- <= 0) throw tooLarge();
    return `${label} ${place?.path} ${place?.source.fileName} ${position} ${isUnordered ? inner.toSorted() : inner}`;
  }
}

export function tooLarge(): NotListed {
  return new NotListed("a type that is too large");
}
