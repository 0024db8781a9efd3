/** Sorts the top-level statements of a file: what each declares, imports, exports or merges into. */
import { exportAssignmentOf } from "./commonjs.js";
import {
  COMMENTS,
  type DeclarationId,
  declarationKey,
  type DeclarationKey,
  EXPORT_ASSIGNMENT,
} from "./declaration-key.js";
import { flowOf, hasEffects } from "./flow.js";
import type { JavaScript } from "./jsdoc.js";
import { type FileScope, Meaning } from "./mentions.js";
import type { DeclarationKind, Export, ImportUse, References, Star } from "./model.js";
import { type RequestKey, requestKey } from "./module-request.js";
import { type FromClause, requestOf, requestOfStatement } from "./requests.js";
import {
  boundNames,
  type ES,
  exportName,
  type Mistake,
  type Node,
  NotUnderstood,
  rootNameOf,
} from "./tree.js";

/** One statement, or one declarator, of a name. */
export interface Piece {
  readonly node: Node;
  readonly kind: DeclarationKind;
  /** The keywords that stand outside the node, such as `export declare const`. */
  readonly form: string;
  /** For a variable: whether it may be assigned again. */
  readonly isMutable?: boolean;
  /** How many of the `flow` statements may have run before it. */
  readonly flowBefore: number;
}

/** All pieces of one name. */
export interface Group {
  readonly id: DeclarationId;
  readonly pieces: Piece[];
  /** The `declare module` block that they stand in. */
  readonly block: Block | undefined;
  /** The meanings that the name surely has. */
  meaning: number;
}

export interface Block {
  readonly specifier: string;
  readonly request: RequestKey;
}

/** Where declarations are being read: in the file itself, or in one of its blocks. */
interface Place {
  readonly of: "file" | "global" | "module";
  readonly block?: Block | undefined;
}

const FILE: Place = { of: "file" };

/** What an alias stands for is not known here, so it has no meaning for sure. */
const MEANINGS: Record<DeclarationKind, number> = {
  variable: Meaning.Value,
  function: Meaning.Value,
  class: Meaning.Value | Meaning.Type,
  interface: Meaning.Type,
  typeAlias: Meaning.Type,
  enum: Meaning.Any,
  constEnum: Meaning.Any,
  ambientConstEnum: Meaning.Any,
  namespace: Meaning.Namespace,
  expando: Meaning.None,
  alias: Meaning.None,
  wholeFile: Meaning.None,
  statement: Meaning.None,
};

export class Statements implements FileScope {
  readonly groups = new Map<DeclarationKey, Group>();
  readonly bindings = new Map<string, ImportUse>();
  readonly exports = new Map<string, Export>();
  readonly stars: Star[] = [];
  /** The code that may narrow a variable, or add a property to a function, in its order. */
  readonly flow: Node[] = [];
  readonly isModule: boolean;
  /** The names of the called exports that a guard may narrow. Known once the whole file is scanned. */
  guardedCallees: ReadonlySet<string> = new Set();
  /** The code that oxc rejects, and what that may name: see `mistakes.ts`. */
  mistakes: readonly Mistake[] = [];
  anyReferences: References | undefined;
  /** In their order. What a local name is becomes known only at the end of the file. */
  private readonly exported: [name: string, source: string | ImportUse, form: string][] = [];
  private hasExportList = false;

  constructor(
    readonly file: string,
    readonly text: string,
    readonly body: readonly ES.Statement[],
    readonly isDeclarationFile: boolean,
    readonly javascript: JavaScript | undefined = undefined,
  ) {
    this.isModule = body.some(makesModule) || javascript?.isCommonJs === true;
    for (const statement of body) {
      const assignment = javascript?.isCommonJs ? exportAssignmentOf(statement) : undefined;
      if (!assignment || hasEffects(assignment.right))
        this.flow.push(...flowOf(statement, (name) => this.groups.has(name)));
      if (assignment) this.exportValue(EXPORT_ASSIGNMENT, statement, statement);
      else this.statement(statement);
    }
    if (javascript) this.readComments(javascript);
    // A .d.ts without an export list exports all that it declares.
    if (isDeclarationFile && this.isModule && !this.hasExportList) {
      for (const { id, meaning } of this.groups.values()) {
        if (id.of === "file" && meaning !== Meaning.None)
          this.exported.push([id.name, id.name, "implicit"]);
      }
    }
    for (const [name, local, form] of this.exported) {
      if (typeof local !== "string") {
        this.addExport(name, { from: local, form });
        continue;
      }
      const from = this.bindings.get(local);
      const isDeclared = this.groups.has(local);
      // That is an error, but importers get the global of that name all the same.
      if (!isDeclared && !from)
        throw new NotUnderstood("an export of what the file does not declare");
      this.addExport(name, { ...(isDeclared && { local }), ...(from && { from }), form });
    }
  }

