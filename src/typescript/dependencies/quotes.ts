/**
 * Whether a file has an error depends on types alone. What the error says depends on more, and so
 * does the text of an emitted declaration. This says what each may show. Real projects live with
 * errors, so the common codes are listed; any other is taken to show anything.
 */
import type { Diagnostic } from "../../query/define.js";
import type { Quotable } from "../outline/model.js";
import { generatedCode } from "../compiler/emitted-code.js";

export type Quote =
  /** That side of every file that this one's imports lead to, or all of their text. */
  | Exclude<keyof Quotable, "members" | "literals">
  | "text"
  /** All that is printed of the types that this file uses: see `quoted-types.ts`. */
  | "types"
  /** The same of the names that "namespaces" stands for, one of which is picked as the most similar. */
  | "suggestions"
  /** Any property that tells types apart, be it private, may explain a mismatch with a union, or a `never`. */
  | "discriminants"
  /** Whether a base class has a non-public member of the name that is missing. */
  | "namesakes"
  /** The order of the program's files, which sorts the members of a union and breaks ties between suggestions. */
  | "fileOrder"
  /** The specifier by which this file could import some other. */
  | "moduleNames"
  /** The names of all globals, and what those that are aliases stand for. */
  | "globalNames"
  /** The types of all globals: a member of an interface is named through a variable of that type. */
  | "globalTypes"
  /** Any export of a module that this file has a name for, and whether a global namespace is a value. */
  | "namespaces"
  /** What the checker finds on the disk when it writes a specifier or a hint: see `project/lookups.ts`. */
  | "lookups"
  /** How the imports of other files resolve. */
  | "resolutions";

/** A tenth of the length at which the checker gives up on a type. */
const LONG_TEXT = 100_000;
const OF_TYPES: readonly Quote[] = ["types", "discriminants", "moduleNames"];
const ANYTHING: readonly Quote[] = ["text", "fileOrder", "moduleNames", "lookups", "resolutions"];

const CODES: readonly (readonly [readonly Quote[], codes: readonly number[]])[] = [
  // They show only names and text from their own file: what is unused, unreachable,
  // possibly null or not assigned, which imports must be of types, and which overload does not fit.
  [
    [],
    [
      1205, 1308, 1484, 1485, 2355, 2366, 2394, 2448, 2454, 2531, 2532, 2533, 2564, 2571, 2578,
      2695, 2722, 2774, 2790, 4111, 6133, 6138, 6192, 6196, 6198, 6199, 7027, 7029, 7030, 18046,
      18047, 18048, 18049,
    ],
  ],
  // They name a symbol as its declaration spells it.
  [["types"], [2540, 2588]],
  // They print types, or come from one of a type's signatures.
  [
    OF_TYPES,
    [
      1360, 2314, 2322, 2341, 2344, 2345, 2349, 2351, 2352, 2353, 2362, 2363, 2365, 2367, 2375,
      2379, 2403, 2412, 2415, 2416, 2420, 2430, 2445, 2488, 2515, 2536, 2538, 2554, 2555, 2556,
      2558, 2559, 2561, 2589, 2654, 2678, 2698, 2717, 2739, 2740, 2741, 2769, 2786, 2820, 4114,
      7005, 7006, 7019, 7031, 7034,
    ],
  ],
  // A property is missing, and one with a similar name would be suggested.
  [
    [...OF_TYPES, "namespaces", "suggestions"],
    [2339, 2551, 7017, 7053],
  ],
  // A name is missing, and may turn out to be a member of a base class, or of an augmented module.
  [
    ["namesakes", "namespaces"],
    [
      2304, 2503, 2580, 2581, 2582, 2583, 2584, 2591, 2592, 2593, 2662, 2663, 2693, 2749, 7026,
      18004,
    ],
  ],
  [
    ["namesakes", "namespaces", "suggestions"],
    [2552, 2833],
  ],
  // An export is missing, and the module's other names would be suggested.
  [
    ["names", "moduleNames", "lookups", "fileOrder"],
    [1192, 2305, 2459, 2460, 2613, 2614],
  ],
  [
    ["names", "namespaces", "moduleNames", "lookups", "fileOrder"],
    [2694, 2724],
  ],
  // A module is missing, or of the wrong format.
  [[], [1471, 1479, 2306, 2307, 2732, 2792, 2882]],
  [["lookups"], [2834, 2835]],
  // It has no types, and the advice depends on whether others have found some in its package.
  [["resolutions"], [7016]],
];

