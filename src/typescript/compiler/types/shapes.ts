/**
 * One step into a type: what it says itself, which declarations it comes from, and the types that it
 * is made of. A named type is not looked into, since its declaration has a surface of its own. Nor is a
 * type that is written out in a surface. Only the kinds of type that are listed here have a shape.
 */
import { REPLACEMENT } from "../../../files/text.js";
import { TUPLE } from "../../outline/model.js";
import type { Places } from "./places.js";
import {
  type CheckerSignature,
  type CheckerSymbol,
  type CheckerType,
  type Enums,
  NotListed,
  type SyntaxNode,
  type TopLevel,
  type TypeReader,
} from "./reader.js";

export interface Shape {
  readonly label: string;
  readonly children: readonly CheckerType[];
  /** The declaration of a named type. */
  readonly named?: SyntaxNode;
  /** In its place, if the reader can tell that. */
  readonly topLevel?: TopLevel;
  /** The declarations of a type without a name, and of its members. The type's own comes first. */
  readonly nodes?: readonly SyntaxNode[];
  /** It is just what its one node says, and that is among the tokens of a surface. */
  readonly isInSurface?: true;
  /** Two such types differ even if they are alike in all else. */
  readonly hasIdentity?: true;
  /** The order of its children depends on the order of checking. */
  readonly isUnordered?: true;
  /** Its property names and its string. */
  readonly spelled?: readonly string[];
  /** A property, a result or an inferred parameter of it is `any`, as all on a circle of inference is. */
  readonly hasAny?: boolean;
  readonly isGlobalThis?: true;
  /** It is an instance of this type, and the checker does not tell with which type arguments. */
  readonly target?: CheckerType;
  /** The name of its target, if it is a reference that may be deferred. */
  readonly mayBeDeferred?: string;
  /** See `outline/global-object.ts`. */
  readonly mayListKeys?: boolean;
}

/** They tell how an object type was made, which the checker goes by. */
const KEPT_FLAGS = `Class Interface Reference Tuple Anonymous Instantiated ObjectLiteral JSLiteral FreshLiteral
  ArrayLiteral ContainsWideningType ContainsObjectOrArrayLiteral NonInferrableType ContainsSpread
  ObjectRestType SingleSignatureType`;
/** They only record what the checker has worked out so far. */
const CACHE_FLAGS = `CouldContainTypeVariablesComputed CouldContainTypeVariables MembersResolved
  IdenticalBaseTypeCalculated IdenticalBaseTypeExists FromTypeNode`;

export class Shapes {
  private readonly known = new Map<CheckerType, Promise<Shape>>();
  private readonly enums: Enums;
  private readonly keptFlags: number;
  private readonly cacheFlags: number;

  constructor(
    private readonly reader: TypeReader,
    private readonly places: Places,
  ) {
    this.enums = reader.enums;
    this.keptFlags = this.objectFlags(KEPT_FLAGS);
    this.cacheFlags = this.objectFlags(CACHE_FLAGS);
  }

  of(type: CheckerType): Promise<Shape> {
    if (!this.known.has(type)) this.known.set(type, this.read(type));
    return this.known.get(type)!;
  }

  private async read(type: CheckerType): Promise<Shape> {
    const { TypeFlags } = this.enums;
    const { flags, value, isFresh } = type;
    const label = listed(
      JSON.stringify([flags, typeof value === "number" ? `${value} ` : value, isFresh]),
    );
    const alias = await type.alias();
    if (alias) return named(`alias ${label}`, alias.symbol, alias.typeArguments);

    if (flags & (TypeFlags.EnumLike | TypeFlags.UniqueESSymbol))
      return { ...(await named(label, await type.symbol())), ...spelling(value) };
    if (flags & TypeFlags.Literal) return { label, children: [], ...spelling(value) };
    if (flags & TypeFlags.Union) {
      const origin = await type.origin();
      if (origin) return { label: `from ${label}`, children: [origin] };
      const children = await type.constituents();
      return { label, children, ...(!this.reader.sortsUnions && { isUnordered: true }) };
    }
    // There are several of `undefined`, `never` and `any`, which every checker makes in one order.
    if (flags & TypeFlags.Intrinsic) return { label: `${label} ${type.id}`, children: [] };
    if (flags & TypeFlags.Intersection) return { label, children: await type.constituents() };
    if (flags & (TypeFlags.Index | TypeFlags.IndexedAccess))
      return { label, children: await type.operands(), mayListKeys: true };
    if (flags & TypeFlags.TemplateLiteral) return this.template(label, type);
    if (flags & TypeFlags.TypeParameter) return this.typeParameter(label, type);
    if (flags & TypeFlags.Object) return this.object(type);
    throw new NotListed(
      flags & TypeFlags.Conditional ? "a conditional type" : `a type with the flags ${flags}`,
    );
  }

  private async template(label: string, type: CheckerType): Promise<Shape> {
    const children = await type.constituents();
    if (children.some(({ flags }) => !(flags & this.enums.TypeFlags.Intrinsic)))
      throw new NotListed("a template type that may build any name");
    return { label, children };
  }