  private statement(node: ES.Statement): void {
    switch (node.type) {
      case "ImportDeclaration":
        return this.importDeclaration(node);
      case "ExportNamedDeclaration":
        if (!node.declaration) return this.exportList(node);
        for (const name of this.declare(node.declaration, "export", FILE))
          this.exported.push([name, name, "declaration"]);
        return;
      case "ExportAllDeclaration":
        return this.exportAll(node);
      case "ExportDefaultDeclaration":
        return this.exportValue("default", node, node.declaration);
      case "TSExportAssignment":
        return this.exportValue(EXPORT_ASSIGNMENT, node, node.expression);
      case "TSNamespaceExportDeclaration":
        return this.add({ of: "global" }, node.id.name, { node, kind: "wholeFile", form: "" });
      default:
        this.declare(node, "", FILE);
    }
  }

  private readComments({ docs }: JavaScript): void {
    for (const node of new Set(
      [...this.groups.values()].flatMap(({ pieces }) => pieces.map((piece) => piece.node)),
    )) {
      const statement = this.body.find(({ end }) => end >= node.end)!;
      if (statement.type === "ExportNamedDeclaration")
        docs.passOn(statement.declaration!.start, node.start);
      docs.passOn(statement.start, node.start);
    }
    // The types that they declare are exports too, of any name.
    if (docs.declaring && !this.groups.has(EXPORT_ASSIGNMENT))
      this.exports.set(EXPORT_ASSIGNMENT, { local: COMMENTS, form: "comments" });
  }

  private importDeclaration(node: ES.ImportDeclaration): void {
    const request = this.requestOf(node);
    for (const item of node.specifiers) {
      const { name: local } = item.local;
      if (this.bindings.has(local) || local === "globalThis")
        throw new NotUnderstood(`an import of ${local}`);
      const isNamed = item.type === "ImportSpecifier";
      const path = isNamed
        ? [exportName(item.imported)]
        : item.type === "ImportDefaultSpecifier"
          ? ["default"]
          : [];
      const isTypeOnly = node.importKind === "type" || (isNamed && item.importKind === "type");
      const form = [...(isTypeOnly ? ["type"] : []), ...(node.phase ? [node.phase] : [])].join(" ");
      this.bindings.set(local, {
        request,
        path,
        local,
        ...(form && { form }),
        ...(item.type === "ImportNamespaceSpecifier" && { isNamespace: true }),
      });
    }
  }

  private exportList(node: ES.ExportNamedDeclaration): void {
    this.hasExportList = true;
    for (const item of node.specifiers) {
      const [name, local] = [exportName(item.exported), exportName(item.local)];
      const form = `${node.exportKind} ${item.exportKind}`;
      this.exported.push([
        name,
        node.source ? { request: this.requestOf(node), path: [local] } : local,
        form,
      ]);
    }
  }

  private exportAll(node: ES.ExportAllDeclaration): void {
    this.hasExportList = true;
    const request = this.requestOf(node);
    if (!node.exported) this.stars.push({ request, isTypeOnly: node.exportKind === "type" });
    else
      this.exported.push([
        exportName(node.exported),
        { request, path: [] },
        String(node.exportKind),
      ]);
  }

  private exportValue(name: string, statement: Node, value: Node): void {
    const kind = kindOf(value);
    const local = (kind && "id" in value && value.id && rootNameOf(value.id)) || name;
    this.hasExportList ||= kind === undefined;
    this.add(FILE, local, {
      node: kind ? value : statement,
      kind: kind ?? "alias",
      form: "export default",
    });
    this.exported.push([name, local, "default"]);
  }

  private addExport(name: string, added: Export): void {
    const earlier = this.exports.get(name);
    if (earlier && (earlier.local !== added.local || earlier.from !== added.from))
      throw new NotUnderstood("two exports of one name");
    if (!earlier?.form.includes(added.form))
      this.exports.set(name, { ...added, form: (earlier?.form ?? "") + added.form });
  }

