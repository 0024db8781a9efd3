/** The outline of a file that is not understood: JavaScript, JSON, or TypeScript with unlisted syntax. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { declarationKey } from "./declaration-key.js";
import { directivesIn } from "./directives.js";
import {
  ANY_NAME,
  nameCode,
  NO_REFERENCES,
  NO_SHORT_HASHES,
  OPTIONAL_GLOBALS,
  type Outline,
  type References,
} from "./model.js";
import type { ModuleRequest } from "./module-request.js";
import { WORD } from "./narrowing.js";

/** Any string that could be a specifier, in code or in JSDoc. It looks ahead, so none is skipped. */
const SPECIFIER =
  /\b(?:from|import|require|module|defer|source)\b(?=(?:[\s(*]|\/\*.*?\*\/|\/\/[^\n]*\n){0,400}(["'`])((?:(?!\1)[^\n]){0,1000})\1)/gs;

export interface Opacity {
  /** It is known to declare nothing outside itself, but for `assignedGlobals`. */
  readonly isPlainModule: boolean;
  /** The globals that it declares by assigning to a property of theirs. */
  readonly assignedGlobals?: readonly string[];
}

export function opaqueOutline(
  file: string,
  source: string,
  { isPlainModule, assignedGlobals = [] }: Opacity,
): Outline {
  const isJson = file.endsWith(".json");
  const isModule = isJson || isPlainModule;
  const text = unescaped(source);
  const hash = hashOf(source);
  const words = [...new Set(text.match(WORD))];
  const spelled = words.map(nameCode);
  const code = isJson ? "" : text;
  const { jsxRuntimes, ...directives } = directivesIn(
    code.match(/\/\/\/\s*<reference\b.*|@jsx.*/gi) ?? [],
  );
  const requests = [...new Set(Array.from(code.matchAll(SPECIFIER), (match) => match[2]!))].map(
    (specifier): ModuleRequest => ({ specifier, syntax: "unknown" }),
  );
  const globals = assignedGlobals.map((name) => ({
    name,
    declaration: declarationKey({ of: "global", name }),
    isValue: true,
  }));
  return {
    imports: {
      requests: [...requests, ...jsxRuntimes],
      ...directives,
      header: isJson ? "" : hash,
      isModule,
      exportsOneValue: false,
      isOpaque: true,
    },
    bindings: new Map(),
    declarations: new Map(
      globals.map(({ declaration }) => [
        declaration,
        {
          kinds: ["wholeFile"],
          forms: [],
          baseTypes: "unknown",
          mayBeUnit: "unknown",
          sourceOrder: [],
          hash,
          references: NO_REFERENCES,
        },
      ]),
    ),
    inferredFrom: "",
    voidBodies: "",
    exports: new Map(),
    stars: [],
    contributions: {
      globals,
      blocks: [],
      onlyAugments: true,
      mayMergeAnywhere: !isModule,
      inlinedNames: [],
      ...(/\.[cm]?tsx?$/.test(file) && words.includes("enum") && { mayHaveConstEnum: true }),
    },
    quotable: { spelling: hash, members: hash, scope: hash, names: hash },
    uses: isJson ? NO_REFERENCES : usesOf(words, isModule),
    heirs: [],
    spelled,
    spelledInSurfaces: spelled,
    shortHashes: NO_SHORT_HASHES,
    traits: {
      hasInferredTypes: true,
      emitsFromTypes: true,
      hasImportDeclarations: true,
      hasDocComments: true,
      hasIndexSignature: true,
      needs: isJson ? [] : OPTIONAL_GLOBALS,
    },
  };
}

/** Any word may be a global, and any member may be reached. */
function usesOf(words: readonly string[], isModule: boolean): References {
  const seesGlobalThis = !isModule && words.includes("this");
  return {
    ...NO_REFERENCES,
    globals: [...words, "ImportMeta", ...(seesGlobalThis ? ["globalThis"] : [])],
    hasJsx: true,
    builtNames: [ANY_NAME],
  };
}

function unescaped(text: string): string {
  return text.replace(
    /\\(?:u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|(\/))/gi,
    (_, a?: string, b?: string, c?: string, slash?: string) =>
      slash ?? String.fromCodePoint(parseInt((a ?? b ?? c)!, 16)),
  );
}