  private async typeParameter(label: string, type: CheckerType): Promise<Shape> {
    if (type.isThisType) return named(`this ${label}`, await type.symbol());
    const [symbol, bounds] = await Promise.all([type.symbol(), type.bounds()]);
    return {
      label: `${label} ${symbol?.name} ${bounds.map(Boolean)}`,
      children: bounds.filter((bound) => bound !== undefined),
      nodes: await declarationsOf(symbol, 1),
      hasIdentity: true,
    };
  }

  private async object(type: CheckerType): Promise<Shape> {
    const { SymbolFlags, ObjectFlags } = this.enums;
    const flags = type.objectFlags & ~this.cacheFlags;
    if (flags & ~this.keptFlags)
      throw new NotListed(
        flags & Number(ObjectFlags.Mapped) ? "a mapped type" : `an object with the flags ${flags}`,
      );
    const label = `object ${flags}`;
    if (flags & Number(ObjectFlags.Reference)) return this.reference(label, type);
    const symbol = await type.symbol();
    if (!(flags & Number(ObjectFlags.Anonymous))) return named(label, symbol);

    const written = symbol && (await this.surfaceNodeOf(type, symbol));
    if (written)
      return { label, children: [], nodes: [written], isInSurface: true, hasIdentity: true };

    // A function is looked into even if it has a name, since its signatures may be instantiated.
    const isFunction = (symbol?.flags ?? 0) & (SymbolFlags.Function | SymbolFlags.Method);
    const isNamed =
      SymbolFlags.Class | SymbolFlags.Enum | (isFunction ? 0 : SymbolFlags.ValueModule);
    if (!symbol || !(symbol.flags & isNamed)) return this.structure(label, type, symbol);
    if (symbol.name === "globalThis" && (await symbol.declarations(1)).length === 0)
      return { label: `${label} globalThis`, children: [], isGlobalThis: true };
    // `import * as` makes a copy, which may lack the signatures, and have a default export.
    if (symbol.flags & SymbolFlags.Transient)
      throw new NotListed("a value that is merged or copied");
    return named(label, symbol);
  }

  /** For a type literal or a function type. Its instances and copies have its symbol too. */
  private async surfaceNodeOf(
    type: CheckerType,
    symbol: CheckerSymbol,
  ): Promise<SyntaxNode | undefined> {
    const { SymbolFlags, ObjectFlags, SyntaxKind } = this.enums;
    const isInstance = type.objectFlags & Number(ObjectFlags.Instantiated);
    if (symbol.flags !== SymbolFlags.TypeLiteral || isInstance) return undefined;
    const [node] = await symbol.declarations(1);
    const { TypeLiteral, FunctionType, ConstructorType } = SyntaxKind;
    if (!node || ![TypeLiteral, FunctionType, ConstructorType].includes(node.kind))
      return undefined;
    if (!this.places.isInSurface(node)) return undefined;
    return (await this.reader.typeWrittenAs(node)) === type ? node : undefined;
  }

  private async reference(label: string, type: CheckerType): Promise<Shape> {
    const [children, tuple] = await Promise.all([type.typeArguments(), type.tuple()]);
    const symbol = tuple ? undefined : await type.symbol();
    const shape: Shape = tuple
      ? {
          label: `${label} ${tuple.elementFlags} ${tuple.isReadonly} ${tuple.labels.map(Boolean)}`,
          children,
          nodes: tuple.labels.filter((node) => node !== undefined),
        }
      : await named(label, symbol, children);
    const deferral = children.length > 0 ? await type.deferral() : "none";
    if (deferral === "none") return shape;
    if (deferral === "unknown") return { ...shape, mayBeDeferred: symbol?.name ?? TUPLE };
    return {
      ...shape,
      children: [...children, ...deferral.argumentsOfAlias],
      nodes: [deferral.node, ...(shape.nodes ?? [])],
      hasIdentity: true,
    };
  }

  private async structure(
    label: string,
    type: CheckerType,
    symbol: CheckerSymbol | undefined,
  ): Promise<Shape> {
    const isInstance = type.objectFlags & Number(this.enums.ObjectFlags.Instantiated);
    const [own, { properties, calls, constructs, indexes }, instantiation] = await Promise.all([
      symbol?.declarations(1) ?? [],
      type.members(),
      isInstance ? type.instantiation() : [],
    ]);
    // It is printed by the keys that it was made from.
    if (indexes.some(({ declaration }) => !declaration))
      throw new NotListed("an index signature that is made from computed keys");
    const members = await Promise.all([
      ...properties.map((property) => this.property(property, own[0])),
      ...[...calls, ...constructs].map((signature) => this.signature(signature)),
      ...indexes.map(({ key, value, isReadonly, declaration }): Shape => ({
        label: `index ${isReadonly}`,
        children: [key, value],
        nodes: [declaration!],
      })),
    ]);
    // The checker has several `{}` of its own, which it makes first and tells apart.
    const identity = own.length === 0 && members.length === 0 ? type.id : "";
    const labels = members.map((member) => [member.label, member.nodes!.length]);
    return {
      label: `${label} ${identity} ${symbol && this.flagsOf(symbol)} ${calls.length} ${JSON.stringify(labels)}`,
      // Two instances differ by their type arguments, even if no member shows those.
      children: [
        ...members.flatMap(({ children }) => children),
        ...(Array.isArray(instantiation) ? instantiation : []),
      ],
      ...(!Array.isArray(instantiation) && { target: instantiation }),
      nodes: [...own, ...members.flatMap(({ nodes }) => nodes!)],
      hasIdentity: true,
      spelled: properties.map(stableNameOf),
      hasAny: members.some(({ hasAny }) => hasAny),
      mayListKeys: members.some(({ mayListKeys }) => mayListKeys),
    };
  }

