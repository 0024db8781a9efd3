/** The outline of a file that is not understood: JavaScript, JSON, or TypeScript that fails to parse. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { globalDeclaration, nameCode, NO_REFERENCES, type Outline } from "./model.js";

/** Any string that could be a specifier, in code or in JSDoc. It looks ahead, so none is skipped. */
const SPECIFIER =
  /\b(?:from|import|require|module|defer)\b(?=(?:[\s(*]|\/\*.*?\*\/|\/\/[^\n]*\n){0,400}(["'`])((?:(?!\1)[^\n]){0,1000})\1)/gs;
const WORD = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

/** @param assignedGlobals The globals that it declares by assigning to a property of theirs. */
export function opaqueOutline(
  file: string,
  source: string,
  isPlainModule: boolean,
  assignedGlobals: readonly string[] = [],
): Outline {
  const isJson = file.endsWith(".json");
  const text = unescaped(source);
  const hash = hashOf(source);
  const words = [...new Set(text.match(WORD))];
  const spelled = words.map(nameCode);
  const wild = !isJson && !isPlainModule;
  const specifiers = isJson ? [] : [...text.matchAll(SPECIFIER)].map((match) => `${match[2]}\nany`);
  const runtimes = [...text.matchAll(/@jsxImportSource\s+([^\s*]+)/gi)].flatMap(([, name]) =>
    jsxRuntimes(name!),
  );
  return {
    imports: {
      specifiers: [...new Set([...specifiers, ...runtimes])],
      directives: isJson ? [] : [hash, ...(source.match(/\/\/\/\s*<reference\b.*|@jsx.*/gi) ?? [])],
      isModule: !wild,
      hasExportAssignment: false,
      opaque: wild ? "wild" : "module",
    },
    bindings: new Map(),
    declarations: new Map(
      assignedGlobals.map((name) => [
        globalDeclaration(name),
        { kinds: ["assigned"], rank: 0, hash, references: NO_REFERENCES },
      ]),
    ),
    exports: new Map(),
    stars: [],
    contributions: {
      globals: assignedGlobals.map((name) => [name, globalDeclaration(name), true]),
      modules: [],
      isModule: !wild,
      wild,
      constEnumMembers: [],
      receivers: [],
    },
    quotable: { spelling: hash, bodies: hash, members: hash, names: hash },
    uses: isJson
      ? NO_REFERENCES
      : { ...NO_REFERENCES, globals: [...words, "ImportMeta"], jsx: true },
    indexedBases: NO_REFERENCES,
    spelled,
    spelledInSurfaces: spelled,
    sketch: [],
    hiding: [],
    loose: new Map(),
    traits: { infers: true, inherits: true, emitsFromTypes: true, disposes: true },
  };
}

export function jsxRuntimes(importSource: string): string[] {
  return [`${importSource}/jsx-runtime\njsx`, `${importSource}/jsx-dev-runtime\njsx`];
}

function unescaped(text: string): string {
  return text.replace(
    /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|(\/))/gi,
    (_, a, b, c, slash) => slash ?? String.fromCodePoint(parseInt(a ?? b ?? c, 16)),
  );
}
