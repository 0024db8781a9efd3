/**
 * Collects what a stretch of syntax names. A name counts as free unless a binding of the same
 * meaning surely shadows it: a name too many costs time, a name too few a stale answer.
 */
import { type ImportUse, KIND_ONLY, nameCode, type SpecifierKey } from "./model.js";
import {
  boundNames,
  exportName,
  forEachChild,
  memberName,
  type Node,
  specifierKey,
} from "./syntax.js";

export const Meaning = { Value: 1, Type: 2, Namespace: 4, Any: 7 } as const;

/** Enough for a namespace within a namespace within a module. Anything longer is cut, safely. */
const MAX_PATH = 3;
const NOTHING: ReadonlySet<Node> = new Set();

export class Scan {
  /** Free names, with the meanings they are used in. */
  readonly free: Map<string, number> = new Map();
  readonly imports: Map<string, ImportUse> = new Map();
  readonly specifiers: Set<SpecifierKey> = new Set();
  readonly spelled: Set<number> = new Set();
  /** Free values that are read outside any function declaration or class member. */
  readonly flowReads: Set<string> = new Set();
  /** Free names that are assigned, or have a property assigned, outside any function. */
  readonly assigned: Set<string> = new Set();
  /** Each assignment to a free name inside a function. */
  readonly assignedInFunctions: string[] = [];
  readonly constEnumMembers: number[] = [];
  readonly indexedBases: Node[] = [];
  jsx = false;
  inherits = false;
  emitsFromTypes = false;
  disposes = false;

  private readonly values = new Map<string, number>();
  private readonly types = new Map<string, number>();
  private functionDepth = 0;
  private ownFlowDepth = 0;

  constructor(
    private readonly file: string,
    private readonly bindings: ReadonlyMap<string, ImportUse>,
    private readonly skipped: ReadonlySet<Node> = NOTHING,
  ) {}

  readonly visit = (node: Node): void => {
    if (this.skipped.size > 0 && this.skipped.has(node)) return;
    switch (node.type) {
      case "Identifier":
        this.refer(node.name, Meaning.Value, []);
        if (node.typeAnnotation) this.visit(node.typeAnnotation);
        return;
      case "Literal":
        if (typeof node.value === "string") this.spell(node.value);
        return;
      case "TemplateElement":
        return this.spell(node.value.cooked ?? "");
      case "PrivateIdentifier":
        return this.spell(`#${node.name}`);
      case "MemberExpression":
      case "JSXMemberExpression":
        return this.chain(node, Meaning.Value);
      case "TSTypeReference":
      case "TSClassImplements":
      case "TSInterfaceHeritage":
        this.chain(node.typeName ?? node.expression, Meaning.Type);
        return this.optional(node.typeArguments);
      case "TSTypeQuery":
        this.chain(node.exprName, Meaning.Value);
        return this.optional(node.typeArguments);
      case "TSConditionalType":
        return this.conditionalType(node);
      case "Property":
      case "TSPropertySignature":
        this.key(node);
        return this.optional(node.value ?? node.typeAnnotation);
      case "MethodDefinition":
      case "TSAbstractMethodDefinition":
      case "PropertyDefinition":
      case "TSAbstractPropertyDefinition":
      case "AccessorProperty":
      case "TSAbstractAccessorProperty":
        return this.classMember(node);
      case "ArrowFunctionExpression":
      case "FunctionExpression":
      case "FunctionDeclaration":
      case "TSDeclareFunction":
      case "TSEmptyBodyFunctionExpression":
      case "TSFunctionType":
      case "TSConstructorType":
      case "TSCallSignatureDeclaration":
      case "TSConstructSignatureDeclaration":
      case "TSMethodSignature":
      case "TSIndexSignature":
        return this.signature(node);
      case "ClassDeclaration":
      case "ClassExpression":
      case "TSInterfaceDeclaration":
      case "TSTypeAliasDeclaration":
        return this.typeDeclaration(node);
      case "BlockStatement":
      case "StaticBlock":
        return this.block(node.body, node.body);
      case "SwitchStatement":
        this.visit(node.discriminant);
        return this.block(
          node.cases.flatMap((c: Node) => c.consequent),
          node.cases,
        );
      case "ForStatement":
        return this.block([node.init], [node.init, node.test, node.update, node.body]);
      case "ForInStatement":
      case "ForOfStatement":
        if (node.left.type !== "VariableDeclaration") this.assign(node.left);
        return this.block([node.left], [node.left, node.right, node.body]);
      case "CatchClause":
        return this.scoped(boundNames(node.param), [], () => forEachChild(node, this.visit));
      case "AssignmentExpression":
      case "UpdateExpression":
        this.assign(node.left ?? node.argument);
        return forEachChild(node, this.visit);
      case "VariableDeclaration":
        this.disposes ||= node.kind.endsWith("using");
        return node.declarations.forEach(this.visit);
      case "TSEnumDeclaration":
        return this.enumDeclaration(node);
      case "TSTypeParameter":
        this.optional(node.constraint);
        return this.optional(node.default);
      case "TSNamedTupleMember":
        return this.visit(node.elementType);
      case "LabeledStatement":
      case "TSModuleDeclaration":
        if (node.id?.type === "Literal") this.specifiers.add(specifierKey(node.id, "declare"));
        return this.optional(node.body);
      case "BreakStatement":
      case "ContinueStatement":
      case "JSXClosingElement":
      case "TSNamespaceExportDeclaration":
        return;
      case "MetaProperty":
        return node.meta.name === "import" ? this.refer("ImportMeta", Meaning.Type, []) : undefined;
      case "Decorator":
        this.emitsFromTypes = true;
        return this.visit(node.expression);
      case "JSXOpeningElement":
      case "JSXOpeningFragment":
        this.jsx = true;
        return forEachChild(node, this.visit);
      case "JSXIdentifier":
        this.spell(node.name);
        return this.refer(node.name, Meaning.Value, []);
      case "JSXAttribute":
        if (node.name.type === "JSXIdentifier") this.spell(node.name.name);
        return this.optional(node.value);
      default:
        if (!this.moduleSyntax(node)) forEachChild(node, this.visit);
    }
  };

