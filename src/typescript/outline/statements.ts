/** Sorts the top-level statements of a file: what each declares, imports, exports or merges into. */
import {
  BLOCK_IMPORTS,
  type Export,
  EXPORT_ASSIGNMENT,
  globalDeclaration,
  type ImportUse,
  moduleDeclaration,
  type SpecifierKey,
  type Star,
} from "./model.js";
import { Meaning } from "./scan.js";
import { boundNames, exportName, type Node, NotUnderstood, specifierKey } from "./syntax.js";

/** One statement, or one declarator, of a name. */
export interface Piece {
  readonly node: Node;
  /** Keywords that stand outside the node: `export`, `declare const`. */
  readonly form: string;
  /** How many statements that declare nothing come before it. */
  readonly after: number;
}

export interface Group {
  readonly pieces: Piece[];
  readonly within: SpecifierKey | undefined;
  meaning: number;
}

const MEANINGS: Record<string, number> = {
  VariableDeclarator: Meaning.Value,
  FunctionDeclaration: Meaning.Value,
  TSDeclareFunction: Meaning.Value,
  ClassDeclaration: Meaning.Value | Meaning.Type,
  TSEnumDeclaration: Meaning.Any,
  TSInterfaceDeclaration: Meaning.Type,
  TSTypeAliasDeclaration: Meaning.Type,
  TSModuleDeclaration: Meaning.Namespace,
  // What an alias stands for is not known here, so it hides no global.
  TSImportEqualsDeclaration: 0,
};

export class Statements {
  readonly groups: Map<string, Group> = new Map();
  readonly bindings: Map<string, ImportUse> = new Map();
  readonly exports: Map<string, Export> = new Map();
  readonly stars: Star[] = [];
  readonly modules: Map<SpecifierKey, Set<string>> = new Map();
  /** The statements that declare nothing. They can narrow a variable, or extend a function. */
  readonly flow: Node[] = [];
  isModule = false;
  private readonly bindingForms = new Map<string, string>();
  private readonly exported: [name: string, local: string, form: string][] = [];
  private hasExportList = false;

  constructor(body: readonly Node[], isDeclarationFile: boolean) {
    for (const statement of body) this.statement(statement);
    // A .d.ts without an export list exports all that it declares.
    if (isDeclarationFile && this.isModule && !this.hasExportList) {
      for (const [name, { meaning, pieces }] of this.groups) {
        const implicit = meaning !== 0 && pieces.some(({ form }) => !form.startsWith("export"));
        if (implicit && isInFileScope(name)) this.exported.push([name, name, "implicit"]);
      }
    }
    for (const [name, local, form] of this.exported) {
      const from = this.bindings.get(local);
      const declared = this.groups.has(local) || from === undefined;
      this.addExport(name, {
        ...(declared && { local }),
        ...(from && { from }),
        form: `${form} ${this.bindingForms.get(local) ?? ""}`,
      });
    }
  }

  private statement(node: Node): void {
    switch (node.type) {
      case "ImportDeclaration":
        this.isModule = true;
        return this.importDeclaration(node);
      case "ExportNamedDeclaration":
        this.isModule = true;
        if (!node.declaration) return this.exportList(node);
        for (const name of this.declare(node.declaration, "export")) {
          this.exported.push([name, name, "declaration"]);
        }
        return;
      case "ExportAllDeclaration": {
        this.isModule = this.hasExportList = true;
        const specifier = specifierKey(node.source, "", node.attributes);
        if (!node.exported) this.stars.push({ specifier, typeOnly: node.exportKind === "type" });
        else
          this.addExport(exportName(node.exported), {
            from: ["", specifier],
            form: node.exportKind,
          });
        return;
      }
      case "ExportDefaultDeclaration":
        return this.exportValue("default", node, node.declaration);
      case "TSExportAssignment":
        return this.exportValue(EXPORT_ASSIGNMENT, node, node.expression);
      case "TSNamespaceExportDeclaration":
        return this.add(globalDeclaration(node.id.name), node, "umd", undefined);
      case "EmptyStatement":
        return;
      default:
        if (isDeclaration(node)) this.declare(node, "");
        else this.flow.push(node);
    }
  }

