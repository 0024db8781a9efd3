/** From the flags of a request to those that name a project, and those that steer `-b`. */
import path from "node:path";
import type { Task } from "../frontend/language.js";
import { switchIn, type Term, termsOf, wordsOf } from "../protocol/tsc-flags.js";

export interface TaskFlags {
  /** With paths from the root. The compiler may refuse any of them. */
  readonly all: readonly string[];
  /** Those that bear on a project's results. */
  readonly ofProjects: readonly string[];
  readonly stopsOnErrors: boolean;
  /** One that asks about the state that tsc keeps, or clears it. */
  readonly forTsc: string | undefined;
}

const OF_TSC_STATE = ["verbose", "dry", "clean"];
/** A build that is forced is a clean one, which is what we answer for anyway. */
const OF_BUILD = [...OF_TSC_STATE, "build", "force", "builders", "stopbuildonerrors"];

export function flagsOf({ flags, cwd, references }: Task): TaskFlags {
  const isBuild = references === true;
  const terms = termsOf(flags, isBuild).map((term) => fromRoot(term, cwd));
  const ofBuild = terms.filter(({ name }) => isBuild && OF_BUILD.includes(name!));
  return {
    all: wordsOf(terms),
    ofProjects: wordsOf(terms.filter((term) => !ofBuild.includes(term))),
    stopsOnErrors: switchIn(ofBuild, "stopbuildonerrors") === true,
    forTsc: OF_TSC_STATE.filter((name) => switchIn(ofBuild, name)).map((name) => `--${name}`)[0],
  };
}

/** The checker resolves paths in flags against the root, and the user against their own folder. */
function fromRoot(term: Term, cwd: string): Term {
  const { kind, value, words } = term;
  const moved = (typed: string): string => {
    const file = typed.replaceAll("\\", "/");
    return path.isAbsolute(file) ? typed : path.posix.join(cwd, file);
  };
  if (words[0]!.startsWith("@")) return { ...term, words: [`@${moved(words[0]!.slice(1))}`] };
  if (!value || value === "null" || (kind !== "path" && kind !== "paths")) return term;
  const files = kind === "paths" ? value.split(",") : [value];
  return { ...term, words: [words[0]!, files.map(moved).join(",")] };
}
