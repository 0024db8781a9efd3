/**
 * Walks a stretch of syntax for all that it names. A name counts as free unless a binding of the same
 * meaning surely hides it: a name too many costs time, a name too few a stale answer.
 */
import {
  builtByEnum,
  builtByTemplateType,
  CASE_MAPPINGS,
  enumMemberName,
  TemplateExpressions,
} from "./built-names.js";
import { DynamicImports } from "./dynamic-imports.js";
import { GLOBAL_OBJECTS, mayListKeys } from "./global-object.js";
import { isRequire, mentionDocs } from "./javascript-names.js";
import { maySeeAllMembers } from "./mapped-types.js";
import { type FileScope, Meaning, Mentions } from "./mentions.js";
import { ALL_MEMBERS, ANY_NAME } from "./model.js";
import {
  accessOf,
  belongsAtTopLevel,
  declaredBy,
  mayMakeIndexSignature,
  namesIn,
  requiredNamesOf,
} from "./names.js";
import { hasFixedType } from "./namesakes.js";
import {
  type FromClause,
  isFromClause,
  requestOf,
  requestOfStatement,
  takenName,
} from "./requests.js";
import {
  boundNames,
  type ClassMember,
  type ES,
  exportName,
  forEachChild,
  type FunctionNode,
  isImmediateCall,
  memberName,
  type Node,
  NotUnderstood,
  stringIn,
  typeParameterNames,
  unlisted,
  unwrapped,
} from "./tree.js";

export interface ScanOptions {
  /** Syntax that is left out. */
  readonly skipped?: ReadonlySet<Node>;
  /** Is shown each node, but for the parts of a name such as `a.b.c`. */
  readonly onNode?: (node: Node) => void;
}

type Signature =
  | FunctionNode
  | ES.TSFunctionType
  | ES.TSConstructorType
  | ES.TSCallSignatureDeclaration
  | ES.TSConstructSignatureDeclaration
  | ES.TSMethodSignature;

export class Scan {
  readonly found: Mentions;
  private readonly templates = new TemplateExpressions();
  private readonly dynamicImports = new DynamicImports();
  /** The names of the `infer` types so far. */
  private readonly inferred = new Set<string>();
  private readonly mappedKeys = new Set<string>();
  /** Outside any function and class member, a script's `this` is `globalThis`. */
  private ownThisDepth = 0;
  /** Whether the members being walked are those of a class expression. */
  private isInClassExpression = false;

  constructor(
    private readonly scope: FileScope,
    private readonly options: ScanOptions = {},
  ) {
    this.found = new Mentions(scope);
  }

  /** For a statement of the file itself, whose imports and export lists look into nothing. */
  topLevel(node: Node): void {
    if (!isFromClause(node)) return this.visit(node);
    const { found } = this;
    this.options.onNode?.(node);
    const request = node.source && requestOfStatement(node, this.scope.text);
    if (request) found.request(request);
    if (node.type === "ExportAllDeclaration") return;
    if (node.type === "ExportNamedDeclaration") this.optional(node.declaration);
    for (const item of node.specifiers) {
      this.options.onNode?.(item);
      const name = takenName(item);
      if (name === undefined) continue;
      found.spell(name);
      if (request) found.useModule(request, [name], "kind");
      else found.refer(name, Meaning.Any, [], "kind");
    }
  }