  codeOf(name: string): number {
    return nameCode(name.startsWith("#") ? `${name} ${this.file}` : name);
  }

  refer(name: string, meaning: number, path: readonly string[]): void {
    if (meaning === Meaning.Value && this.values.get(name)) return;
    if (meaning === Meaning.Type && this.types.get(name)) return;
    if (meaning & Meaning.Value && this.ownFlowDepth === 0) this.flowReads.add(name);
    const binding = this.bindings.get(name);
    if (binding !== undefined) this.useImport([...binding, ...path]);
    else if (name === "globalThis" && path.length > 0) name = `globalThis.${path[0]}`;
    this.free.set(name, (this.free.get(name) ?? 0) | meaning);
  }

  private useImport([local, specifier, ...path]: ImportUse): void {
    const whole = specifier.includes("\nrequire");
    const use: ImportUse = [local, specifier, ...(whole ? [] : path.slice(0, MAX_PATH))];
    this.imports.set(use.join("\0"), use);
    this.specifiers.add(specifier);
  }

  private spell(name: string): void {
    if (name.length < 200) this.spelled.add(this.codeOf(name));
  }

  private optional(node: Node | null | undefined): void {
    if (node) this.visit(node);
  }

  private key(member: Node): void {
    if (member.computed) this.visit(member.key);
    else this.spell(memberName(member)!);
  }

  /** `a.b.c`: a namespace import that is only ever used so depends on those exports alone. */
  private chain(start: Node, meaning: number): void {
    let path: string[] = [];
    let node = start;
    for (;;) {
      if (node.type === "TSQualifiedName") {
        path.push(node.right.name);
        node = node.left;
      } else if (node.type === "MemberExpression" || node.type === "JSXMemberExpression") {
        const { property, computed } = node;
        if (computed || property.type === "PrivateIdentifier") this.visit(property);
        const name = computed ? property.type === "Literal" && property.value : property.name;
        if (name && typeof name === "string") path.push(name);
        else path = [];
        node = node.object;
      } else {
        break;
      }
      if (path.length > 0) this.spell(path.at(-1)!);
    }
    if (node.type !== "Identifier" && node.type !== "JSXIdentifier") return this.visit(node);
    const qualified = meaning === Meaning.Type && node !== start;
    this.refer(node.name, qualified ? Meaning.Namespace : meaning, path.toReversed());
  }

  /** `typeof globalThis extends { x: T }` asks about x alone. Node's types are full of it. */
  private conditionalType(node: Node): void {
    const members: Node[] | undefined = node.extendsType.members;
    const names = members?.map((member) => (member.optional ? undefined : memberName(member)));
    if (node.checkType.exprName?.name !== "globalThis" || !names || names.includes(undefined)) {
      return forEachChild(node, this.visit);
    }
    for (const name of names) this.refer("globalThis", Meaning.Value, [name!]);
    for (const part of [node.extendsType, node.trueType, node.falseType]) this.visit(part);
  }

  private classMember(node: Node): void {
    node.decorators.forEach(this.visit);
    if (!this.skipped.has(node.key)) this.key(node);
    this.optional(node.typeAnnotation);
    this.ownFlowDepth++;
    this.functionDepth++;
    this.optional(node.value);
    this.functionDepth--;
    this.ownFlowDepth--;
  }

  private signature(node: Node): void {
    const parameters: Node[] = node.params ?? node.parameters;
    if (node.key) this.key(node);
    // Decorators and type parameters do not see the parameters.
    for (const parameter of parameters) parameter.decorators?.forEach(this.visit);
    const names: string[] = node.type === "FunctionExpression" && node.id ? [node.id.name] : [];
    for (const parameter of parameters) boundNames(parameter, names);
    if (names.includes("this")) this.inherits = true;
    const ownFlow = node.type === "FunctionDeclaration" ? 1 : 0;
    this.ownFlowDepth += ownFlow;
    this.functionDepth++;
    this.scoped([], typeParameterNames(node), () => {
      this.optional(node.typeParameters);
      this.scoped(names, [], () => {
        for (const parameter of parameters) {
          if (parameter.type === "TSParameterProperty") this.spell(boundNames(parameter)[0] ?? "");
          this.visit(parameter);
        }
        this.optional(node.returnType ?? node.typeAnnotation);
        this.optional(node.body);
      });
    });
    this.functionDepth--;
    this.ownFlowDepth -= ownFlow;
  }

