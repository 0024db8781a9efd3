/** From the text of a file to its outline. Runs in the parser's process. */
import { parseSync, type ParserOptions, rawTransferSupported } from "oxc-parser";
import { hashOf } from "../../depgraph/fingerprint.js";
import { assignedGlobals } from "./assigned-globals.js";
import { Declarations } from "./declarations.js";
import { type Contributions, EXPORT_ASSIGNMENT, type Outline } from "./model.js";
import { jsxRuntimes, opaqueOutline } from "./opaque.js";
import { Meaning, Scan } from "./scan.js";
import { isInFileScope, Statements } from "./statements.js";
import { contains, isFunction, memberName, type Node, NotUnderstood } from "./syntax.js";

const DECLARATION_FILE = /\.d\.([cm]?ts|[^./]+\.ts)$/;
const DIRECTIVE = /^\/\s*<|@jsx/i;

let rawTransfer = rawTransferSupported();

/** @param emitted The text is a .d.ts that the checker wrote, and is searched for loose types. */
export function outlineOf(file: string, text: string, emitted = false): Outline {
  if (file.endsWith(".json")) return opaqueOutline(file, text, false);
  const isJavaScript = !/\.([cm]?ts|tsx)$/.test(file);
  const isDeclarationFile = emitted || DECLARATION_FILE.test(file);
  const lang = isJavaScript ? "jsx" : isDeclarationFile ? "dts" : file.endsWith("x") ? "tsx" : "ts";
  let isPlainModule = false;
  try {
    const { program, comments, errors } = parse(file, text, lang);
    const body = program.body as Node[];
    if (isJavaScript)
      return opaqueOutline(
        file,
        text,
        errors.length === 0 && isJavaScriptModule(body),
        assignedGlobals(body, body.some(isModuleSyntax)),
      );
    if (errors.length > 0) return opaqueOutline(file, text, false);
    isPlainModule = body.some(isModuleSyntax) && !body.some(mergesElsewhere);
    // Directives count only above the first statement, so where they stand is part of them.
    const first = body[0]?.start ?? text.length;
    const directives = comments.filter((c) => c.start < first && DIRECTIVE.test(c.value));
    const statements = new Statements(body, isDeclarationFile);
    return understood(
      file,
      body,
      statements,
      directives.map((c) => `${c.type} ${c.value}`),
      emitted,
    );
  } catch (error) {
    if (!(error instanceof NotUnderstood || error instanceof RangeError)) throw error;
    return opaqueOutline(file, text, isPlainModule);
  }
}

function understood(
  file: string,
  body: readonly Node[],
  statements: Statements,
  directives: string[],
  emitted: boolean,
): Outline {
  const { bindings, exports, stars, isModule } = statements;
  const whole = new Scan(file, bindings);
  body.forEach(whole.visit);
  const pragmas = directives.filter((text) => /@jsx/i.test(text));
  for (const [, source] of pragmas.join("\n").matchAll(/@jsxImportSource\s+([^\s*]+)/gi)) {
    for (const runtime of jsxRuntimes(source!)) whole.specifiers.add(runtime);
  }
  // `import.meta` can make a module of a script.
  if (!isModule && whole.free.has("ImportMeta")) directives.push("import.meta");
  const header = isModule
    ? `${pragmas}`
    : `script ${directives.includes("import.meta")} ${whole.jsx} ${pragmas}`;
  const declarations = new Declarations(file, statements, whole, header);
  const hasBlocks = [...declarations.all.keys()].some((name) => /^[@^]/.test(name));
  const names = [...declarations.all].map(([name, { kinds }]) => `${name} ${kinds}`);

  return {
    imports: {
      specifiers: [...whole.specifiers],
      directives,
      isModule,
      hasExportAssignment: exports.has(EXPORT_ASSIGNMENT),
      opaque: false,
    },
    bindings,
    declarations: declarations.all,
    exports,
    stars,
    contributions: contributionsOf(statements, whole),
    quotable: {
      spelling: hashOf(declarations.spelling),
      bodies: hashOf(declarations.bodies),
      members: hashOf(declarations.nonPublicMembers),
      names: hashOf(JSON.stringify([names, [...bindings.keys()], [...exports], stars])),
    },
    uses: declarations.referencesOf(whole, [], hasBlocks),
    indexedBases: declarations.referencesOf(declarations.scan(whole.indexedBases)),
    spelled: [...whole.spelled].toSorted((a, b) => a - b),
    spelledInSurfaces: [...declarations.spelled].toSorted((a, b) => a - b),
    sketch: declarations.sketch,
    hiding: declarations.hiding,
    loose: emitted ? looseTypes(statements) : new Map(),
    traits: {
      infers: declarations.infers,
      inherits: whole.inherits,
      emitsFromTypes: whole.emitsFromTypes,
      disposes: whole.disposes,
    },
  };
}

