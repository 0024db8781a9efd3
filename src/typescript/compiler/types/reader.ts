/**
 * What a fingerprint reads of a checker. Every version has these types, symbols and syntax trees,
 * under the same names and with numbers of its own.
 */
import type { TypeQuestion } from "../program.js";

export interface TypeReader {
  readonly enums: Enums;
  /** Whether a union's order follows from its members, and not from the order of checking. */
  readonly sortsUnions: boolean;
  sourceFile(file: string): Promise<SourceText | undefined>;
  /** The key of a file of the program. */
  keyOf(source: SourceText): string;
  typeOf(declaration: SyntaxNode): Promise<CheckerType>;
  /** What the syntax of a type stands for, before any instantiation. */
  typeWrittenAs(node: SyntaxNode): Promise<CheckerType>;
  /** Only for a checker that would have to send a tree: the inferred part of a type, if it can do without. */
  bareTypeOf?(question: TypeQuestion): Promise<BareType | undefined>;
}

/** The type of a value, or what is inferred of a function. */
export type BareType =
  | { readonly value: CheckerType }
  | (Pick<CheckerSignature, "returnType" | "predicate"> & {
      /** Those that the question needs. */
      readonly parameters: readonly CheckerType[];
    });

/** A declaration at the top level of a file, or a member of such an enum. */
export interface TopLevel {
  readonly file: string;
  readonly declaration: string;
  readonly member?: string;
}

type Numbers<Name extends string> = Readonly<Record<Name, number>>;

export interface Enums {
  readonly SyntaxKind: Numbers<KindName>;
  readonly TypeFlags: Numbers<TypeFlagName>;
  readonly SymbolFlags: Numbers<SymbolFlagName>;
  /** Versions differ in which of these they have. */
  readonly ObjectFlags: Readonly<Record<string, unknown>>;
  readonly CheckFlags: Numbers<
    "Instantiated" | "Readonly" | "Mapped" | "OptionalParameter" | "RestParameter"
  >;
}

/** A reader has one of these for each type. */
export interface CheckerType {
  readonly id: number;
  readonly flags: number;
  readonly objectFlags: number;
  /** A literal's value, or the texts of a template. */
  readonly value: unknown;
  readonly isFresh: boolean;
  readonly isThisType: boolean;
  symbol(): Promise<CheckerSymbol | undefined>;
  alias(): Promise<{ symbol: CheckerSymbol; typeArguments: CheckerType[] } | undefined>;
  /** For a union: the named unions, the intersection or the `keyof` that it was made from. */
  origin(): Promise<CheckerType | undefined>;
  /** The members of a union or an intersection, or the holes of a template. */
  constituents(): Promise<CheckerType[]>;
  /** The `T` of `keyof T`, or both sides of `T[K]`. */
  operands(): Promise<CheckerType[]>;
  /** A type parameter's constraint and default. */
  bounds(): Promise<(CheckerType | undefined)[]>;
  typeArguments(): Promise<CheckerType[]>;
  /** For a reference: see `outline/deferred-references.ts`. */
  deferral(): Promise<Deferral>;
  /** Undefined for a reference to anything but a tuple. */
  tuple(): Promise<Tuple | undefined>;
  members(): Promise<Members>;
  /** For an instance of a type without a name: the type arguments, if the checker tells, or else that type. */
  instantiation(): Promise<CheckerType[] | CheckerType>;
}

/** "none" for a plain reference, and "unknown" if the checker does not tell. */
export type Deferral =
  | { readonly node: SyntaxNode; readonly argumentsOfAlias: readonly CheckerType[] }
  | "none"
  | "unknown";

export interface Tuple {
  readonly elementFlags: readonly number[];
  readonly isReadonly: boolean;
  readonly labels: readonly (SyntaxNode | undefined)[];
}

export interface Members {
  readonly properties: readonly CheckerSymbol[];
  readonly calls: readonly CheckerSignature[];
  readonly constructs: readonly CheckerSignature[];
  readonly indexes: readonly IndexSignature[];
}

export interface CheckerSymbol {
  readonly name: string;
  readonly flags: number;
  readonly checkFlags: number;
  /** Only for a checker that would have to send a tree: its first declaration, if it can do without. */
  topLevel?(): Promise<TopLevel | undefined>;
  /** At most `limit` of them, from the first. */
  declarations(limit?: number): Promise<SyntaxNode[]>;
  type(): Promise<CheckerType>;
  /**
   * The literal type or the symbol that a property's key was made from, if any.
   *
   * @param owner The declaration of the type that has it.
   */
  keyType(owner: SyntaxNode | undefined): Promise<CheckerType | undefined>;
}

export interface CheckerSignature {
  readonly flags: number;
  /** Where the checker does not tell it, the declaration's head does. */
  readonly minArgumentCount?: number;
  readonly declaration: SyntaxNode | undefined;
  readonly typeParameters: readonly CheckerType[];
  /** With `this` first, if it has one. */
  readonly parameters: readonly CheckerSymbol[];
  readonly returnType: CheckerType;
  readonly predicate: Predicate | undefined;
}