  private importDeclaration(node: Node): void {
    const specifier = specifierKey(node.source, "", node.attributes);
    for (const item of node.specifiers) {
      const local: string = item.local.name;
      if (this.bindings.has(local)) throw new NotUnderstood("two imports of one name");
      const path =
        item.type === "ImportNamespaceSpecifier"
          ? []
          : [item.imported ? exportName(item.imported) : "default"];
      this.bindings.set(local, [local, specifier, ...path]);
      this.bindingForms.set(local, `${node.importKind} ${item.importKind} ${node.phase}`);
    }
  }

  private exportList(node: Node): void {
    this.hasExportList = true;
    for (const item of node.specifiers) {
      const [name, local] = [exportName(item.exported), exportName(item.local)];
      const form = `${node.exportKind} ${item.exportKind}`;
      if (!node.source) this.exported.push([name, local, form]);
      else
        this.addExport(name, {
          from: ["", specifierKey(node.source, "", node.attributes), local],
          form,
        });
    }
  }

  private exportValue(name: string, statement: Node, value: Node): void {
    this.isModule = true;
    const local: string = isDeclaration(value) ? (value.id?.name ?? name) : name;
    this.hasExportList ||= !isDeclaration(value);
    this.add(local, isDeclaration(value) ? value : statement, "export default", undefined);
    this.exported.push([name, local, "default"]);
  }

  private addExport(name: string, added: Export): void {
    const earlier = this.exports.get(name);
    if (earlier && (earlier.local !== added.local || String(earlier.from) !== String(added.from))) {
      throw new NotUnderstood("two exports of one name");
    }
    const same = !earlier || earlier.form.includes(added.form);
    this.exports.set(
      name,
      same ? (earlier ?? added) : { ...added, form: earlier.form + added.form },
    );
  }

  /** Returns the names that the statement declares. */
  private declare(
    node: Node,
    form: string,
    qualify: (name: string) => string = String,
    within?: SpecifierKey,
  ): string[] {
    if (node.type === "TSModuleDeclaration" && node.kind === "global") {
      this.block(node, globalDeclaration, within);
      return [];
    }
    if (node.type === "TSModuleDeclaration" && node.id.type === "Literal") {
      this.moduleBlock(node, within);
      return [];
    }
    if (node.moduleReference?.type === "TSExternalModuleReference" && qualify === String) {
      this.isModule = true;
    }
    const isVariable = node.type === "VariableDeclaration";
    const keywords = isVariable ? `${form} ${node.declare ? "declare " : ""}${node.kind}` : form;
    return (isVariable ? (node.declarations as Node[]) : [node]).flatMap((piece) => {
      let { id } = piece;
      while (id.type === "TSQualifiedName") id = id.left;
      const names = boundNames(id);
      for (const name of names) this.add(qualify(name), piece, keywords, within);
      return names;
    });
  }

  private moduleBlock(node: Node, outer: SpecifierKey | undefined): void {
    if (outer !== undefined) throw new NotUnderstood("a module block within another");
    const module = specifierKey(node.id, "declare");
    const names = this.modules.get(module) ?? new Set();
    this.modules.set(module, names);
    const qualify = (name: string): string => {
      names.add(name);
      return moduleDeclaration(module, name);
    };
    this.add(
      qualify(BLOCK_IMPORTS),
      { ...node, body: null },
      node.body ? "block" : "shorthand",
      module,
    );
    if (node.body) this.block(node, qualify, module);
  }

  private block(node: Node, qualify: (name: string) => string, within?: SpecifierKey): void {
    for (const statement of node.body.body as Node[]) {
      const inner = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
      if (inner && isDeclaration(inner)) {
        this.declare(inner, inner === statement ? "" : "export", qualify, within);
      } else if (qualify === globalDeclaration && statement.type !== "EmptyStatement") {
        throw new NotUnderstood("an import or an export in a global block");
      } else if (qualify !== globalDeclaration) {
        this.add(qualify(BLOCK_IMPORTS), statement, "", within);
      }
    }
  }

  private add(name: string, node: Node, form: string, within: SpecifierKey | undefined): void {
    let group = this.groups.get(name);
    if (group === undefined) this.groups.set(name, (group = { pieces: [], within, meaning: 0 }));
    else if (group.within !== within) throw new NotUnderstood("one global in two module blocks");
    group.pieces.push({ node, form, after: this.flow.length });
    group.meaning |= MEANINGS[node.type] ?? 0;
  }
}

export function isInFileScope(declaration: string): boolean {
  return !/^[@^#]/.test(declaration);
}

function isDeclaration({ type }: Node): boolean {
  return type === "VariableDeclaration" || type in MEANINGS;
}