  private async property(symbol: CheckerSymbol, owner: SyntaxNode | undefined): Promise<Shape> {
    if (symbol.flags & this.enums.SymbolFlags.SetAccessor)
      throw new NotListed("a setter, whose type may differ from its getter's");
    // Without a declaration, nothing tells whether its key is a number, a string or a member of an enum.
    const [nodes, type, key] = await Promise.all([
      declarationsOf(symbol),
      symbol.type(),
      symbol.keyType(owner),
    ]);
    const { EnumLike, StringLiteral } = this.enums.TypeFlags;
    const keys = key && (key.flags & EnumLike || !(key.flags & StringLiteral)) ? [key] : [];
    return {
      label: `${listed(stableNameOf(symbol))} ${this.flagsOf(symbol)} ${keys.length}`,
      children: [type, ...keys],
      nodes,
      hasAny: this.isAny(type),
    };
  }

  private async signature(signature: CheckerSignature): Promise<Shape> {
    const { flags, declaration, typeParameters, parameters, returnType, predicate } = signature;
    if (!declaration) throw new NotListed("a signature without a declaration");
    const { ParenthesizedExpression, CallExpression } = this.enums.SyntaxKind;
    let callee = declaration;
    while (callee.parent?.kind === ParenthesizedExpression) callee = callee.parent;
    if (callee.parent?.kind === CallExpression && callee.parent.expression === callee)
      throw new NotListed("a function whose parameters depend on its immediate call");
    const parameterTypes = await Promise.all(parameters.map((parameter) => parameter.type()));
    const infersParameter = Array.from(declaration.parameters ?? []).some(
      ({ type, initializer, name }) => !type && (initializer || name?.elements),
    );
    return {
      label: JSON.stringify([
        flags,
        signature.minArgumentCount,
        typeParameters.length,
        parameters.map((parameter) => `${parameter.name} ${this.flagsOf(parameter)}`),
        predicate && [predicate.kind, predicate.parameterIndex, Boolean(predicate.type)],
      ]),
      children: [
        ...typeParameters,
        ...parameterTypes,
        returnType,
        ...(predicate?.type ? [predicate.type] : []),
      ],
      nodes: [declaration],
      hasAny: [returnType, ...(infersParameter ? parameterTypes : [])].some((type) =>
        this.isAny(type),
      ),
      mayListKeys: parameters[0]?.name === "this",
    };
  }

  private isAny({ flags }: CheckerType): boolean {
    return (flags & this.enums.TypeFlags.Any) !== 0;
  }

  private flagsOf({ flags, checkFlags }: CheckerSymbol): string {
    const { Readonly, Mapped, OptionalParameter, RestParameter } = this.enums.CheckFlags;
    const kept = Readonly | Mapped | OptionalParameter | RestParameter;
    return `${flags & ~this.enums.SymbolFlags.Transient} ${checkFlags & kept}`;
  }

  private objectFlags(names: string): number {
    return names
      .split(/\s+/)
      .reduce((all, name) => all | Number(this.enums.ObjectFlags[name] ?? 0), 0);
  }
}

/** The surface of its first declaration stands for all that merges with it. */
async function named(
  label: string,
  symbol: CheckerSymbol | undefined,
  children: readonly CheckerType[] = [],
): Promise<Shape> {
  const topLevel = await symbol?.topLevel?.();
  if (topLevel) return { label, children, topLevel };
  const [declaration] = await declarationsOf(symbol, 1);
  return { label, children, named: declaration! };
}

async function declarationsOf(
  symbol: CheckerSymbol | undefined,
  limit?: number,
): Promise<SyntaxNode[]> {
  const nodes = (await symbol?.declarations(limit)) ?? [];
  if (nodes.length === 0) throw new NotListed("a name without a declaration");
  return nodes;
}

/** The name of a symbol's key has a number in it, which counts all symbols made before. */
function stableNameOf({ name }: CheckerSymbol): string {
  return name.replace(/^(__[@#].*@|__#)\d+/, "$1");
}

/** The native compiler's API gives this character for any that is not valid by itself. */
function listed(text: string): string {
  if (text.includes(REPLACEMENT)) throw new NotListed("a string that is not valid Unicode");
  return text;
}

function spelling(value: unknown): Pick<Shape, "spelled"> {
  return typeof value === "string" ? { spelled: [value] } : {};
}
