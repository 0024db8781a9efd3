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
import { specifiersIn, unescaped, wordsIn } from "./words.js";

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
  const words = wordsIn(source);
  const spelled = words.map(nameCode);
  const code = isJson ? "" : text;
  const { jsxRuntimes, ...directives } = directivesIn(
    code.match(/\/\/\/\s*<reference\b.*|@jsx.*/gi) ?? [],
  );
  const requests = isJson ? [] : specifiersIn(source);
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