  private typeDeclaration(node: Node): void {
    const bases: Node[] = node.extends ?? (node.superClass ? [node.superClass] : []);
    if (node.superClass) this.inherits = true;
    if (bases.length > 1 || (bases.length > 0 && node.body.body.some(constrainsMembers))) {
      this.indexedBases.push(...bases);
    }
    this.scoped([], typeParameterNames(node), () =>
      forEachChild(node, (child) => {
        if (child !== node.id) this.visit(child);
      }),
    );
  }

  private enumDeclaration(node: Node): void {
    for (const { id, initializer } of node.body.members) {
      const name = String(id.name ?? id.value ?? id.quasis?.[0].value.cooked);
      this.spell(name);
      if (node.const) this.constEnumMembers.push(this.codeOf(name));
      if (initializer && initializer.type !== "Literal") this.emitsFromTypes = true;
      this.optional(initializer);
    }
  }

  private moduleSyntax(node: Node): boolean {
    switch (node.type) {
      case "ImportDeclaration":
      case "ExportNamedDeclaration":
      case "ExportAllDeclaration":
        this.optional(node.declaration);
        this.importOrExport(node);
        return true;
      case "TSImportEqualsDeclaration":
        this.emitsFromTypes = true;
        if (node.moduleReference.type === "TSExternalModuleReference") {
          this.useImport(["", specifierKey(node.moduleReference.expression, "require")]);
        } else {
          this.chain(node.moduleReference, Meaning.Any);
        }
        return true;
      case "ExportDefaultDeclaration":
      case "TSExportAssignment":
        this.chain(node.declaration ?? node.expression, Meaning.Any);
        return true;
      case "ImportExpression": {
        const { source } = node;
        if (typeof source.value === "string" || source.expressions?.length === 0) {
          this.useImport(["", specifierKey(source, "dynamic")]);
        }
        return false;
      }
      case "TSImportType": {
        const path: string[] = [];
        for (let name = node.qualifier; name; name = name.left)
          path.unshift((name.right ?? name).name);
        const attributes = node.options?.properties[0]?.value.properties;
        this.useImport(["", specifierKey(node.source, "type", attributes), ...path]);
        this.optional(node.typeArguments);
        return true;
      }
      default:
        return false;
    }
  }

  private importOrExport(node: Node): void {
    const specifier = node.source ? specifierKey(node.source, "", node.attributes) : undefined;
    if (specifier !== undefined) this.specifiers.add(specifier);
    for (const item of node.specifiers ?? []) {
      if (item.type === "ImportNamespaceSpecifier") continue;
      const name =
        item.type === "ImportDefaultSpecifier"
          ? "default"
          : exportName(item.imported ?? item.local);
      this.spell(name);
      if (specifier !== undefined) this.useImport(["", specifier, name, KIND_ONLY]);
      else this.refer(name, Meaning.Any, [KIND_ONLY]);
    }
  }

  private assign(target: Node): void {
    let root = target;
    while (root.object ?? root.expression) root = root.object ?? root.expression;
    for (const name of boundNames(root)) {
      if (this.values.get(name)) continue;
      if (this.functionDepth === 0) this.assigned.add(name);
      else if (target.type !== "MemberExpression") this.assignedInFunctions.push(name);
    }
  }

  private block(statements: readonly (Node | null)[], children: readonly (Node | null)[]): void {
    const values: string[] = [];
    const types: string[] = [];
    for (const node of statements) {
      if (node?.type === "VariableDeclaration") {
        for (const declarator of node.declarations) boundNames(declarator.id, values);
      } else if (node?.id?.type === "Identifier") {
        if (/^(Function|Class|TSEnum)Declaration$/.test(node.type)) values.push(node.id.name);
        if (/^(Class|TSEnum|TSInterface|TSTypeAlias)Declaration$/.test(node.type))
          types.push(node.id.name);
      }
    }
    this.scoped(values, types, () => {
      for (const child of children) this.optional(child);
    });
  }

  private scoped(values: readonly string[], types: readonly string[], inside: () => void): void {
    count(this.values, values, 1);
    count(this.types, types, 1);
    inside();
    count(this.values, values, -1);
    count(this.types, types, -1);
  }
}

export function typeParameterNames(node: Node): string[] {
  return node.typeParameters?.params.map((parameter: Node) => parameter.name.name) ?? [];
}

function constrainsMembers(member: Node): boolean {
  if (member.type !== "TSIndexSignature") return false;
  return !/^TS(Any|Unknown)Keyword$/.test(member.typeAnnotation?.typeAnnotation.type);
}

function count(scope: Map<string, number>, names: readonly string[], step: number): void {
  for (const name of names) scope.set(name, (scope.get(name) ?? 0) + step);
}