  /** It holds no closure over its variables, which would be allocated for every node. */
  readonly visit = (node: Node): void => {
    const { found } = this;
    if (this.options.skipped?.has(node)) return;
    this.options.onNode?.(node);
    found.mayListGlobals ||= mayListKeys(node);
    if (this.scope.javascript) this.javascript(node);
    switch (node.type) {
      case "Identifier":
        if (node.name === "this") this.thisExpression(node);
        else found.refer(node.name, Meaning.Value);
        return this.optional(node.typeAnnotation);
      case "ThisExpression":
        return this.thisExpression(node);
      case "Literal":
        return typeof node.value === "string" ? found.spell(node.value) : undefined;
      case "TemplateElement":
        return found.spell(node.value.cooked ?? "");
      case "PrivateIdentifier":
        return found.spell(`#${node.name}`);
      case "TemplateLiteral":
        found.build(this.templates.builtBy(node, this.isBoundValue));
        return this.children(node);
      case "ExpressionStatement":
      case "BinaryExpression":
      case "VariableDeclaration":
        this.templates.note(node);
        return this.children(node);
      case "UnaryExpression": {
        // `typeof window` looks at none of its members.
        const name = node.argument.type === "Identifier" ? node.argument.name : "";
        if (node.operator !== "typeof" || !GLOBAL_OBJECTS.has(name)) return this.children(node);
        return found.refer(name, Meaning.Value, found.isImported(name) ? [] : [name]);
      }
      case "TSTemplateLiteralType":
        found.build(builtByTemplateType(node, this.isBoundType));
        return this.children(node);

      case "MemberExpression":
      case "JSXMemberExpression":
      case "TSQualifiedName":
        return this.chain(node, Meaning.Value);
      case "CallExpression":
        this.dynamicImports.noteCall(node);
        return this.call(node, node.callee);
      case "TaggedTemplateExpression":
        return this.call(node, node.tag);
      case "Decorator":
        return this.call(node, node.expression);
      case "AssignmentExpression":
        return this.assignment(node);
      case "TSTypeReference":
        this.chain(node.typeName, Meaning.Type);
        this.mappedType(node);
        return this.optional(node.typeArguments);
      case "TSClassImplements":
      case "TSInterfaceHeritage":
        this.chain(node.expression, Meaning.Type);
        return this.optional(node.typeArguments);
      case "TSConditionalType":
        return this.conditionalType(node);
      case "MetaProperty":
        found.readFlow();
        if (node.meta.name === "import") found.qualifiedGlobals.add("ImportMeta");
        return;

      case "Property":
        this.key(node);
        return this.visit(node.value);
      case "TSPropertySignature":
        this.key(node);
        return this.optional(node.typeAnnotation);
      case "MethodDefinition":
      case "TSAbstractMethodDefinition":
      case "PropertyDefinition":
      case "TSAbstractPropertyDefinition":
      case "AccessorProperty":
      case "TSAbstractAccessorProperty":
        return this.classMember(node);
      case "FunctionDeclaration":
      case "TSDeclareFunction":
        return this.functionDeclaration(node);
      case "ArrowFunctionExpression":
      case "FunctionExpression":
      case "TSEmptyBodyFunctionExpression":
      case "TSFunctionType":
      case "TSConstructorType":
      case "TSCallSignatureDeclaration":
      case "TSConstructSignatureDeclaration":
        return this.signature(node);
      case "TSMethodSignature":
        this.key(node);
        return this.signature(node);
      case "TSIndexSignature":
        for (const parameter of node.parameters) this.visit(parameter.typeAnnotation);
        return this.optional(node.typeAnnotation);
      case "VariableDeclarator":
        this.dynamicImports.noteVariable(node);
        // The name that it declares is no use of that name.
        this.optional(node.id.type === "Identifier" ? node.id.typeAnnotation : node.id);
        return this.optional(node.init);
      case "TSParameterProperty":
        for (const name of boundNames(node)) found.spell(name);
        return this.visit(node.parameter);
      case "ClassDeclaration":
      case "ClassExpression":
      case "TSInterfaceDeclaration":
      case "TSTypeAliasDeclaration":
        return this.typeDeclaration(node);
      case "TSEnumBody":
        found.build(builtByEnum(node));
        return this.children(node);
      case "TSEnumMember":
        found.spell(enumMemberName(node));
        return this.optional(node.initializer);
      case "TSEnumDeclaration":
        this.templates.note(node);
        return this.visit(node.body);
      case "TSTypeParameter":
        this.optional(node.constraint);
        return this.optional(node.default);
      case "TSInferType":
        this.inferred.add(node.typeParameter.name.name);
        return this.children(node);
      case "TSMappedType":
        this.mappedType(node);
        this.mappedKeys.add(node.key.name);
        this.visit(node.constraint);
        this.optional(node.nameType);
        return this.optional(node.typeAnnotation);
      case "TSNamedTupleMember":
        return this.visit(node.elementType);

      case "StaticBlock":
        found.readFlow();
        return this.block(node, node.body);
      case "BlockStatement":
        return this.block(node, node.body);
      case "SwitchStatement":
        this.visit(node.discriminant);
        return this.block(
          node.cases,
          node.cases.flatMap(({ consequent }) => consequent),
        );
      case "ForStatement":
        return this.block(node, [node.init]);
      case "ForInStatement":
      case "ForOfStatement":
        return this.block(node, [node.left]);
      case "CatchClause":
        return this.catchClause(node);
      case "LabeledStatement":
        return this.visit(node.body);
      case "TSModuleDeclaration":
        return this.moduleDeclaration(node);

      case "JSXOpeningElement":
      case "JSXOpeningFragment":
        found.hasJsx = true;
        return this.children(node);
      case "JSXIdentifier":
        found.spell(node.name);
        return found.refer(node.name, Meaning.Value);
      case "JSXAttribute":
        if (node.name.type === "JSXIdentifier") found.spell(node.name.name);
        return this.optional(node.value);

      case "ImportDeclaration":
      case "ExportNamedDeclaration":
      case "ExportAllDeclaration":
        return this.nestedFromClause(node);
      case "ExportDefaultDeclaration":
        return this.chain(node.declaration, Meaning.Any);
      case "TSExportAssignment":
        return this.chain(node.expression, Meaning.Any);
      case "TSImportEqualsDeclaration":
        // What is used as a key under this name stands for its target.
        found.useAsKey(node.moduleReference);
        return this.chain(node.moduleReference, Meaning.Any);
      case "TSExternalModuleReference":
        return found.useModule(requestOf(node.expression.value, "require"));
      case "ImportExpression":
        return this.dynamicImport(node);
      case "TSImportType":
        for (const name of namesIn(node.qualifier)) found.spell(name);
        found.useModule(
          requestOf(node.source.value, "importType", [node.options], this.scope.text),
          namesIn(node.qualifier),
        );
        return this.optional(node.typeArguments);

      // These name nothing.
      case "BreakStatement":
      case "ContinueStatement":
      case "DebuggerStatement":
      case "EmptyStatement":
      case "Hashbang":
      case "Super":
      case "TSNamespaceExportDeclaration":
      case "TSThisType":
      case "JSXClosingElement":
      case "JSXClosingFragment":
      case "JSXEmptyExpression":
      case "JSXText":
      case "JSXNamespacedName":
      case "TSAnyKeyword":
      case "TSBigIntKeyword":
      case "TSBooleanKeyword":
      case "TSIntrinsicKeyword":
      case "TSNeverKeyword":
      case "TSNullKeyword":
      case "TSNumberKeyword":
      case "TSObjectKeyword":
      case "TSStringKeyword":
      case "TSSymbolKeyword":
      case "TSUndefinedKeyword":
      case "TSUnknownKeyword":
      case "TSVoidKeyword":
        return;

      // These bind nothing, and name what their children do.
      case "ArrayExpression":
      case "ArrayPattern":
      case "AssignmentPattern":
      case "AwaitExpression":
      case "ChainExpression":
      case "ClassBody":
      case "ConditionalExpression":
      case "DoWhileStatement":
      case "IfStatement":
      case "JSXElement":
      case "JSXExpressionContainer":
      case "JSXFragment":
      case "JSXSpreadAttribute":
      case "JSXSpreadChild":
      case "LogicalExpression":
      case "NewExpression":
      case "ObjectExpression":
      case "ObjectPattern":
      case "ParenthesizedExpression":
      case "RestElement":
      case "ReturnStatement":
      case "SequenceExpression":
      case "SpreadElement":
      case "SwitchCase":
      case "ThrowStatement":
      case "TryStatement":
      case "UpdateExpression":
      case "WhileStatement":
      case "YieldExpression":
      case "TSArrayType":
      case "TSAsExpression":
      case "TSIndexedAccessType":
      case "TSInstantiationExpression":
      case "TSInterfaceBody":
      case "TSIntersectionType":
      case "TSLiteralType":
      case "TSModuleBlock":
      case "TSNonNullExpression":
      case "TSOptionalType":
      case "TSParenthesizedType":
      case "TSRestType":
      case "TSSatisfiesExpression":
      case "TSTupleType":
      case "TSTypeAnnotation":
      case "TSTypeAssertion":
      case "TSTypeLiteral":
      case "TSTypeOperator":
      case "TSTypeParameterDeclaration":
      case "TSTypeParameterInstantiation":
      case "TSTypePredicate":
      case "TSTypeQuery":
      case "TSUnionType":
        return this.children(node);

      // These are errors in TypeScript, or are never met apart from their parent.
      case "Program":
      case "WithStatement":
      case "V8IntrinsicExpression":
      case "TSJSDocNullableType":
      case "TSJSDocNonNullableType":
      case "TSJSDocUnknownType":
      case "ImportAttribute":
      case "ImportSpecifier":
      case "ImportDefaultSpecifier":
      case "ImportNamespaceSpecifier":
      case "ExportSpecifier":
        throw new NotUnderstood(`a node of type ${node.type}`);
      default:
        return unlisted(node);
    }
  };

