/** Goes between symbols and the outline's names for them, where that can be done without a syntax tree. */
import type { APIMethodInfo } from "typescript/proto";
import { partsOfMember } from "../../outline/declaration-key.js";
import { isDefaultLibrary } from "../portable.js";
import type { Program, TypeQuestion } from "../program.js";
import { type Enums, isJavaScript, type TopLevel } from "../types/reader.js";
import type { Batch } from "./batch.js";
import { codec, type NodeHandle } from "./syntax-trees.js";

export type SymbolResponse = NonNullable<APIMethodInfo["getSymbolOfType"]["result"]>;

type Kind = keyof Enums["SyntaxKind"];

interface Value {
  readonly symbol: SymbolResponse;
  /** Its declarations, but for those of types. */
  readonly values: readonly NodeHandle[];
  /** That of its file, as handles have it. */
  readonly path: string;
}

const TYPES: readonly Kind[] = ["InterfaceDeclaration", "TypeAliasDeclaration"];
const NAMED_TYPES: readonly Kind[] = [...TYPES, "ClassDeclaration", "EnumDeclaration"];
const VALUES: readonly Kind[] = ["FunctionDeclaration", "VariableDeclaration"];
const MEMBERS: readonly Kind[] = ["MethodDeclaration", "PropertyDeclaration"];
const ACCESSORS: readonly Kind[] = ["GetAccessor", "SetAccessor"];

export class TopLevelNames {
  private readonly answers = new Map<string, Promise<unknown>>();

  constructor(
    private readonly batch: Batch,
    private readonly program: Pick<Program, "keyOf" | "pathOf">,
  ) {}

  /** Undefined unless the symbol has that very declaration, and no other that bears on its type. */
  async symbolOf({ file, declaration, member }: TypeQuestion): Promise<SymbolResponse | undefined> {
    const owner = await this.once(`value ${declaration} ${file}`, () =>
      this.valueIn(file, declaration),
    );
    if (owner === undefined) return undefined;
    const { values, path } = owner;
    const isOwn = (handle: NodeHandle, kinds: readonly Kind[]): boolean =>
      isOf(handle, kinds) && handle.path === path;
    if (!member) return values.length === 1 && isOwn(values[0]!, VALUES) ? owner.symbol : undefined;

    if (!values.some((handle) => isOwn(handle, ["ClassDeclaration"]))) return undefined;
    const symbol = await this.memberOf(owner.symbol, ...partsOfMember(member));
    const handles = handlesOf(symbol);
    const kinds = handles.length === 1 ? [...MEMBERS, ...ACCESSORS] : ACCESSORS;
    return handles.length > 0 && handles.every((one) => isOwn(one, kinds)) ? symbol : undefined;
  }

  /** For a type of a default library, one that a module exports where it declares it, or a member of such an enum. */
  async placeOf(symbol: SymbolResponse): Promise<TopLevel | undefined> {
    const { name, parent } = symbol;
    const [handle] = handlesOf(symbol, 1);
    // The checker has names of its own for some symbols.
    if (handle === undefined || name === "default" || name.startsWith("__")) return undefined;
    const { path } = handle;
    if (parent === undefined) {
      const file = this.program.keyOf(path);
      return isDefaultLibrary(file) && isOf(handle, TYPES)
        ? { file, declaration: name }
        : undefined;
    }
    const isMember = isOf(handle, ["EnumMember"]);
    if (isJavaScript({ fileName: path }) || !(isMember || isOf(handle, NAMED_TYPES)))
      return undefined;

    const outer = await this.once(`parent ${parent.file} ${parent.id}`, () =>
      this.batch.ask("getParentOfSymbol", { symbol: symbol.reference }),
    );
    const [first, ...others] = handlesOf(outer);
    // A block of the same file may have declared it, under another key.
    if (first?.path !== path || others.some((other) => other.path === path)) return undefined;
    if (isMember) return this.placeOf(outer!).then((place) => place && { ...place, member: name });
    // A handle has its file's name in lower case if the disk takes either.
    const fileName = this.batch.connection.isCaseSensitive ? path : outer!.reference.file?.fileName;
    return fileName !== undefined && isOf(first, ["SourceFile"])
      ? { file: this.program.keyOf(fileName), declaration: name }
      : undefined;
  }

  private async valueIn(file: string, name: string): Promise<Value | undefined> {
    const { batch } = this;
    const source = await this.once(`module ${file}`, async () => {
      const symbol = await batch.ask("getSymbolOfSourceFile", { file: this.program.pathOf(file) });
      return handlesOf(symbol).find((handle) => isOf(handle, ["SourceFile"]));
    });
    if (source === undefined) return undefined;
    const symbol = await batch.ask("resolveName", {
      name,
      location: `${source.index}.#${source.sourceFileId}`,
      meaning: codec().enums.SymbolFlags.Value,
      excludeGlobals: true,
    });
    const values = handlesOf(symbol).filter((handle) => !isOf(handle, TYPES));
    return symbol ? { symbol, values, path: source.path } : undefined;
  }

  private async memberOf(
    { reference }: SymbolResponse,
    name: string,
    isStatic: boolean,
  ): Promise<SymbolResponse | undefined> {
    // The name of a `#x` would find a property "#x".
    if (name.startsWith("#")) return undefined;
    const { batch } = this;
    const method = isStatic ? "getTypeOfSymbol" : "getDeclaredTypeOfSymbol";
    const { id } = await this.once(`${method} ${JSON.stringify(reference)}`, () =>
      batch.ask(method, { symbol: reference }),
    );
    const found = await batch.ask("getPropertyOfType", { type: id, name });
    // In a property of the class's own type, `this` has been replaced with that type.
    return (found?.checkFlags ?? 0) & codec().enums.CheckFlags.Instantiated
      ? batch.ask("getTargetSymbol", { symbol: found!.reference })
      : (found ?? undefined);
  }

  private once<T>(question: string, ask: () => Promise<T>): Promise<T> {
    if (!this.answers.has(question)) this.answers.set(question, ask());
    return this.answers.get(question) as Promise<T>;
  }
}

function handlesOf(symbol: SymbolResponse | null | undefined, limit?: number): NodeHandle[] {
  const handles = symbol?.declarations?.slice(0, limit) ?? [];
  return handles.map((handle) => codec().parseNodeHandleFromCompiler(handle));
}

function isOf({ kind }: NodeHandle, kinds: readonly Kind[]): boolean {
  return kinds.some((name) => codec().enums.SyntaxKind[name] === kind);
}
