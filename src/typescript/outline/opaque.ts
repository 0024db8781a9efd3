/** The outline of a file that is not understood: JSON, a JavaScript script, or any with unlisted syntax. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { declarationKey } from "./declaration-key.js";
import { directivesIn } from "./directives.js";
import {
  ALL_MEMBERS,
  nameCode,
  NO_REFERENCES,
  NO_SHORT_HASHES,
  OPTIONAL_GLOBALS,
  type Outline,
  type References,
} from "./model.js";
import {
  deferredInText,
  mayHaveStar,
  mayNameAnyMemberForJsx,
  specifiersIn,
  unescaped,
  wordsIn,
} from "./words.js";

export interface Opacity {
  /** It is known to be a module that augments nothing. */
  readonly isPlainModule: boolean;
  /** All that it may declare outside itself, where that is known. */
  readonly globals?: readonly string[] | undefined;
  /** The words of it that may name a variable or a type, where that is known. */
  readonly names?: readonly string[];
}

export function opaqueOutline(
  file: string,
  source: string,
  { isPlainModule, globals: declared, names }: Opacity,
  opaqueBecause: string,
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
  const globals = (declared ?? []).map((name) => ({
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
    voidBodies: "",
    exports: new Map(),
    stars: [],
    hasOtherStars: mayHaveStar(code),
    contributions: {
      globals,
      blocks: [],
      onlyAugments: true,
      mayMergeAnywhere: !isModule && declared === undefined,
      inlinedNames: [],
      ...(/\.[cm]?tsx?$/.test(file) && words.includes("enum") && { mayHaveConstEnum: true }),
    },
    quotable: { spelling: hash, members: hash, scope: hash, literals: hash, names: hash },
    uses: isJson ? NO_REFERENCES : usesOf(names ?? words, !isModule && words.includes("this")),
    opaqueBecause,
    heirs: [],
    spelled,
    spelledInSurfaces: spelled,
    declaredInSurfaces: [],
    shortHashes: NO_SHORT_HASHES,
    traits: {
      hasUnwrittenTypes: true,
      emitsFromTypes: true,
      takesUnspelledMember: true,
      hasKeyOf: words.includes("keyof"),
      mayNameAnyMemberForJsx: mayNameAnyMemberForJsx(code),
      deferredTargets: deferredInText(code),
      hasImportDeclarations: true,
      hasDocComments: true,
      hasIndexSignature: true,
      needs: isJson ? [] : OPTIONAL_GLOBALS,
    },
  };
}

/** Any word may be a global, and any member may be reached. */
function usesOf(words: readonly string[], seesGlobalThis: boolean): References {
  return {
    ...NO_REFERENCES,
    globals: [...words, "ImportMeta", ...(seesGlobalThis ? ["globalThis"] : [])],
    hasJsx: true,
    builtNames: [ALL_MEMBERS],
  };
}