const BY_CODE = new Map(
  CODES.flatMap(([quotes, codes]) => codes.map((code) => [code, quotes] as const)),
);

/** They say that a parameter is implicitly of some type, which is nearly always one that quotes nothing. */
const IMPLICIT_ANY: ReadonlySet<number> = new Set([7006, 7019, 7031]);

export function quotesOf({ code, message }: Diagnostic): readonly Quote[] {
  const lastArgument = message.split("'").at(-2);
  if (IMPLICIT_ANY.has(code!) && (lastArgument === "any" || lastArgument === "any[]")) return [];
  const quotes = BY_CODE.get(code!) ?? ANYTHING;
  if (quotes.length === 0) return quotes;
  const showsMore = mayShowQualifiedKey(message) || referencesInUnions(message).length > 0;
  // A specifier that is cut off may still have decided where.
  const mayNameModule = message.includes("import(") || message.includes("...");
  return [
    ...quotes,
    ...(showsMore ? (["text"] as const) : []),
    ...(mayNameModule ? (["lookups"] as const) : []),
  ];
}

/** Of the errors that have the quote "namesakes". */
export function missingNames(diagnostics: readonly Diagnostic[]): Set<string> {
  const misses = diagnostics.filter(({ code }) => BY_CODE.get(code!)?.includes("namesakes"));
  return new Set(misses.map(({ message }) => message.split("'")[1] ?? ""));
}

/** The `a` of a key `[a.b]` is the first variable of the right type that the key's declaration can see. */
function mayShowQualifiedKey(text: string): boolean {
  const bracketed = text
    .split("[")
    .slice(1)
    .map((rest) => rest.split("]", 1)[0]!);
  return bracketed.some((name) => name.replaceAll("...", "").includes(".") && !name.includes(" "));
}

/**
 * In a union, two arrays or two instances of one generic type may be sorted by where they were written.
 * The checker does not tell that of an inferred type, so its fingerprint cannot have it.
 */
function referencesInUnions(text: string): string[] {
  // The pattern is slow, and most texts have no such union.
  if (!text.includes("] | ") && !text.includes("> | ")) return [];
  return text.match(/\S*[\]>] \| (?=(?:readonly |import\(.*?\))?[\w$.]*[[<{(])\S+/g) ?? [];
}

/** Whether it may rest on paths that the checker has looked at after its load. */
export function quotesLookups(diagnostic: Diagnostic): boolean {
  return quotesOf(diagnostic).includes("lookups");
}

/** The checker writes one in an import type, in a directive, and in any import of a JavaScript file's .d.ts. */
export function mayHaveNewSpecifier(file: string, declarations: string): boolean {
  const signs = /\.[cm]?jsx?$/.test(file) ? ['"', "'"] : ["import(", "<reference"];
  return signs.some((sign) => declarations.includes(sign));
}

/** For a .d.ts that is made only for its errors. Spelling can cause none, but that a type is too long. */
export function quotesOfUnwritten(file: string, text: string): Quote[] {
  const quotes = quotesOfDeclarations(file, text, text);
  return text.length > LONG_TEXT ? quotes : quotes.filter((quote) => quote !== "spelling");
}

/** For a .d.ts in which the checker wrote some types itself. */
export function quotesOfDeclarations(file: string, text: string, source: string): Quote[] {
  const written = new Set(referencesInUnions(source));
  const mayBeSorted = referencesInUnions(text).some((union) => !written.has(union));
  const code = generatedCode(file, text);
  const hasSpecifier = mayHaveNewSpecifier(file, text);
  const namesOthers = hasSpecifier || /(?<!\.)\.(?!\.)/.test(code);
  return [
    "spelling",
    "globalNames",
    ...(/typeof [^\s.]+\./.test(code) ? (["globalTypes"] as const) : []),
    ...(namesOthers ? (["moduleNames"] as const) : []),
    ...(hasSpecifier ? (["lookups"] as const) : []),
    // A computed key is written with the names of the file that declares it.
    ...(/[^[]\]\??[:(<]/.test(code) ? (["scope"] as const) : []),
    // An anonymous class is written out with the `#name` members that it inherits.
    ...(text.includes("__#") || mayShowQualifiedKey(code) || mayBeSorted
      ? (["text"] as const)
      : []),
  ];
}