  private readonly isBoundValue = (name: string): boolean => this.found.isBoundValue(name);

  private readonly isBoundType = (name: string): boolean => this.found.isBoundType(name);

  private readonly isTypeParameter = (name: string): boolean =>
    this.found.isBoundType(name) || this.inferred.has(name);

  private javascript(node: Node): void {
    const tags = this.scope.javascript!.docs.before.get(node.start);
    if (tags) mentionDocs(tags, this.found);
    const specifier = isRequire(node) ? stringIn(node.arguments[0]!) : undefined;
    if (specifier !== undefined) this.found.useModule(requestOf(specifier, "unknown"));
  }

  private children(node: Node): void {
    forEachChild(node, this.visit);
  }

  private optional(node: Node | null | undefined): void {
    if (node) this.visit(node);
  }

  private key(member: Node & { readonly key: Node }): void {
    const name = memberName(member);
    if (name === undefined) {
      this.found.hasComputedKeys ||= mayMakeIndexSignature(member);
      this.visit(member.key);
    } else if (this.options.skipped?.has(member.key)) return;
    else if (
      member.key.type !== "Literal" &&
      hasFixedType(member, (type) => this.isTypeParameter(type) || this.mappedKeys.has(type))
    )
      this.found.declare(name);
    else this.found.spell(name);
  }

