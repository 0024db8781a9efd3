/** Reads a command line as tsc does, as far as the client must understand it. */
import { switchIn, type Term, termAt, termsOf, wordsOf } from "../protocol/tsc-flags.js";
import { wordsInFile } from "./response-file.js";

export interface TscLine {
  /** As tsc itself would be given them. */
  readonly words: readonly string[];
  readonly isBuild: boolean;
  /** As they were typed. Only `-b` takes more than one. */
  readonly projects: readonly string[];
  readonly watch: boolean;
  readonly preserveWatchOutput: boolean;
  readonly pretty: boolean | undefined;
  /** Null takes back what the configuration says. */
  readonly noEmit: boolean | null | undefined;
  /** The rest, for the daemon, with the words of response files in their place. */
  readonly flags: readonly string[];
  /** Whether the last flag would take any further word for its value. */
  readonly isOpenEnded: boolean;
  /** The first thing in it that only tsc itself can answer, with no look at a project. */
  readonly forTsc: string | undefined;
}

const CLIENT_FLAGS = ["watch", "preservewatchoutput", "pretty"];
const NEED_NO_PROJECT = ["help", "version", "all", "init"];

/** @param dropsNoEmit For a command that never emits. */
export function readTscLine(words: readonly string[], dropsNoEmit: boolean): TscLine {
  const isBuild = words.length > 0 && termAt(words, 0, false).name === "build";
  const typed = termsOf(words.slice(isBuild ? 1 : 0), isBuild);
  const terms = typed.flatMap((term) => expanded(term, isBuild, []));
  const plain = terms.filter(({ name }) => name === undefined);
  const isProject = ({ name, value }: Term): boolean => !isBuild && name === "project" && !!value;
  const isOurs = (term: Term): boolean =>
    isProject(term) || CLIENT_FLAGS.includes(term.name!) || (dropsNoEmit && term.name === "noemit");
  const others = terms.filter((term) => term.name !== undefined && !isOurs(term));
  const project = terms.findLast(isProject)?.value;
  const noEmit = terms.findLast(({ name }) => name === "noemit");
  const isOpenEnded = typed.length > 0 && lacksValue(typed.at(-1)!);
  return {
    words,
    isBuild,
    projects: isBuild ? wordsOf(plain) : project && project !== "null" ? [project] : [],
    watch: switchIn(terms, "watch") === true,
    preserveWatchOutput: switchIn(terms, "preservewatchoutput") === true,
    pretty: switchIn(terms, "pretty"),
    noEmit: noEmit && (switchIn([noEmit], "noemit") ?? null),
    // Files come first, where none can be taken for the value of a flag.
    flags: wordsOf(isBuild ? others : [...plain, ...others]),
    isOpenEnded,
    forTsc:
      terms.find((term) => isOdd(term) && !(isOpenEnded && term === terms.at(-1)))?.words[0] ??
      NEED_NO_PROJECT.filter((name) => switchIn(terms, name)).map((name) => `--${name}`)[0],
  };
}

/** A response file that cannot be read, or that names itself, stays as it is. */
function expanded(term: Term, isBuild: boolean, within: readonly string[]): Term[] {
  const [word = ""] = term.words;
  const inner = word[0] === "@" && !within.includes(word) ? wordsInFile(word.slice(1)) : undefined;
  if (inner === undefined) return [term];
  return termsOf(inner, isBuild).flatMap((part) => expanded(part, isBuild, [...within, word]));
}

function lacksValue({ kind, value }: Term): boolean {
  return kind !== undefined && value === undefined;
}

/** Versions differ on these, or they would be read otherwise among other words. */
function isOdd(term: Term): boolean {
  const { name, words, value } = term;
  return name === undefined ? /^(@|$)/.test(words[0]!) : lacksValue(term) || value === "";
}
