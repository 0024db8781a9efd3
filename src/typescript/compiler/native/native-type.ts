/** One type of the native checker. Each step into it is a question. */
import type { CompactSymbolReference, SignatureResponse, TypeResponse } from "typescript/proto";
import { isDefaultLibrary } from "../portable.js";
import {
  type CheckerSignature,
  type CheckerSymbol,
  type CheckerType,
  type Deferral,
  type Enums,
  type Members,
  NotListed,
  type SyntaxNode,
  type Tuple,
} from "../types/reader.js";
import type { Batch } from "./batch.js";
import type { SymbolResponse } from "./top-level.js";

export const CALL = 0;
const CONSTRUCT = 1;
/** For the commonest generic types, a method that returns the plain reference with the same arguments. */
const PLAIN_FROM: ReadonlyMap<string, string> = new Map([
  ["Array", "slice"],
  ["Promise", "finally"],
]);

/** What makes types, symbols and nodes of the checker's answers. */
export interface Responses {
  readonly batch: Batch;
  readonly enums: Enums;
  readonly type: (response: TypeResponse) => CheckerType;
  readonly symbol: (response: SymbolResponse) => CheckerSymbol;
  readonly signature: (response: SignatureResponse) => Promise<CheckerSignature>;
  readonly node: (handle: string) => Promise<SyntaxNode>;
  symbolAt(
    reference: CompactSymbolReference,
    method: "getAliasSymbolOfType" | "getSymbolOfType",
    about: object,
  ): Promise<CheckerSymbol | undefined>;
}

export class NativeType implements CheckerType {
  readonly id: number;
  readonly flags: number;
  readonly objectFlags: number;
  readonly value: unknown;
  readonly isFresh: boolean;
  readonly isThisType: boolean;
  private readonly batch: Batch;
  /** The API names a type in one of two ways, depending on the question. */
  private readonly about: object;

  constructor(
    private readonly reader: Responses,
    private readonly response: TypeResponse,
  ) {
    this.id = response.id;
    this.flags = response.flags;
    this.objectFlags = response.objectFlags ?? 0;
    this.value = response.value ?? response.texts ?? response.intrinsicName;
    this.isFresh = response.freshType === response.id;
    this.isThisType = response.isThisType === true;
    this.batch = reader.batch;
    this.about = { objectId: response.id, type: response.id };
  }

  async symbol(): Promise<CheckerSymbol | undefined> {
    const { symbol } = this.response;
    return symbol && this.reader.symbolAt(symbol, "getSymbolOfType", this.about);
  }

  async alias(): ReturnType<CheckerType["alias"]> {
    const { aliasSymbol, aliasTypeArguments } = this.response;
    if (!aliasSymbol) return undefined;
    const [symbol, typeArguments] = await Promise.all([
      this.reader.symbolAt(aliasSymbol, "getAliasSymbolOfType", this.about),
      aliasTypeArguments?.length ? this.types("getAliasTypeArgumentsOfType") : [],
    ]);
    return { symbol: symbol!, typeArguments };
  }

  async origin(): Promise<CheckerType | undefined> {
    return this.response.origin === undefined ? undefined : this.type("getOriginOfType");
  }

  constituents(): Promise<CheckerType[]> {
    return this.types("getTypesOfType");
  }

  async operands(): Promise<CheckerType[]> {
    const methods =
      this.response.objectType === undefined
        ? (["getTargetOfType"] as const)
        : (["getObjectTypeOfType", "getIndexTypeOfType"] as const);
    return Promise.all(methods.map(async (method) => (await this.type(method))!));
  }

  bounds(): Promise<(CheckerType | undefined)[]> {
    return Promise.all([
      this.type("getConstraintOfTypeParameter"),
      this.type("getDefaultFromTypeParameter"),
    ]);
  }

  typeArguments(): Promise<CheckerType[]> {
    return this.types("getTypeArguments");
  }

  async deferral(): Promise<Deferral> {
    const { batch, reader } = this;
    if (this.objectFlags & Number(reader.enums.ObjectFlags.ArrayLiteral)) return "none";
    const symbol = await this.symbol();
    const name = symbol && PLAIN_FROM.get(symbol.name);
    if (!name || !isDefaultLibrary((await symbol.topLevel!())?.file ?? "")) return "unknown";
    const method = await batch.ask("getTypeOfPropertyOfType", { ...this.about, name });
    const [signature, other] =
      (method && (await batch.ask("getSignaturesOfType", { type: method.id, kind: CALL }))) ?? [];
    if (!signature || other) return "unknown";
    const plain = await batch.ask("getReturnTypeOfSignature", { objectId: signature.id });
    if (plain.id === this.id) return "none";
    throw new NotListed("an array or a promise that is written within a type alias");
  }

  async tuple(): Promise<Tuple | undefined> {
    if (!this.response.isTupleType) return undefined;
    const target = await this.batch.ask("getTargetOfType", this.about);
    const labels = (target.labeledElementDeclarations ?? []).map((handle) =>
      handle ? this.reader.node(handle) : undefined,
    );
    return {
      elementFlags: target.elementFlags ?? [],
      isReadonly: target.readonly === true,
      labels: await Promise.all(labels),
    };
  }

  async instantiation(): Promise<CheckerType> {
    const target = await this.type("getTargetOfType");
    if (!target)
      throw new NotListed("an instance of a generic type that does not show its arguments");
    return target;
  }

  async members(): Promise<Members> {
    const { batch, about, reader } = this;
    const signatures = async (kind: number): Promise<CheckerSignature[]> => {
      const found = await batch.ask("getSignaturesOfType", { ...about, kind });
      return Promise.all((found ?? []).map(reader.signature));
    };
    const [properties, calls, constructs, indexes] = await Promise.all([
      batch.ask("getPropertiesOfType", about),
      signatures(CALL),
      signatures(CONSTRUCT),
      batch.ask("getIndexInfosOfType", about),
    ]);
    return {
      properties: (properties ?? []).map(reader.symbol),
      calls,
      constructs,
      indexes: await Promise.all(
        (indexes ?? []).map(async ({ keyType, valueType, isReadonly = false, declaration }) => ({
          key: reader.type(keyType),
          value: reader.type(valueType),
          isReadonly,
          declaration: declaration ? await reader.node(declaration) : undefined,
        })),
      ),
    };
  }

  private async type(
    method:
      | "getConstraintOfTypeParameter"
      | "getDefaultFromTypeParameter"
      | "getIndexTypeOfType"
      | "getObjectTypeOfType"
      | "getOriginOfType"
      | "getTargetOfType",
  ): Promise<CheckerType | undefined> {
    const response = await this.batch.ask(method, this.about);
    return response ? this.reader.type(response) : undefined;
  }

  private async types(
    method: "getAliasTypeArgumentsOfType" | "getTypeArguments" | "getTypesOfType",
  ): Promise<CheckerType[]> {
    return ((await this.batch.ask(method, this.about)) ?? []).map(this.reader.type);
  }
}