  private thisExpression(node: ES.ThisExpression | (Node & { type: "Identifier" })): void {
    const isParameter = node.type === "Identifier" && node.typeAnnotation;
    if (isParameter || this.ownThisDepth > 0 || this.scope.isModule) return;
    this.found.refer("globalThis", Meaning.Value);
    this.found.readFlow();
  }

  /** `a.b.c`: a namespace import that is only ever used so depends on those exports alone. */
  private chain(start: Node, meaning: number, isCalled = false): void {
    const { found } = this;
    let path: string[] = [];
    let node = start;
    for (let access = accessOf(node); access; node = access.owner, access = accessOf(node)) {
      const { name, member } = access;
      // If `o["x"]` is missing, the error depends on the other members of `o`.
      if (name === undefined || (node.type === "MemberExpression" && node.computed)) {
        this.visit(member);
        found.useAsKey(member);
        path = [];
        isCalled = false;
      } else {
        found.spell(name);
        path.unshift(name);
      }
    }
    if ((node.type !== "Identifier" && node.type !== "JSXIdentifier") || node.name === "this") {
      this.dynamicImports.noteAccess(node, path, isCalled);
      return this.visit(node);
    }
    if (CASE_MAPPINGS.has(path.at(-1) ?? node.name)) found.build(ANY_NAME);
    const isQualifiedType = meaning === Meaning.Type && node !== start;
    found.refer(
      node.name,
      isQualifiedType ? Meaning.Namespace : meaning,
      path,
      isCalled ? "callee" : undefined,
    );
  }

  private call(node: Node, callee: Node): void {
    const member = unwrapped(callee);
    if (isImmediateCall(node)) this.found.readFlow();
    if (node.type === "CallExpression" && callee.type === "Identifier") {
      this.found.refer(callee.name, Meaning.Value, [], "called");
      return forEachChild(node, (child) => child !== callee && this.visit(child));
    }
    if (member.type !== "MemberExpression") return this.children(node);
    const visit = (child: Node): void => {
      // An assertion may give it a `this` parameter.
      if (unwrapped(child) === member && "typeAnnotation" in child) this.visit(member.object);
      if (child === member) this.chain(member, Meaning.Value, true);
      else if (unwrapped(child) === member) forEachChild(child, visit);
      else this.visit(child);
    };
    forEachChild(node, visit);
  }

  /** In `o.f = function () {}`, `this` is all of `o`. */
  private assignment(node: ES.AssignmentExpression): void {
    const target = unwrapped(node.left);
    if (target.type === "MemberExpression" && unwrapped(node.right).type === "FunctionExpression")
      this.visit(target.object);
    this.children(node);
  }

  /** `typeof globalThis extends { x: T }` asks about x alone. Node's types are full of it. */
  private conditionalType(node: ES.TSConditionalType): void {
    const { checkType, extendsType, trueType, falseType } = node;
    const names = requiredNamesOf(extendsType);
    const isGlobalThis =
      checkType.type === "TSTypeQuery" &&
      checkType.exprName.type === "Identifier" &&
      checkType.exprName.name === "globalThis";
    if (isGlobalThis && names)
      for (const name of names) this.found.refer("globalThis", Meaning.Value, [name]);
    else this.visit(checkType);
    for (const part of [extendsType, trueType, falseType]) this.visit(part);
  }

  private mappedType(node: ES.TSMappedType | ES.TSTypeReference): void {
    if (maySeeAllMembers(node, this.isTypeParameter)) this.found.build(ANY_NAME);
  }

