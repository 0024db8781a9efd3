/** From the text of a file to its outline. Runs in the parser's process. */
import { parseSync, type ParseResult, type ParserOptions, rawTransferSupported } from "oxc-parser";
import { hashOf } from "../../depgraph/fingerprint.js";
import { isDeclarationFile } from "../compiler/portable.js";
import { type DeclarationKey, EXPORT_ASSIGNMENT } from "./declaration-key.js";
import { declarationsIn } from "./declarations.js";
import { directivesIn, isDirective } from "./directives.js";
import { refuseEscapedNames } from "./escapes.js";
import { guardedCallees } from "./guards.js";
import { withInnerDeclarations } from "./inheritance.js";
import { mentionDocs } from "./javascript-names.js";
import { javaScriptOf, opacityOfJavaScript, refuseUnlistedJavaScript } from "./javascript.js";
import { Docs } from "./jsdoc.js";
import { refuseUnlistedFields } from "./listed-fields.js";
import { Meaning, sortedCodes } from "./mentions.js";
import { anyReferences, parseLeniently, refuseLooseMistakes } from "./mistakes.js";
import type {
  Contributions,
  Declaration,
  GlobalContribution,
  ModuleBlock,
  Outline,
} from "./model.js";
import { type Opacity, opaqueOutline } from "./opaque.js";
import { referencesOf } from "./references.js";
import { Scan } from "./scan.js";
import { keepAsSpecimens } from "./specimens.js";
import { makesModule, Statements } from "./statements.js";
import { type PartObserver, SurfaceWriter } from "./surface-writer.js";
import { TraitNotes } from "./traits.js";
import { type ES, type Node, NotUnderstood } from "./tree.js";
import { deferredInText, mayNameAnyMemberForJsx, wordsIn } from "./words.js";

let rawTransfer = rawTransferSupported();

export function outlineOf(file: string, text: string, onPart?: PartObserver): Outline {
  let opacity: Opacity = { isPlainModule: false };
  if (file.endsWith(".json")) return opaqueOutline(file, text, opacity, "only JSON");
  const lang = languageOf(file);
  try {
    const { program, comments, mistakes } = parseLeniently(text, (mended) =>
      parse(file, mended, lang),
    );
    const { body } = program;
    if (lang === "jsx" && mistakes.length > 0) throw new NotUnderstood("a syntax error");
    const javascript = lang === "jsx" ? javaScriptOf(body, new Docs(comments, text)) : undefined;
    opacity = javascript
      ? opacityOfJavaScript(body, javascript)
      : { isPlainModule: body.some(makesModule) && !body.some(mergesElsewhere) };
    refuseEscapedNames(body, text);
    const statements = new Statements(file, text, body, lang === "dts", javascript);
    statements.mistakes = mistakes;
    if (mistakes.length > 0) refuseLooseMistakes(statements);
    if (javascript) refuseUnlistedJavaScript(statements, javascript);
    // Directives count only above the first statement, so where they stand is part of them.
    const first = body[0]?.start ?? text.length;
    const directives = comments.filter(({ start, value }) => start < first && isDirective(value));
    return understood(
      statements,
      directives.map(({ type, value }) => `${type} ${value}`),
      onPart,
    );
  } catch (error) {
    if (!(error instanceof NotUnderstood || error instanceof RangeError)) throw error;
    return opaqueOutline(
      file,
      text,
      opacity,
      error instanceof RangeError ? "syntax that nests too deeply" : error.message,
    );
  }
}

