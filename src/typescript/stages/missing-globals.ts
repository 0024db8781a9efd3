/**
 * Some syntax makes the checker ask for a global type that not every library declares. If it is
 * missing, that is an error without a file, and so the project must be checked in one piece.
 */
import type { Context, Query } from "../../query/define.js";
import { isDeclarationFile, isDefaultLibrary } from "../compiler/portable.js";
import { merges } from "../dependencies/merges.js";
import type { OptionalGlobal } from "../outline/model.js";
import { type Project, query } from "../project/keys.js";
import { BUCKETS, program } from "../project/program.js";
import { entry, outline, sourceHash, textReader } from "../project/sources.js";
import { bucket } from "./results.js";

interface Need {
  /** Matches the text of any file that needs it. Each match puts an outline before the answer. */
  readonly text: RegExp;
  /** If a project declares all of these itself, as interfaces, the need is met. */
  readonly metBy?: readonly string[];
}

const NEEDS: Record<OptionalGlobal, Need> = {
  AsyncGenerator: {
    text: /\bfor\b[^;(]*\bawait\b|\basync\b[^;(]*\*/,
    metBy: ["AsyncGenerator", "AsyncIterable", "AsyncIterator", "AsyncIterableIterator"],
  },
  Disposable: {
    // Only where a statement can begin, since nearly every project lacks this one.
    text: /\busing(?<=(?:^|[;{}():]|\*\/|\b(?:await|export|declare|else|do))[\s\x80-\uffff]*using)\s*(\/\*|[^\s\w]*[\w$\\{}\x80-\uffff]+[\s\x80-\uffff]*([=:/;,!]|of\b))/m,
    metBy: ["Disposable", "AsyncDisposable"],
  },
  Generator: { text: /\*/ },
  Iterable: { text: /\[\s*(\]|\.\.\.|\/)/ },
  Promise: { text: /\basync\b|\bimport\s*[(./]/ },
};

export const neededGlobals: Query<readonly [file: string, OptionalGlobal], boolean> = query({
  name: "neededGlobals",
  describe: ([file, name]) => `finding whether ${file} needs the global ${name}`,
  provide: (cx, [file, name]) =>
    sourceHash(cx, file) !== null &&
    NEEDS[name].text.test(textReader(cx, file)()) &&
    cx.get(outline, file).traits.needs.includes(name),
});

export const bucketNeeds: Query<readonly [Project, OptionalGlobal, bucket: string], boolean> =
  query({
    name: "bucketNeeds",
    describe: ([, name, index]) => `finding whether bucket ${index} needs the global ${name}`,
    provide: (cx, [project, name, index]) => {
      // The checker also looks into files that it does not check. A .d.ts can have only a pattern.
      const files = cx
        .get(bucket, [project, index])
        .parsed.filter(
          (file) => !isDefaultLibrary(file) && (name === "Iterable" || !isDeclarationFile(file)),
        );
      return cx
        .getAll(
          neededGlobals,
          files.map((file) => [file, name] as const),
        )
        .includes(true);
    },
  });

export const lacksGlobals: Query<Project, boolean> = query({
  name: "lacksGlobals",
  describe: () => "looking for missing global types",
  provide: (cx, project) =>
    cx.get(program, project).missingFromLibs.some((name) => {
      const isNeeded = cx
        .getAll(
          bucketNeeds,
          BUCKETS.map((index) => [project, name, index] as const),
        )
        .includes(true);
      return isNeeded && !NEEDS[name].metBy?.every((type) => hasInterface(cx, project, type));
    }),
});

function hasInterface(cx: Context, project: Project, name: string): boolean {
  return cx
    .getAll(entry, cx.get(merges, project).globals.get(name) ?? [])
    .some(({ declaration }) => declaration?.kinds.includes("interface"));
}
