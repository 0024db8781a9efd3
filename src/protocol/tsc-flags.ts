/** The grammar of tsc's flags, for all supported versions. The compiler itself judges names and values. */

/** A list takes no word that begins with a dash. A path is relative to the current folder. */
export type ValueKind = "word" | "path" | "list" | "paths";

/** Any other flag is a switch, which may be followed by true, false or null. */
const VALUED: Readonly<Record<ValueKind, string>> = {
  word: `builders charset checkers fallbackPolling ignoreDeprecations importsNotUsedAsValues jsx
    jsxFactory jsxFragmentFactory jsxImportSource locale mapRoot maxNodeModuleJsDepth module
    moduleDetection moduleResolution newLine reactNamespace sourceRoot target watchDirectory watchFile`,
  path: `baseUrl declarationDir generateCpuProfile generateTrace out outDir outFile pprofDir project
    rootDir tsBuildInfoFile`,
  list: "customConditions lib moduleSuffixes paths plugins types",
  paths: "excludeDirectories excludeFiles rootDirs typeRoots",
};
const KINDS = new Map(
  Object.entries(VALUED).flatMap(([kind, names]) =>
    names.split(/\s+/).map((name) => [name.toLowerCase(), kind as ValueKind]),
  ),
);
const SHORT = new Map(
  Object.entries({
    "?": "help",
    b: "build",
    d: "declaration",
    h: "help",
    i: "incremental",
    m: "module",
    p: "project",
    q: "quiet",
    t: "target",
    v: "version",
    w: "watch",
  }),
);
const SHORT_IN_BUILD = new Map([...SHORT, ["d", "dry"], ["f", "force"], ["v", "verbose"]]);

/** A flag with its value, or any other word. */
export interface Term {
  /** The long name, in lower case. Undefined for a word that is no flag. */
  readonly name: string | undefined;
  readonly kind: ValueKind | undefined;
  readonly value: string | undefined;
  /** As they were typed. */
  readonly words: readonly string[];
}

export function termAt(words: readonly string[], at: number, isBuild: boolean): Term {
  const [word, next] = [words[at]!, words[at + 1]];
  if (!word.startsWith("-"))
    return { name: undefined, kind: undefined, value: undefined, words: [word] };
  const spelled = word.replace(/^--?/, "").toLowerCase();
  const name = (isBuild ? SHORT_IN_BUILD : SHORT).get(spelled) ?? spelled;
  const kind = KINDS.get(name);
  return next !== undefined && takes(kind, next)
    ? { name, kind, value: next, words: [word, next] }
    : { name, kind, value: undefined, words: [word] };
}

export function termsOf(words: readonly string[], isBuild: boolean): Term[] {
  const terms: Term[] = [];
  for (let at = 0; at < words.length; at += terms.at(-1)!.words.length)
    terms.push(termAt(words, at, isBuild));
  return terms;
}

/** What the last of these terms with that name says of a switch. Undefined if none does. */
export function switchIn(terms: readonly Term[], name: string): boolean | undefined {
  const last = terms.findLast((term) => term.name === name);
  return last === undefined || last.value === "null" ? undefined : last.value !== "false";
}

export function wordsOf(terms: readonly Term[]): string[] {
  return terms.flatMap(({ words }) => words);
}

function takes(kind: ValueKind | undefined, word: string): boolean {
  if (kind === undefined) return word === "true" || word === "false" || word === "null";
  return kind === "word" || kind === "path" || !word.trimStart().startsWith("-");
}
