/** Parts the command line into what is regreen's and what is tsc's, which keeps its order. */
import { type Term, termAt, wordsOf } from "../protocol/tsc-flags.js";
import { readTscLine, type TscLine } from "./tsc-line.js";

export class UsageError extends Error {}

export interface Arguments {
  readonly command: string;
  /** The words after the command, for commands that take some. */
  readonly operands: readonly string[];
  readonly switches: ReadonlySet<Switch>;
  readonly values: Readonly<Partial<Record<Valued, string>>>;
  readonly tsc: TscLine;
}

const SWITCHES = ["help", "version", "json", "no-daemon", "verify", "timings", "stdio"] as const;
/** Editors add `--clientProcessId`, which the LSP library reads from the process itself. */
const VALUED = [
  "clientprocessid",
  "frontend",
  "profile",
  "format",
  "idle-timeout",
  "limit",
  "typescript",
] as const;
/** Of tsc's flags, those that regreen also takes as `--name=value`. */
const SHARED = ["project", "build", "watch", "pretty", "preservewatchoutput", "noemit", "all"];

type Switch = (typeof SWITCHES)[number] | "all";
type Valued = (typeof VALUED)[number];

/** How many words each command takes. */
const OPERANDS: Readonly<Record<string, number>> = {
  explain: 1,
  impact: 1,
  query: 2,
  force: 1,
  graph: 1,
  cache: 2,
};

/** For `regreen`. */
export function parseArguments(argv: readonly string[]): Arguments {
  const terms = termsWithOurs(argv);
  const isBuild = terms.some((term) => term.name === "build" && isOn(term));
  const command = terms.find(({ name }) => name === undefined);
  const verb = command?.words[0] ?? "";
  const operands: string[] = [];
  const switches = new Set<Switch>();
  const values: Partial<Record<Valued, string>> = {};
  const theirs: Term[] = [];

  for (const term of terms) {
    const { name, value, words } = term;
    if (term === command || name === "build") continue;
    if (name === "version" && isBuild) {
      // There -v is --verbose.
      theirs.push(term);
    } else if (isOneOf(SWITCHES, name) || (name === "all" && verb === "impact")) {
      if (isOn(term)) switches.add(name);
    } else if (isOneOf(VALUED, name)) {
      if (value === undefined) throw new UsageError(`${words[0]} needs a value`);
      values[name] = value;
    } else if (name === undefined && operands.length < (OPERANDS[verb] ?? 0)) {
      if (words[0]!.startsWith("@") && theirs.length > 0) theirs.push(term);
      else operands.push(words[0]!);
    } else if (name === "project" && isBuild && value !== undefined) {
      theirs.push({
        ...term,
        words: [/^([-@]|true$|false$|null$)/.test(value) ? `./${value}` : value],
      });
    } else {
      theirs.push(term);
    }
  }
  const tsc = readTscLine([...(isBuild ? ["-b"] : []), ...wordsOf(theirs)], verb === "check");
  if (verb === "check" && (tsc.noEmit === false || tsc.noEmit === null))
    throw new UsageError("regreen check never emits; use regreen build");
  return { command: verb, operands, switches, values, tsc };
}

/** For `regreen-tsc`, all of whose words are tsc's. */
export function argumentsOfTsc(argv: readonly string[]): Arguments {
  const check = readTscLine(argv, true);
  const isCheck = check.noEmit === true && !check.isBuild;
  const tsc = isCheck || check.noEmit === undefined ? check : readTscLine(argv, false);
  return {
    command: isCheck ? "check" : "build",
    operands: [],
    switches: new Set(),
    values: {},
    tsc,
  };
}

function termsWithOurs(argv: readonly string[]): Term[] {
  const terms: Term[] = [];
  for (let at = 0; at < argv.length;) {
    const [, flag, inline] = /^(-[^=]+)=(.*)$/s.exec(argv[at]!) ?? [];
    const joined = flag === undefined ? undefined : termAt([flag], 0, false);
    if (joined && isOneOf([...SWITCHES, ...VALUED, ...SHARED], joined.name)) {
      const isValued = joined.kind !== undefined || isOneOf(VALUED, joined.name);
      const value = isValued ? inline! : String(inline !== "false");
      terms.push({ ...joined, value, words: [flag!, value] });
      at++;
      continue;
    }
    const term = termAt(argv, at, false);
    const words = isOneOf(VALUED, term.name) ? argv.slice(at, at + 2) : term.words;
    terms.push({ ...term, value: words[1], words });
    at += words.length;
  }
  return terms;
}

function isOn({ value }: Term): boolean {
  return value !== "false" && value !== "null";
}

function isOneOf<T extends string>(names: readonly T[], name: string | undefined): name is T {
  return names.includes(name as T);
}
