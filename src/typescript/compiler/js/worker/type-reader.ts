/** The JavaScript checker's types, for their fingerprints. */
import {
  type CheckerSignature,
  type CheckerSymbol,
  type CheckerType,
  type Deferral,
  type Enums,
  type Members,
  NotListed,
  type SourceText,
  type SyntaxNode,
  type Tuple,
  type TypeReader,
} from "../../types/reader.js";
import { type Checker, type Program, ts, type TS } from "./api.js";
import type { LoadedProject } from "./project.js";

/** The fields of all kinds of type, the internal ones too. */
interface AnyType extends TS.Type {
  readonly id: number;
  readonly objectFlags?: number;
  readonly value?: unknown;
  readonly texts?: readonly string[];
  readonly intrinsicName?: string;
  readonly freshType?: TS.Type;
  readonly isThisType?: boolean;
  readonly origin?: TS.Type;
  readonly types?: readonly TS.Type[];
  readonly type?: TS.Type;
  readonly objectType?: TS.Type;
  readonly indexType?: TS.Type;
  readonly target?: Partial<TS.TupleType>;
  /** A mapper of one type parameter has a `target`, and one of several has `targets`. */
  readonly mapper?: { readonly target?: TS.Type; readonly targets?: readonly TS.Type[] };
}

export class JsTypeReader implements TypeReader {
  readonly enums = ts as unknown as Enums;
  readonly sortsUnions: boolean;
  readonly checker: Checker;
  private readonly types = new Map<TS.Type, CheckerType>();
  private readonly keys = new Map<SourceText, string>();

  /** @param program The project's own, or a twin. */
  constructor(
    private readonly project: LoadedProject,
    program: Program,
  ) {
    this.checker = program.getTypeChecker();
    this.sortsUnions = program.getCompilerOptions().stableTypeOrdering === true;
  }

  async sourceFile(file: string): Promise<SourceText | undefined> {
    return this.project.sourceFile(file);
  }

  keyOf(source: SourceText): string {
    if (!this.keys.has(source))
      this.keys.set(source, this.project.files.programKey(source.fileName));
    return this.keys.get(source)!;
  }

  typeOf(declaration: SyntaxNode): Promise<CheckerType> {
    const { symbol } = declaration as SyntaxNode & { readonly symbol: TS.Symbol };
    return this.symbol(this.checker.getMergedSymbol(symbol)).type();
  }

  async typeWrittenAs(node: SyntaxNode): Promise<CheckerType> {
    return this.type(this.checker.getTypeFromTypeNode(node as TS.TypeNode));
  }

  readonly type = (type: TS.Type): CheckerType => {
    if (!this.types.has(type)) this.types.set(type, new JsType(this, type as AnyType));
    return this.types.get(type)!;
  };

  readonly symbol = (symbol: TS.Symbol): CheckerSymbol => ({
    name: ts.symbolName(symbol),
    flags: symbol.flags,
    checkFlags: ts.getCheckFlags(symbol),
    declarations: async (limit) => symbol.declarations?.slice(0, limit) ?? [],
    type: async () => this.type(this.checker.getTypeOfSymbol(symbol)),
    keyType: async () => {
      const { nameType } = (symbol as { links?: { nameType?: TS.Type } }).links ?? {};
      return nameType && this.type(nameType);
    },
  });

  readonly signature = (signature: TS.Signature): CheckerSignature => {
    const { declaration, typeParameters = [], parameters, thisParameter } = signature;
    const { flags, minArgumentCount } = signature as TS.Signature &
      Pick<CheckerSignature, "flags" | "minArgumentCount">;
    const returnType = this.type(this.checker.getReturnTypeOfSignature(signature));
    const predicate = this.checker.getTypePredicateOfSignature(signature);
    return {
      flags,
      minArgumentCount,
      declaration,
      typeParameters: typeParameters.map(this.type),
      parameters: [...(thisParameter ? [thisParameter] : []), ...parameters].map(this.symbol),
      returnType,
      predicate: predicate && { ...predicate, type: predicate.type && this.type(predicate.type) },
    };
  };
}

class JsType implements CheckerType {
  readonly id: number;
  readonly flags: number;
  readonly objectFlags: number;
  readonly value: unknown;
  readonly isFresh: boolean;
  readonly isThisType: boolean;

  constructor(
    private readonly reader: JsTypeReader,
    private readonly type: AnyType,
  ) {
    this.id = type.id;
    this.flags = type.flags;
    this.objectFlags = type.objectFlags ?? 0;
    this.value = type.value ?? type.texts ?? type.intrinsicName;
    this.isFresh = type.freshType === type;
    this.isThisType = type.isThisType === true;
  }

  async symbol(): Promise<CheckerSymbol | undefined> {
    return this.type.symbol && this.reader.symbol(this.type.symbol);
  }

  async alias(): ReturnType<CheckerType["alias"]> {
    const { aliasSymbol, aliasTypeArguments = [] } = this.type;
    const { symbol, type } = this.reader;
    return (
      aliasSymbol && { symbol: symbol(aliasSymbol), typeArguments: aliasTypeArguments.map(type) }
    );
  }

  async origin(): Promise<CheckerType | undefined> {
    return this.type.origin && this.reader.type(this.type.origin);
  }

  async constituents(): Promise<CheckerType[]> {
    return this.type.types!.map(this.reader.type);
  }

  async operands(): Promise<CheckerType[]> {
    const { type, objectType, indexType } = this.type;
    return (type ? [type] : [objectType!, indexType!]).map(this.reader.type);
  }

  async bounds(): Promise<(CheckerType | undefined)[]> {
    const { checker, type } = this.reader;
    // Only the base constraint can be asked for. That makes the checker work out the direct one.
    checker.getBaseConstraintOfType(this.type);
    const { constraint } = this.type as { readonly constraint?: TS.Type };
    return [constraint, checker.getDefaultFromTypeParameter(this.type)].map(
      (bound) => bound && type(bound),
    );
  }

  async typeArguments(): Promise<CheckerType[]> {
    const { checker, type } = this.reader;
    return checker.getTypeArguments(this.type as TS.Type as TS.TypeReference).map(type);
  }

  async deferral(): Promise<Deferral> {
    const { node } = this.type as TS.Type as TS.TypeReference;
    if (node === undefined) return "none";
    return { node, argumentsOfAlias: this.type.mapper ? await this.instantiation() : [] };
  }

  async tuple(): Promise<Tuple | undefined> {
    const { elementFlags, readonly, labeledElementDeclarations = [] } = this.type.target!;
    return (
      elementFlags && { elementFlags, isReadonly: readonly!, labels: labeledElementDeclarations }
    );
  }

  async instantiation(): Promise<CheckerType[]> {
    const { target, targets = target && [target] } = this.type.mapper ?? {};
    if (!targets)
      throw new NotListed("an instance of a generic type that does not show its arguments");
    return targets.map(this.reader.type);
  }

  async members(): Promise<Members> {
    const { checker, symbol, signature, type } = this.reader;
    const signatures = (kind: TS.SignatureKind): CheckerSignature[] =>
      checker.getSignaturesOfType(this.type, kind).map(signature);
    return {
      properties: checker.getPropertiesOfType(this.type).map(symbol),
      calls: signatures(ts.SignatureKind.Call),
      constructs: signatures(ts.SignatureKind.Construct),
      indexes: checker.getIndexInfosOfType(this.type).map((index) => ({
        ...index,
        key: type(index.keyType),
        value: type(index.type),
        declaration: index.declaration,
      })),
    };
  }
}
