/** The native checker's types, for their fingerprints. Its API has a checker apart from that of diagnostics. */
import type { CompactSymbolReference, SignatureResponse, TypeResponse } from "typescript/proto";
import { BUILT, isDeclarationFile } from "../portable.js";
import type { Program, TypeQuestion } from "../program.js";
import {
  type BareType,
  type CheckerSignature,
  type CheckerSymbol,
  type CheckerType,
  NotListed,
  type SourceText,
  type SyntaxNode,
  type TypeReader,
} from "../types/reader.js";
import type { Batch } from "./batch.js";
import { CALL, NativeType, type Responses } from "./native-type.js";
import { codec, decodeTree, type Tree } from "./syntax-trees.js";
import { type SymbolResponse, TopLevelNames } from "./top-level.js";

export class NativeTypeReader implements TypeReader, Responses {
  readonly enums = codec().enums;
  readonly sortsUnions = true;
  /** The size of the trees that it holds, but for those of libraries. */
  bytes = 0;
  private readonly types = new Map<number, CheckerType>();
  private readonly symbols = new Map<string, Promise<CheckerSymbol | undefined>>();
  private readonly trees = new Map<string, Promise<Tree>>();
  private readonly keys = new Map<SourceText, string>();
  private readonly names: TopLevelNames;

  constructor(
    readonly batch: Batch,
    private readonly program: Pick<Program, "keyOf" | "pathOf">,
  ) {
    this.names = new TopLevelNames(batch, program);
  }

  sourceFile(file: string): Promise<SourceText | undefined> {
    return this.tree(this.program.pathOf(file)).catch(unlessNotListed);
  }

  keyOf(source: SourceText): string {
    if (!this.keys.has(source)) this.keys.set(source, this.program.keyOf(source.fileName));
    return this.keys.get(source)!;
  }

  async typeOf(declaration: SyntaxNode): Promise<CheckerType> {
    const location = codec().getNodeRequestHandle(declaration);
    const symbol = await this.batch.ask("getSymbolOfDeclarationForChecker", { location });
    if (!symbol) throw new NotListed("a declaration without a symbol");
    return this.symbol(symbol).type();
  }

  async typeWrittenAs(node: SyntaxNode): Promise<CheckerType> {
    const location = codec().getNodeRequestHandle(node);
    return this.type(await this.batch.ask("getTypeFromTypeNode", { location }));
  }

  async bareTypeOf(question: TypeQuestion): Promise<BareType | undefined> {
    const { batch } = this;
    const { Function, Method } = this.enums.SymbolFlags;
    // With its tree, the fingerprint will tell what is wrong.
    const symbol = await this.names.symbolOf(question).catch(unlessNotListed);
    if (!symbol) return undefined;
    const type = await this.symbol(symbol).type();
    if (!(symbol.flags & (Function | Method))) return { value: type };
    const [signature] =
      (await batch.ask("getSignaturesOfType", { type: type.id, kind: CALL })) ?? [];
    if (!signature) return undefined;
    const needs = Array.isArray(question.needs) ? question.needs : [];
    const [results, parameters] = await Promise.all([
      this.resultsOf(signature),
      needs.length > 0 ? this.parametersOf(signature) : [],
    ]);
    const wanted = parameters.filter((_, index) => needs.includes(index));
    return { ...results, parameters: await Promise.all(wanted.map((one) => one.type())) };
  }

  readonly type = (response: TypeResponse): CheckerType => {
    if (!this.types.has(response.id)) this.types.set(response.id, new NativeType(this, response));
    return this.types.get(response.id)!;
  };

  readonly symbol = (response: SymbolResponse): CheckerSymbol => ({
    name: response.name,
    flags: response.flags,
    checkFlags: response.checkFlags ?? 0,
    topLevel: () => this.names.placeOf(response),
    declarations: (limit) =>
      Promise.all(response.declarations?.slice(0, limit).map(this.node) ?? []),
    type: async () =>
      this.type(await this.batch.ask("getTypeOfSymbol", { symbol: response.reference })),
    keyType: (owner) => this.keyTypeOf(response, owner),
  });

  /** All instances of a generic type have one symbol, which is asked for once. */
  symbolAt(
    { file, id }: CompactSymbolReference,
    method: "getAliasSymbolOfType" | "getSymbolOfType",
    about: object,
  ): Promise<CheckerSymbol | undefined> {
    const key = `${file} ${id}`;
    if (!this.symbols.has(key))
      this.symbols.set(
        key,
        this.batch.ask(method, about).then((found) => (found ? this.symbol(found) : undefined)),
      );
    return this.symbols.get(key)!;
  }