function understood(
  statements: Statements,
  comments: readonly string[],
  onPart?: PartObserver,
): Outline {
  const { bindings, exports, stars, isModule, groups, javascript } = statements;
  const notes = new TraitNotes();
  const scan = new Scan(statements, {
    onNode: (node) => {
      refuseUnlistedFields(node);
      notes.note(node);
    },
  });
  for (const statement of statements.body) scan.topLevel(statement);
  const { found } = scan;
  if (javascript) mentionDocs(javascript.docs.all, found);
  statements.guardedCallees = guardedCallees(statements.body, [...found.imports.values()]);
  if (statements.mistakes.length > 0) {
    statements.anyReferences = anyReferences(statements, found);
    for (const word of wordsIn(statements.text)) found.spell(word);
  }
  const { jsxRuntimes, ...directives } = directivesIn(comments);
  // `import.meta` and JSX can make a module of a script.
  const header = hashOf(
    JSON.stringify([
      comments,
      javascript?.isCommonJs,
      isModule || [notes.hasImportMeta, found.hasJsx],
    ]),
  );
  const surfaces = new SurfaceWriter(statements, header, onPart);
  const all = declarationsIn(surfaces);
  keepAsSpecimens(statements.text, scan, surfaces);
  const names = [...all].flatMap(([key, { kinds, forms }]) =>
    groups.has(key) ? [[key, kinds, forms]] : [],
  );
  const aliases = [...all.values()].flatMap(({ aliasOf, hash }) => (aliasOf ? [hash] : []));
  const isInBlock = [...groups.values()].some(({ id }) => id.of !== "file");

  return {
    imports: {
      requests: [...found.requests.values(), ...jsxRuntimes],
      ...directives,
      header,
      isModule,
      exportsOneValue: exports.has(EXPORT_ASSIGNMENT) || exports.has("module.exports"),
      ...((javascript || statements.text.includes("@ts-nocheck")) && { isUnchecked: true }),
      isOpaque: false,
    },
    bindings,
    declarations: all,
    voidBodies: hashOf(surfaces.voidBodies),
    exports,
    stars,
    hasOtherStars: statements.body.some(hasStarInBlock),
    contributions: contributionsOf(statements, all, notes),
    quotable: {
      spelling: hashOf(surfaces.spelling),
      members: hashOf(surfaces.members),
      scope: hashOf(JSON.stringify([[...bindings.values()], aliases, surfaces.innerScopes.ofKeys])),
      literals: hashOf(surfaces.innerScopes.ofLiterals),
      names: hashOf(JSON.stringify([names, aliases, [...bindings.values()], [...exports], stars])),
    },
    uses: statements.anyReferences ?? referencesOf(found, statements, { isInBlock }),
    heirs: declarationsOf(notes.heirs(), statements),
    spelled: sortedCodes(found.spelled, found.declared),
    spelledInSurfaces: sortedCodes(surfaces.spelled),
    declaredInSurfaces: sortedCodes(surfaces.declared),
    shortHashes: surfaces.shortHashes,
    traits: {
      hasUnwrittenTypes: surfaces.hasUnwrittenTypes || javascript !== undefined,
      // `export default Global` is dropped if that is a type.
      emitsFromTypes:
        notes.emitsFromTypes ||
        javascript !== undefined ||
        statements.mistakes.length > 0 ||
        [...all.values()].some(({ aliasOf }) => aliasOf?.globals.length),
      takesUnspelledMember: notes.takesUnspelledMember,
      hasKeyOf: notes.hasKeyOf || javascript?.docs.all.includes("keyof") === true,
      mayNameAnyMemberForJsx: mayNameAnyMemberForJsx(statements.text),
      deferredTargets: [
        ...notes.deferredTargets,
        ...deferredInText(javascript?.docs.declaring ?? ""),
      ],
      hasImportDeclarations:
        javascript !== undefined ||
        statements.body.some(({ type }) => type === "ImportDeclaration"),
      hasDocComments: /\/\*[*!]/.test(statements.text),
      hasIndexSignature: notes.hasIndexSignature,
      needs: [...notes.needs],
    },
  };
}

/** "unknown" if one of them stands within code, whose scopes a declaration's `baseTypes` do not follow. */
function declarationsOf(heirs: readonly Node[], { groups }: Statements): Outline["heirs"] {
  if (heirs.length === 0) return [];
  const left = new Set(heirs);
  const owners = [...groups].filter(([, { pieces }]) => {
    const nodes = pieces.flatMap(({ node }) => withInnerDeclarations(node));
    return nodes.filter((node) => left.delete(node)).length > 0;
  });
  return left.size > 0 ? "unknown" : owners.map(([key]) => key);
}

function contributionsOf(
  { groups, isModule }: Statements,
  declarations: ReadonlyMap<DeclarationKey, Declaration>,
  notes: TraitNotes,
): Contributions {
  const globals: GlobalContribution[] = [];
  const blocks = new Map<
    string,
    ModuleBlock & { names: Map<string, DeclarationKey>; leadingOn: DeclarationKey[] }
  >();
  for (const [declaration, { id, block, meaning }] of groups) {
    const { aliasOf, kinds } = declarations.get(declaration)!;
    const leadsOn = aliasOf !== undefined || kinds.includes("wholeFile");
    if (id.of === "global" || (id.of === "file" && !isModule)) {
      globals.push({
        name: id.name,
        declaration,
        isValue: meaning !== Meaning.Type,
        ...(leadsOn && { leadsOn }),
      });
    } else if (id.of === "module") {
      if (id.name === undefined)
        blocks.set(id.specifier, {
          ...block!,
          frame: declaration,
          names: new Map(),
          leadingOn: [],
        });
      else blocks.get(id.specifier)!.names.set(id.name, declaration);
      if (leadsOn) blocks.get(id.specifier)!.leadingOn.push(declaration);
    }
  }
  return {
    globals,
    blocks: [...blocks.values()],
    onlyAugments: isModule || blocks.size === 0,
    mayMergeAnywhere: false,
    inlinedNames: notes.inlinedNames(),
  };
}

function languageOf(file: string): NonNullable<ParserOptions["lang"]> {
  if (isDeclarationFile(file)) return "dts";
  return file.endsWith(".tsx") ? "tsx" : /\.[cm]?ts$/.test(file) ? "ts" : "jsx";
}

function parse(file: string, text: string, lang: ParserOptions["lang"]): ParseResult {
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

function hasStarInBlock(node: Node): boolean {
  const inner = node.type === "TSModuleDeclaration" ? node.body?.body : undefined;
  return inner?.some(({ type }) => type === "ExportAllDeclaration") === true;
}

function mergesElsewhere(statement: ES.Statement): boolean {
  const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
  if (node?.type === "TSNamespaceExportDeclaration") return true;
  return (
    node?.type === "TSModuleDeclaration" && (node.kind === "global" || node.id.type === "Literal")
  );
}