export interface Predicate {
  readonly kind: number;
  readonly parameterIndex: number | undefined;
  readonly type: CheckerType | undefined;
}

export interface IndexSignature {
  readonly key: CheckerType;
  readonly value: CheckerType;
  readonly isReadonly: boolean;
  readonly declaration: SyntaxNode | undefined;
}

/** A node of the compiler's own tree. Which fields it has depends on its kind. */
export interface SyntaxNode {
  readonly kind: number;
  readonly pos: number;
  readonly end: number;
  readonly parent?: SyntaxNode;
  readonly name?: SyntaxNode;
  readonly text?: string;
  readonly operator?: number;
  readonly body?: SyntaxNode;
  readonly initializer?: SyntaxNode;
  readonly expression?: SyntaxNode;
  readonly type?: SyntaxNode;
  readonly typeName?: SyntaxNode;
  readonly exprName?: SyntaxNode;
  readonly left?: SyntaxNode;
  readonly right?: SyntaxNode;
  readonly declarationList?: SyntaxNode;
  readonly declarations?: Iterable<SyntaxNode>;
  readonly elements?: Iterable<SyntaxNode>;
  readonly members?: Iterable<SyntaxNode>;
  readonly modifiers?: Iterable<SyntaxNode>;
  readonly parameters?: Iterable<SyntaxNode>;
  readonly properties?: Iterable<SyntaxNode>;
  readonly typeArguments?: Iterable<SyntaxNode>;
  readonly typeParameters?: Iterable<SyntaxNode>;
  readonly statements?: Iterable<SyntaxNode>;
  forEachChild(visit: (child: SyntaxNode) => void): void;
}

export interface SourceText extends SyntaxNode {
  readonly fileName: string;
  readonly text: string;
}

export function isJavaScript({ fileName }: Pick<SourceText, "fileName">): boolean {
  return /\.[cm]?jsx?$/i.test(fileName);
}

export function sourceOf(node: SyntaxNode): SourceText {
  return node.parent ? sourceOf(node.parent) : (node as SourceText);
}

/** Thrown for a type that a fingerprint cannot stand for. The source does so then. */
export class NotListed extends Error {}

type TypeFlagName =
  | "Any"
  | "Conditional"
  | "ESSymbol"
  | "EnumLike"
  | "Index"
  | "IndexedAccess"
  | "Intersection"
  | "Intrinsic"
  | "Literal"
  | "Object"
  | "StringLiteral"
  | "TemplateLiteral"
  | "TypeParameter"
  | "Union"
  | "UniqueESSymbol";

type SymbolFlagName =
  | "Class"
  | "Enum"
  | "Function"
  | "Interface"
  | "Method"
  | "ObjectLiteral"
  | "SetAccessor"
  | "Transient"
  | "TypeAlias"
  | "TypeLiteral"
  | "Value"
  | "ValueModule"
  | "Variable";

type KindName =
  | "ArrayBindingPattern"
  | "ArrayLiteralExpression"
  | "ArrowFunction"
  | "AsExpression"
  | "BinaryExpression"
  | "BindingElement"
  | "Block"
  | "CallExpression"
  | "CaseBlock"
  | "CaseClause"
  | "CatchClause"
  | "ClassDeclaration"
  | "ComputedPropertyName"
  | "ClassExpression"
  | "ConditionalType"
  | "ConstructorType"
  | "Decorator"
  | "DefaultClause"
  | "EnumDeclaration"
  | "EnumMember"
  | "ExportAssignment"
  | "ExpressionStatement"
  | "FirstLiteralToken"
  | "FirstStatement"
  | "FunctionDeclaration"
  | "FunctionExpression"
  | "FunctionType"
  | "GetAccessor"
  | "Identifier"
  | "ImportDeclaration"
  | "ImportType"
  | "InterfaceDeclaration"
  | "LastLiteralToken"
  | "LastStatement"
  | "MappedType"
  | "MethodDeclaration"
  | "ModuleDeclaration"
  | "NewExpression"
  | "NonNullExpression"
  | "ObjectBindingPattern"
  | "ObjectLiteralExpression"
  | "Parameter"
  | "ParenthesizedExpression"
  | "PrefixUnaryExpression"
  | "PrivateIdentifier"
  | "PropertyAccessExpression"
  | "PropertyAssignment"
  | "PropertyDeclaration"
  | "QualifiedName"
  | "ReturnStatement"
  | "SatisfiesExpression"
  | "SetAccessor"
  | "SourceFile"
  | "SpreadAssignment"
  | "SpreadElement"
  | "StaticKeyword"
  | "StringLiteral"
  | "TypeAliasDeclaration"
  | "TypeAssertionExpression"
  | "TypeLiteral"
  | "TypeParameter"
  | "TypeQuery"
  | "TypeReference"
  | "VariableDeclaration"
  | "VariableStatement";