  readonly signature = async (response: SignatureResponse): Promise<CheckerSignature> => {
    const about = { objectId: response.id };
    const [declaration, typeParameters, parameters, results] = await Promise.all([
      response.declaration ? this.node(response.declaration) : undefined,
      response.typeParameters?.length ? this.batch.ask("getTypeParametersOfSignature", about) : [],
      this.parametersOf(response),
      this.resultsOf(response),
    ]);
    return {
      flags: response.flags ?? 0,
      declaration,
      typeParameters: typeParameters!.map(this.type),
      parameters,
      ...results,
    };
  };

  readonly node = async (handle: string): Promise<SyntaxNode> => {
    const { index, path, sourceFileId } = codec().parseNodeHandleFromCompiler(handle);
    return (await this.tree(path, sourceFileId)).getOrCreateNodeAtIndex(index);
  };

  private async parametersOf(signature: SignatureResponse): Promise<CheckerSymbol[]> {
    const about = { objectId: signature.id };
    const [self, parameters] = await Promise.all([
      signature.thisParameter && this.batch.ask("getThisParameterOfSignature", about),
      signature.parameters?.length ? this.batch.ask("getParametersOfSignature", about) : [],
    ]);
    return [...(self ? [self] : []), ...parameters!].map(this.symbol);
  }

  private async resultsOf({
    id,
  }: SignatureResponse): Promise<Pick<CheckerSignature, "returnType" | "predicate">> {
    const [returnType, predicate] = await Promise.all([
      this.batch.ask("getReturnTypeOfSignature", { objectId: id }),
      this.batch.ask("getTypePredicateOfSignature", { signature: id }),
    ]);
    return {
      returnType: this.type(returnType),
      predicate: predicate
        ? { ...predicate, type: predicate.type && this.type(predicate.type) }
        : undefined,
    };
  }

  /** The API does not tell it, so it is taken from the declaration where that must be its source. */
  private async keyTypeOf(
    { declarations: [handle] = [], flags, checkFlags = 0 }: SymbolResponse,
    owner: SyntaxNode | undefined,
  ): Promise<CheckerType | undefined> {
    const { SymbolFlags, CheckFlags, SyntaxKind } = this.enums;
    if (handle === undefined) return undefined;
    const { name, parent } = await this.node(handle);
    const copies = (node: SyntaxNode | undefined): boolean =>
      node?.kind === SyntaxKind.BindingElement ||
      Array.from(node?.properties ?? []).some(({ kind }) => kind === SyntaxKind.SpreadAssignment);
    const isCopy = flags & SymbolFlags.Transient && parent !== owner && copies(owner);
    // A spread or a rest may have taken it from a mapped type, whose keys may be members of an enum.
    if (checkFlags & CheckFlags.Mapped || isCopy)
      throw new NotListed("a property that is copied from another type");
    if (name?.kind !== SyntaxKind.ComputedPropertyName) return undefined;
    const location = codec().getNodeRequestHandle(name.expression!);
    return this.type(await this.batch.ask("getTypeAtLocation", { location }));
  }

  /** A handle has its file's name in lower case if the disk takes either. Both must give one tree. */
  private tree(file: string, nodeId?: string): Promise<Tree> {
    const name = this.batch.connection.isCaseSensitive ? file : file.toLowerCase();
    if (!this.trees.has(name)) this.trees.set(name, this.fetch(file, name, nodeId));
    return this.trees.get(name)!;
  }

  private async fetch(file: string, name: string, nodeId: string | undefined): Promise<Tree> {
    const { trees } = this.batch.connection;
    if (trees.has(name)) nodeId ??= await this.nodeIdOf(file);
    const kept = trees.get(name, nodeId);
    const data = kept ?? (await this.encodedTree(file));
    const tree = decodeTree(data);
    if (!kept) trees.keep(name, tree.nodeId, data);
    // Nearly every type names something in the libraries, so a new reader would hold them too.
    const key = this.program.keyOf(file);
    if (!isDeclarationFile(key) || key.startsWith(BUILT)) this.bytes += data.length;
    return tree;
  }

  private async encodedTree(file: string): Promise<Buffer> {
    const data = await this.batch.tree(file);
    if (!data) throw new NotListed("a declaration in a file that the program does not have");
    return data;
  }

  /** Undefined for a script, which has no symbol. */
  private async nodeIdOf(file: string): Promise<string | undefined> {
    const [handle] = (await this.batch.ask("getSymbolOfSourceFile", { file }))?.declarations ?? [];
    return handle && codec().parseNodeHandleFromCompiler(handle).sourceFileId;
  }
}

function unlessNotListed(error: unknown): undefined {
  if (!(error instanceof NotListed)) throw error;
  return undefined;
}
