/**
 * Some syntax makes the checker ask for a global type that not every library declares. If it is
 * missing, that is an error without a file, and so the project must be checked in one piece.
 */
import type { Context, Query } from "../../query/define.js";
import { isDeclarationFile, isDefaultLibrary } from "../compiler/portable.js";
import { merges } from "../dependencies/merges.js";
import type { OptionalGlobal } from "../outline/model.js";
import { COMMENT, SPACE, SPACE_OR_COMMENT } from "../outline/trivia.js";
import { type Project, query } from "../project/keys.js";
import { BUCKETS, program } from "../project/program.js";
import { entry, outline, sourceHash, textReader } from "../project/sources.js";
import { bucket } from "./results.js";

interface Need {
  /** Matches the text of any file that needs it. Each match puts an outline before the answer. */
  readonly text: RegExp;
  /** If a project declares all of these itself, as interfaces, the need is met. */
  readonly metBy?: readonly string[];
  /** A declaration file can have that syntax too. */
  readonly isInDeclarations?: true;
}

const GAP = `${SPACE_OR_COMMENT}*`;
const NAME = String.raw`[\w$\\{}\x80-\uffff]+`;
const AFTER_SOURCE = String.raw`${GAP}(?:[({*<?]|${NAME}${GAP}(?:,|from\b))`;
const KEYWORD_BEFORE_STATEMENT = String.raw`\b(?:abstract|accessor|async|await|const|declare|default|do|else|export|in|out|override|private|protected|public|readonly|static)\b`;
/** No decorator ends in one of these signs, or in a second word on its line. */
const PROSE = String.raw`(?:[,*=+-]|//|(?:[\w,*-]|//)(?<!\bnew) +(?!${KEYWORD_BEFORE_STATEMENT})[\w'-]+) *`;
const BEFORE_STATEMENT = String.raw`(?:^|[;{}():]|\*/|${KEYWORD_BEFORE_STATEMENT})${SPACE}*(?:@[^]*(?<!${PROSE}))?`;
const AFTER_USING = String.raw`\s*(?:/\*|[^\s\w]*${NAME}${SPACE}*(?:[=:/;,!]|of\b))`;

const NEEDS: Record<OptionalGlobal, Need> = {
  AbstractModuleSource: {
    text: new RegExp(String.raw`\bimport${GAP}(?:\.${GAP})?(?:source${AFTER_SOURCE}|\w*\\u)`),
    metBy: ["AbstractModuleSource"],
    isInDeclarations: true,
  },
  AsyncGenerator: {
    text: new RegExp(String.raw`\bfor${GAP}await\b|\basync\b(?:[^;(/]|${COMMENT})*[*@]`),
    metBy: ["AsyncGenerator", "AsyncIterable", "AsyncIterator", "AsyncIterableIterator"],
  },
  Disposable: {
    // Only where a statement can begin, since nearly every project lacks this one.
    text: new RegExp(
      String.raw`(?<!\.)\busing\b(?=${AFTER_USING})(?<=${BEFORE_STATEMENT}using)`,
      "m",
    ),
    metBy: ["Disposable", "AsyncDisposable"],
  },
  Generator: { text: /\*/ },
  Iterable: { text: new RegExp(String.raw`\[${GAP}(?:\]|\.\.\.)`), isInDeclarations: true },
  Promise: { text: new RegExp(String.raw`\basync\b|\bimport${GAP}[(.<]`) },
};

/** Whether it needs any of them. */
export const neededGlobals: Query<readonly [file: string, ...OptionalGlobal[]], boolean> = query({
  name: "neededGlobals",
  describe: ([file, ...names]) => `finding whether ${file} needs the global ${names.join(" or ")}`,
  provide: (cx, [file, ...names]) => {
    if (sourceHash(cx, file) === null) return false;
    const text = textReader(cx, file)();
    return names.some(
      (name) => NEEDS[name].text.test(text) && cx.get(outline, file).traits.needs.includes(name),
    );
  },
});

export const bucketNeeds: Query<readonly [Project, bucket: string, ...OptionalGlobal[]], boolean> =
  query({
    name: "bucketNeeds",
    describe: ([, index, ...names]) =>
      `finding whether bucket ${index} needs the global ${names.join(" or ")}`,
    provide: (cx, [project, index, ...names]) => {
      const inDeclarations = names.filter((name) => NEEDS[name].isInDeclarations);
      // The checker also looks into files that it does not check.
      const keys = cx.get(bucket, [project, index]).parsed.flatMap((file) => {
        const possible = isDeclarationFile(file) ? inDeclarations : names;
        return possible.length === 0 || isDefaultLibrary(file)
          ? []
          : [[file, ...possible] as const];
      });
      return cx.getAll(neededGlobals, keys).includes(true);
    },
  });

export const lacksGlobals: Query<Project, boolean> = query({
  name: "lacksGlobals",
  describe: () => "looking for missing global types",
  provide: (cx, project) => {
    const { missingFromLibs } = cx.get(program, project);
    const isAnyNeeded = (...names: OptionalGlobal[]): boolean =>
      cx
        .getAll(
          bucketNeeds,
          BUCKETS.map((index) => [project, index, ...names] as const),
        )
        .includes(true);
    // Mostly none is, which one pass over the files shows.
    if (missingFromLibs.length === 0 || !isAnyNeeded(...missingFromLibs)) return false;
    return missingFromLibs.some(
      (name) =>
        isAnyNeeded(name) && !NEEDS[name].metBy?.every((type) => hasInterface(cx, project, type)),
    );
  },
});

function hasInterface(cx: Context, project: Project, name: string): boolean {
  return cx
    .getAll(entry, cx.get(merges, project).globals.get(name) ?? [])
    .some(({ declaration }) => declaration?.kinds.includes("interface"));
}
