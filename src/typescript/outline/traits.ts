/** Notes the kinds of syntax in a file that its other facts do not show. It is shown every node. */
import { enumMemberName } from "./built-names.js";
import { deferredTargetsOf } from "./deferred-references.js";
import { MAX_NAME_LENGTH } from "./mentions.js";
import { nameCode, type OptionalGlobal } from "./model.js";
import { namesIn } from "./names.js";
import type { ES, Node } from "./tree.js";

export class TraitNotes {
  emitsFromTypes = false;
  takesUnspelledMember = false;
  readonly needs = new Set<OptionalGlobal>();
  hasIndexSignature = false;
  hasImportMeta = false;
  hasKeyOf = false;
  readonly deferredTargets = new Set<string>();

  private readonly constEnumNames: string[] = [];
  private readonly namespaces: string[] = [];
  private readonly derivedClasses: Node[] = [];
  private readonly derivedInterfaces: Node[] = [];

  note(node: Node): void {
    for (const name of deferredTargetsOf(node)) this.deferredTargets.add(name);
    switch (node.type) {
      case "Decorator":
      case "TSImportEqualsDeclaration":
        this.emitsFromTypes = true;
        return;
      case "MemberExpression":
        this.takesUnspelledMember ||= !spellsMember(node);
        // Before 7, `a.#x` counts as a use of an import `a` only if its type has that member.
        this.emitsFromTypes ||=
          node.property.type === "PrivateIdentifier" && node.object.type === "Identifier";
        return;
      case "VariableDeclaration":
        if (node.kind === "using" || node.kind === "await using") this.needs.add("Disposable");
        return;
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
      case "TSDeclareFunction":
      case "TSEmptyBodyFunctionExpression":
        if (node.async) this.needs.add("Promise");
        if (node.generator) this.needs.add(node.async ? "AsyncGenerator" : "Generator");
        return;
      case "TSTypeOperator":
        this.hasKeyOf ||= node.operator === "keyof";
        return;
      case "MetaProperty":
        this.hasImportMeta ||= node.meta.name === "import";
        return;
      case "ImportDeclaration":
      case "ImportExpression":
        if (node.type === "ImportExpression") this.needs.add("Promise");
        if (node.phase === "source") this.needs.add("AbstractModuleSource");
        return;
      case "ForOfStatement":
        if (node.await) this.needs.add("AsyncGenerator");
        return;
      case "ArrayPattern":
        // A pattern that names no element has the type `Iterable<any>`.
        if (node.elements.every((element) => element?.type === "RestElement"))
          this.needs.add("Iterable");
        return;
      case "TSModuleDeclaration":
        this.namespaces.push(...namesIn(node.id));
        return;
      case "TSEnumDeclaration":
        if (node.const) this.constEnumNames.push(node.id.name);
        for (const member of node.body.members) {
          if (node.const) this.constEnumNames.push(enumMemberName(member));
          if (member.initializer && member.initializer.type !== "Literal")
            this.emitsFromTypes = true;
        }
        return;
      case "ClassDeclaration":
      case "ClassExpression":
      case "TSInterfaceDeclaration":
        if (node.type !== "TSInterfaceDeclaration") {
          if (node.superClass) this.derivedClasses.push(node);
        } else if (node.extends.length > 0) this.derivedInterfaces.push(node);
        this.hasIndexSignature ||= node.body.body.some(constrainsMembers);
    }
  }

  /** A use of a const enum, of its member, or of a namespace that holds only such, needs no import. */
  inlinedNames(): number[] {
    const names =
      this.constEnumNames.length > 0 ? [...this.constEnumNames, ...this.namespaces] : [];
    return names.map(nameCode);
  }

  /** The types that may hold inherited members to an index signature. An interface may inherit that too. */
  heirs(): Node[] {
    return [...this.derivedInterfaces, ...(this.hasIndexSignature ? this.derivedClasses : [])];
  }
}

function spellsMember({ computed, property }: ES.MemberExpression): boolean {
  const name = computed
    ? property.type === "Literal" && property.value
    : "name" in property && property.name;
  return typeof name === "string" && name.length < MAX_NAME_LENGTH;
}

function constrainsMembers(member: ES.ClassElement | ES.TSSignature): boolean {
  if (member.type !== "TSIndexSignature") return false;
  const type = member.typeAnnotation?.typeAnnotation.type;
  return type !== "TSAnyKeyword" && type !== "TSUnknownKeyword";
}