  /** Returns the names that the statement declares. */
  private declare(node: ES.Statement, form: string, place: Place): string[] {
    if (
      node.type === "TSModuleDeclaration" &&
      (node.kind === "global" || node.id.type === "Literal")
    ) {
      this.block(node, place);
      return [];
    }
    if (node.type === "VariableDeclaration") {
      const keywords = `${form} ${node.declare ? "declare " : ""}${node.kind}`;
      const isMutable = node.kind === "let" || node.kind === "var";
      return node.declarations.flatMap((declarator) => {
        const names = boundNames(declarator.id);
        for (const name of names)
          this.add(place, name, { node: declarator, kind: "variable", form: keywords, isMutable });
        return names;
      });
    }
    const kind = kindOf(node);
    const name = kind && "id" in node && node.id ? rootNameOf(node.id) : undefined;
    if (kind === undefined || name === undefined) return [];
    this.add(place, name, { node, kind, form });
    return [name];
  }

  private block(node: ES.TSModuleDeclaration | ES.TSGlobalDeclaration, outer: Place): void {
    let place: Place = { of: "global", block: outer.block };
    if (node.kind !== "global" && node.id.type === "Literal") {
      if (outer.of !== "file") throw new NotUnderstood("a module block within another block");
      const { value: specifier } = node.id;
      place = {
        of: "module",
        block: { specifier, request: requestKey(requestOf(specifier, "moduleBlock")) },
      };
      const head = { ...node, body: undefined, end: node.id.end };
      this.add(place, undefined, {
        node: head,
        kind: "statement",
        form: node.body ? "block" : "shorthand",
      });
    }
    for (const statement of node.body?.body ?? []) {
      const inner = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
      if (inner && kindOf(inner)) this.declare(inner, inner === statement ? "" : "export", place);
      else if (statement.type !== "EmptyStatement") this.frame(statement, place);
    }
  }

  /** For a statement of a block that declares no name: an import, an export list, a default export. */
  private frame(statement: ES.Statement, place: Place): void {
    // Options can make a module of any file but a .d.ts, and its blocks are then augmentations.
    const mayAugment = this.isModule || !this.isDeclarationFile;
    if (place.of === "global" || (mayAugment && statement.type !== "ImportDeclaration"))
      throw new NotUnderstood("a statement that may merge into any export");
    this.add(place, undefined, { node: statement, kind: "statement", form: "" });
  }

  private add(
    { of, block }: Place,
    name: string | undefined,
    piece: Omit<Piece, "flowBefore">,
  ): void {
    if (name === "globalThis") throw new NotUnderstood("a declaration of globalThis");
    const id: DeclarationId =
      of === "module" ? { of, specifier: block!.specifier, name } : { of, name: name! };
    const key = declarationKey(id);
    const group = this.groups.get(key) ?? { id, pieces: [], block, meaning: Meaning.None };
    if (group.block?.request !== block?.request)
      throw new NotUnderstood("one global in two module blocks");
    group.pieces.push({ ...piece, flowBefore: this.flow.length });
    group.meaning |= MEANINGS[piece.kind];
    this.groups.set(key, group);
  }

  private requestOf(node: FromClause): RequestKey {
    return requestKey(requestOfStatement(node, this.text));
  }
}

export function makesModule(statement: ES.Statement): boolean {
  switch (statement.type) {
    case "ImportDeclaration":
    case "ExportNamedDeclaration":
    case "ExportAllDeclaration":
    case "ExportDefaultDeclaration":
    case "TSExportAssignment":
      return true;
    case "TSImportEqualsDeclaration":
      return statement.moduleReference.type === "TSExternalModuleReference";
    default:
      return false;
  }
}

/** Undefined for what is no declaration. */
function kindOf(node: Node): DeclarationKind | undefined {
  switch (node.type) {
    case "VariableDeclaration":
      return "variable";
    case "FunctionDeclaration":
    case "TSDeclareFunction":
      return "function";
    case "ClassDeclaration":
      return "class";
    case "TSInterfaceDeclaration":
      return "interface";
    case "TSTypeAliasDeclaration":
      return "typeAlias";
    case "TSEnumDeclaration":
      return !node.const ? "enum" : node.declare ? "ambientConstEnum" : "constEnum";
    case "TSModuleDeclaration":
      return "namespace";
    case "TSImportEqualsDeclaration":
      return "alias";
    default:
      return undefined;
  }
}