  private classMember(node: ClassMember): void {
    node.decorators.forEach(this.visit);
    this.key(node);
    // That of a class itself takes in the inherited members too.
    if (node.static && mayMakeIndexSignature(node)) this.found.build(ALL_MEMBERS);
    this.ownThisDepth++;
    if ("typeAnnotation" in node) this.optional(node.typeAnnotation);
    // The methods of a class expression keep the narrowing of constants, as closures do.
    if (this.isInClassExpression) this.optional(node.value);
    else this.found.inOwnFlow(() => this.optional(node.value));
    this.ownThisDepth--;
  }

  private functionDeclaration(node: ES.Function): void {
    this.found.inOwnFlow(() => this.signature(node));
  }

  private catchClause(node: ES.CatchClause): void {
    this.found.scoped(boundNames(node.param), [], () => this.children(node));
  }

  private signature(node: Signature): void {
    const { found } = this;
    // Decorators and type parameters do not see the parameters.
    for (const parameter of node.params) parameter.decorators?.forEach(this.visit);
    const names = node.type === "FunctionExpression" && node.id ? [node.id.name] : [];
    for (const parameter of node.params) boundNames(parameter, names);
    const ownThis =
      node.type === "FunctionExpression" || node.type === "FunctionDeclaration" ? 1 : 0;
    this.ownThisDepth += ownThis;
    found.scoped([], typeParameterNames(node), () => {
      this.optional(node.typeParameters);
      found.scoped(names, [], () => {
        node.params.forEach(this.visit);
        this.optional(node.returnType);
        if ("body" in node) this.optional(node.body);
      });
    });
    this.ownThisDepth -= ownThis;
  }

  private typeDeclaration(
    node: ES.Class | ES.TSInterfaceDeclaration | ES.TSTypeAliasDeclaration,
  ): void {
    const outer = this.isInClassExpression;
    this.isInClassExpression = node.type === "ClassExpression";
    // Decorators do not see the type parameters.
    if ("decorators" in node) node.decorators.forEach(this.visit);
    this.found.scoped([], typeParameterNames(node), () =>
      forEachChild(
        node,
        (child) => child !== node.id && child.type !== "Decorator" && this.visit(child),
      ),
    );
    this.isInClassExpression = outer;
  }

  /** @param statements Those that declare something for all of `scope`. */
  private block(scope: Node | readonly Node[], statements: readonly (Node | null)[]): void {
    if (statements.some((node) => node && belongsAtTopLevel(node)))
      throw new NotUnderstood("a namespace, an import or an export within a block");
    for (const node of "type" in scope && scope.type === "BlockStatement" ? statements : [])
      if (node?.type === "VariableDeclaration" && node.kind === "const")
        for (const one of node.declarations) this.dynamicImports.noteVariable(one, statements);
    const { values, types } = declaredBy(statements);
    this.found.scoped(values, types, () =>
      "type" in scope ? this.children(scope) : scope.forEach(this.visit),
    );
  }

  private moduleDeclaration(node: ES.TSModuleDeclaration | ES.TSGlobalDeclaration): void {
    const { found } = this;
    if (node.id.type === "Literal") found.request(requestOf(node.id.value, "moduleBlock"));
    // What a namespace exports are properties of its value, and of a class that it merges with.
    for (const name of namesIn(node.id)) found.spell(name);
    for (const name of declaredBy(node.body?.body ?? []).all) found.spell(name);
    this.optional(node.body);
  }

  /** Within a block, an imported name is not in the file's scope, so its module is taken whole. */
  private nestedFromClause(node: FromClause): void {
    if (node.source) this.found.useModule(requestOfStatement(node, this.scope.text, true));
    if (node.type === "ExportAllDeclaration" && node.exported)
      this.found.spell(exportName(node.exported));
    if (node.type !== "ExportNamedDeclaration") return;
    this.optional(node.declaration);
    for (const { local, exported } of node.specifiers) {
      this.found.spell(exportName(exported));
      if (!node.source) this.found.refer(exportName(local), Meaning.Any);
    }
  }

  private dynamicImport(node: ES.ImportExpression): void {
    const specifier = stringIn(node.source);
    if (specifier !== undefined) {
      const syntax = node.phase === "source" ? "sourceImport" : "dynamicImport";
      const request = requestOf(specifier, syntax, [node.options], this.scope.text);
      // A comment may give the result a type, or take its members.
      const taken =
        node.phase || this.scope.javascript?.docs.all
          ? undefined
          : this.dynamicImports.takenOf(node);
      if (!taken) this.found.useModule(request);
      for (const { name, isCalled } of taken ?? [])
        this.found.useNamespace(request, name, isCalled ? "callee" : undefined);
    }
    this.children(node);
  }
}