function contributionsOf(
  { groups, modules, exports, isModule }: Statements,
  whole: Scan,
): Contributions {
  const globals: [string, string, boolean][] = [];
  for (const [name, { meaning }] of groups) {
    const isValue = meaning !== Meaning.Type;
    if (name.startsWith("^")) globals.push([name.slice(1), name, isValue]);
    else if (!isModule && isInFileScope(name)) globals.push([name, name, isValue]);
  }
  return {
    globals,
    modules: [...modules].map(([module, names]) => [module, [...names]]),
    isModule: isModule || modules.size === 0,
    wild: false,
    constEnumMembers: whole.constEnumMembers,
    receivers: [...exports].flatMap(([name, { local = "" }]) =>
      groups.get(local)?.pieces.some(({ node }) => takesThis(node)) ? [name] : [],
    ),
  };
}

function takesThis(node: Node): boolean {
  const type: Node | undefined = node.id?.typeAnnotation?.typeAnnotation;
  const signatures: Node[] = type?.members ?? [type ?? node.init ?? node.declaration ?? node];
  return signatures.some(({ params, key }) => {
    const first: Node | undefined = params?.[0];
    const wanted = first?.name === "this" && !key && first.typeAnnotation?.typeAnnotation.type;
    return wanted && !/^TS(Void|Any|Unknown)Keyword$/.test(wanted);
  });
}

/**
 * Where an emitted type may stand for two different ones: `any` is also what an error or a cycle
 * prints as, and a union of literals prints alike whether or not it widens in a `let`.
 */
function looseTypes({ groups }: Statements): Map<string, string[]> {
  const mayWiden = (type: Node): boolean =>
    type.type === "TSLiteralType" || type.typeName?.type === "TSQualifiedName";
  const isLoose = (root: Node): boolean => {
    const declared = new Set<Node>();
    const test = (node: Node): boolean => {
      if (node.returnType)
        for (const part of [...node.params, node.typeParameters]) declared.add(part);
      if (declared.has(node)) return false;
      return (
        node.type === "TSAnyKeyword" || (node.type === "TSUnionType" && node.types.some(mayWiden))
      );
    };
    return contains(root, test, (node) => declared.has(node));
  };
  const loose = new Map<string, string[]>();
  for (const [name, { pieces }] of groups) {
    const at = pieces.flatMap(({ node }) => {
      if (node.type !== "ClassDeclaration") return isLoose(node) ? [""] : [];
      return node.body.body.filter(isLoose).map((member: Node) => memberName(member) ?? "");
    });
    if (at.length > 0) loose.set(name, at);
  }
  return loose;
}

function parse(
  file: string,
  text: string,
  lang: ParserOptions["lang"],
): ReturnType<typeof parseSync> {
  const options = { lang, sourceType: "unambiguous", preserveParens: true, rawTransfer } as const;
  try {
    return parseSync(file, text, options);
  } catch (error) {
    if (!rawTransfer || error instanceof RangeError) throw error;
    // It reserves gigabytes of address space, which some machines refuse.
    rawTransfer = false;
    return parse(file, text, lang);
  }
}

function isModuleSyntax({ type }: Node): boolean {
  return /^(Import|Export)\w*Declaration$/.test(type);
}

function mergesElsewhere(statement: Node): boolean {
  const { type, kind, id } = statement.declaration ?? statement;
  if (type === "TSNamespaceExportDeclaration") return true;
  return type === "TSModuleDeclaration" && (kind === "global" || id.type === "Literal");
}

/** A JavaScript module, of either system, declares nothing outside itself. */
function isJavaScriptModule(body: readonly Node[]): boolean {
  const isCommonJs = (node: Node): boolean => {
    if (node.type === "CallExpression") {
      return node.callee.name === "require" && node.arguments.length === 1;
    }
    const target = node.operator === "=" && !node.left.computed ? node.left : {};
    return (
      target.object?.name === "exports" ||
      (target.object?.name === "module" && target.property.name === "exports")
    );
  };
  return body.some((node) => isModuleSyntax(node) || contains(node, isCommonJs, isFunction));
}
