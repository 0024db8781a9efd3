/** The checker's work on each file: its syntax, its types, its JavaScript and its declarations. */
import { hashOf } from "../../depgraph/fingerprint.js";
import type { BatchCall, Context, Diagnostic, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import type { Checked, Operation } from "../compiler/program.js";
import type { Unit } from "../compiler/shards.js";
import { merges } from "../dependencies/merges.js";
import { followedLinks, globalNames } from "../dependencies/naming.js";
import {
  mayHaveNewSpecifier,
  type Quote,
  quotesLookups,
  quotesOfDeclarations,
  quotesOfUnwritten,
} from "../dependencies/quotes.js";
import { dependOnQuote, dependOnQuotes } from "../dependencies/quoting.js";
import { declarationSurface, moduleSurface, runtimeUses, uses } from "../dependencies/surfaces.js";
import { EditHints } from "../edit-hints.js";
import { options } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { Lookups } from "../project/lookups.js";
import { emitContext, packages } from "../project/program.js";
import { fileFormat } from "../project/resolutions.js";
import { outline, sizeEstimate, sourceHash, spelled, textReader } from "../project/sources.js";
import { outputTies } from "../project/ties.js";
import { byProject } from "./batches.js";
import { Circles, dependOnAll, hasCircle } from "./circles.js";
import { Provisional } from "./provisional.js";

export interface FileResult extends Pick<
  Checked,
  "orderNotes" | "checkedAfter" | "copiedClasses" | "hasCircle" | "dependsOnAll"
> {
  readonly diagnostics: readonly Diagnostic[];
  /** Summaries leave the text out. */
  readonly outputs?: readonly {
    readonly file: string;
    readonly hash: string;
    readonly text?: string;
  }[];
  /** Some of its outputs are: see `Output`. */
  readonly isLossy?: true;
  /** What its emitted declarations may quote. */
  readonly quotes?: readonly Quote[];
}

/** The results of a state that a project has been in before, for the files that had any. */
export class Recalled extends Map<
  Project,
  Partial<Record<Operation, ReadonlyMap<string, FileResult>>>
> {}

interface Stage {
  readonly operation: Operation;
  readonly describe: (file: string) => string;
  readonly finish: (cx: Context, key: ProjectFile, checked: Checked) => FileResult;
  /**
   * Records what the result depends on, beside the file's text and the options. That takes the
   * whole index, so it is put off until the answer is out.
   */
  readonly depend: (cx: Context, key: ProjectFile, result: FileResult) => void;
}

export const syntax: Query<ProjectFile, FileResult> = stage("syntax", {
  operation: "syntax",
  describe: (file) => `parsing ${file}`,
  finish: (_cx, _key, { diagnostics }) => ({ diagnostics }),
  depend: (cx, key) => void cx.get(fileFormat, key),
});

export const check: Query<ProjectFile, FileResult> = stage("check", {
  operation: "semantics",
  describe: (file) => `checking ${file}`,
  finish: (cx, [, file], checked) => {
    const { outputs: _, ...result } = checked;
    cx.service(Checker).announce(file, result.diagnostics);
    return hasCircle(checked) ? { ...result, hasCircle: true } : result;
  },
  depend: (cx, key, result) => {
    const { checkedAfter = [], dependsOnAll } = result;
    for (const file of checkedAfter) {
      sourceHash(cx, file);
      cx.reliesOn(uses, [key[0], file]);
    }
    if (dependsOnAll) dependOnAll(cx, key[0]);
    dependOnTypes(cx, key, result);
    dependOnQuotes(cx, key, result);
  },
});

export const javascript: Query<ProjectFile, FileResult> = stage("javascript", {
  operation: "javascript",
  describe: (file) => `emitting ${file}`,
  finish: (_cx, _key, checked) => ({ diagnostics: checked.diagnostics, ...emitted(checked) }),
  depend: (cx, key) => {
    dependOnEmitContext(cx, key[0]);
    cx.reliesOn(runtimeUses, key);
  },
});

export const declarations: Query<ProjectFile, FileResult> = stage("declarations", {
  operation: "declarations",
  describe: (file) => `emitting the declarations of ${file}`,
  finish: (cx, [project, file], checked) => {
    const { outputs, ...found } = checked;
    if (found.diagnostics.length > 0) return found;
    const text = outputs.map((output) => output.text).join("");
    if (cx.get(options, project).noEmit) return { ...found, quotes: quotesOfUnwritten(file, text) };
    const quotes = quotesOfDeclarations(file, text, textReader(cx, file)());
    // A directive that was left out leaves no sign in the text.
    if (cx.service(Checker).compiler.rules.emitWritesReferences) quotes.push("lookups");
    return { ...found, quotes, ...emitted(checked) };
  },
  depend: (cx, key, result) => {
    const { quotes, outputs } = result;
    const { stars, traits } = cx.get(outline, key[1]);
    if (outputs) dependOnEmitContext(cx, key[0]);
    // An import is kept if its module augments anything that this one passes on.
    if (stars.length > 0 && traits.hasImportDeclarations) {
      cx.get(merges, key[0]);
      cx.reliesOn(moduleSurface, [key[0], "names", key[1]]);
    }
    const { emitMisplacesComments, emitWritesReferences } = cx.service(Checker).compiler.rules;
    if (outputs && emitWritesReferences)
      for (const index of [followedLinks, packages]) cx.get(index, key[0]);
    if (outputs && emitMisplacesComments && traits.hasUnwrittenTypes && traits.hasDocComments)
      dependOnQuote(cx, key, "text");
    // A type is written by the first import that leads to it, however far into a module that is.
    if (traits.hasUnwrittenTypes && traits.hasImportDeclarations)
      dependOnQuote(cx, key, "namespaces");
    dependOnTypes(cx, key, result);
    const shown = quotes?.filter((quote) => traits.hasUnwrittenTypes || quote === "lookups");
    dependOnQuotes(cx, key, result, shown);
  },
});

/** All that the checker may have looked at for this file. */
export function dependOnTypes(cx: Context, key: ProjectFile, result: FileResult): void {
  cx.reliesOn(uses, key);
  dependOnChecker(cx, key[0], result);
}

/** What the checker was seen to meet, although no syntax tells of it. */
export function dependOnChecker(
  cx: Context,
  project: Project,
  { copiedClasses = [] }: Pick<Checked, "copiedClasses">,
): void {
  if (cx.service(Circles).has(project)) dependOnAll(cx, project);
  for (const site of copiedClasses)
    cx.reliesOn(declarationSurface, [project, "inherited", ...site]);
}

function dependOnEmitContext(cx: Context, project: Project): void {
  cx.get(emitContext, project);
  cx.get(outputTies, project);
  if (cx.service(Checker).compiler.rules.emitAvoidsGlobalNames) cx.get(globalNames, project);
}

function emitted({ outputs }: Checked): Omit<FileResult, "diagnostics"> {
  const isLossy = outputs.some((output) => output.isLossy);
  return {
    outputs: outputs.map(({ file, text }) => ({ file, hash: hashOf(text), text })),
    ...(isLossy && { isLossy }),
  };
}

function stage(name: string, definition: Stage): Query<ProjectFile, FileResult> {
  const own: Query<ProjectFile, FileResult> = query({
    name,
    describe: ([, file]: ProjectFile) => definition.describe(file),
    provideBatch: (calls) => byProject(calls, (some) => runStage(own, definition, some)),
  });
  return own;
}

/** The calls are all for one project. */
function runStage(
  own: Query<ProjectFile, FileResult>,
  { operation, finish, depend }: Stage,
  calls: readonly BatchCall<ProjectFile>[],
): Promise<FileResult>[] {
  const {
    cx: first,
    key: [project],
  } = calls[0]!;
  const { noEmit } = first.get(options, project);
  const recalled = first.service(Recalled).get(project)?.[operation];
  const units = calls.map(({ cx, key: [, file] }) => {
    cx.get(options, project);
    sourceHash(cx, file);
    return { file, size: operation === "syntax" || recalled ? 0 : cx.get(sizeEstimate, file) };
  });

  const ask = async (): Promise<Map<string, Promise<Checked>>> => {
    const ordered = operation === "semantics" ? likelyErrorsFirst(calls, units) : units;
    const { signal } = first;
    const checker = first.service(Checker);
    const loaded = await checker.program(project);
    const counts = operation !== "javascript" && (operation !== "declarations" || noEmit === true);
    let pending = loaded.run(operation, ordered, { signal, counts });
    const hasLookups = (checked: Checked, i: number): boolean =>
      mayHaveLookups(operation, ordered[i]!.file, checked);
    if (checker.isAhead(project) && (await Promise.all(pending)).some(hasLookups))
      pending = (await checker.observedProgram(project)).run(operation, ordered, { signal });
    return new Map(ordered.map(({ file }, i) => [file, pending[i]!]));
  };
  const asked = recalled ? undefined : ask();
  return calls.map(async ({ cx, key }) => {
    const result = asked
      ? finish(cx, key, await (await asked).get(key[1])!)
      : (recalled!.get(key[1]) ?? { diagnostics: [] });
    if (asked) cx.service(Lookups).noteResult();
    if (result.hasCircle) cx.service(Circles).add(project);
    if (operation !== "syntax") cx.service(Provisional).note(own, key);
    cx.later((then) => depend(then, key, result));
    return result;
  });
}

/** Edges for those need a program that asks us for each path. */
function mayHaveLookups(
  operation: Operation,
  file: string,
  { diagnostics, outputs }: Checked,
): boolean {
  if (operation === "syntax") return false;
  const namesModule =
    operation === "declarations" && outputs.some(({ text }) => mayHaveNewSpecifier(file, text));
  return namesModule || diagnostics.some(quotesLookups);
}

function likelyErrorsFirst(
  calls: readonly BatchCall<ProjectFile>[],
  units: readonly Unit[],
): Unit[] {
  const hints = calls[0]!.cx.service(EditHints);
  const scores = calls.map(({ cx, key }) =>
    hints.isEmpty || calls.length < 10 ? 0 : hints.score(cx.peek(spelled, key[1]) ?? []),
  );
  const best = Math.max(
    1,
    scores.reduce((a, b) => Math.max(a, b)),
  );
  const likeliest = units.filter((_, i) => scores[i] === best).toSorted((a, b) => a.size - b.size);
  const rest = units
    .filter((_, i) => scores[i] !== best)
    .toSorted((a, b) => (a.file < b.file ? -1 : 1));
  return [...likeliest.map((unit) => ({ ...unit, urgent: true })), ...rest];
}
