/** A stage's results for a whole project. */
import { fileHash } from "../../files/inputs.js";
import type { Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import type { Compiler, WholeProgram } from "../compiler/compiler.js";
import { BUILT, LINKED, isDeclarationFile, LIBS, withoutBuilt } from "../compiler/portable.js";
import type { Operation } from "../compiler/program.js";
import { config, dependOnProbes, environment, options } from "../project/config.js";
import { type Project, type ProjectFile, projectParts, query } from "../project/keys.js";
import { place } from "../project/place.js";
import { dependOnLookups, Lookups } from "../project/lookups.js";
import {
  bucketOf,
  BUCKETS,
  builtFiles,
  doubtfulBuiltFiles,
  outdatedFiles,
  program,
} from "../project/program.js";
import { builtHash, sourceHash } from "../project/sources.js";
import { check, declarations, type FileResult, javascript, syntax } from "./stages.js";

/** The files that have anything to show, without the text of their outputs. */
export type Results = readonly (readonly [file: string, result: FileResult])[];

interface Bucket {
  readonly parsed: string[];
  readonly checked: string[];
  readonly emitted: string[];
}

export const STAGES: Readonly<Record<Operation, Query<ProjectFile, FileResult>>> = {
  syntax,
  semantics: check,
  javascript,
  declarations,
};

export function filesOf({ parsed, checked, emitted }: Bucket, stage: Operation): string[] {
  if (stage === "declarations") return emitted.filter((file) => !file.endsWith(".json"));
  return { syntax: parsed, semantics: checked, javascript: emitted }[stage];
}

export function inProgramOrder(found: Results, files: readonly string[]): Results {
  const byFile = new Map(found.map((entry) => [entry[0], entry]));
  return files.filter((file) => byFile.has(file)).map((file) => byFile.get(file)!);
}

/** A value of these queries, less the results whose answer comes from a check in tsc's order. */
export function comparable({ rules }: Compiler, name: string, value: unknown): unknown {
  const essence = (noted: Results[number]): Results => {
    const [
      file,
      {
        orderNotes: _notes,
        checkedAfter: _after,
        copiedClasses: _copied,
        dependsOnAll: _all,
        ...rest
      },
    ] = noted;
    const isReplaced =
      rules.dependsOnOrder([noted]) || rules.needsReplay([noted]) || rules.restsOnOthers(noted);
    return isReplaced || isEmpty(rest) ? [] : [[file, rest]];
  };
  if (name === check.name || name === declarations.name) return essence(["", value as FileResult]);
  if (name !== bucketResults.name && name !== results.name) return undefined;
  return (value as Results).flatMap(essence);
}

function isEmpty(result: FileResult): boolean {
  return result.diagnostics.length === 0 && Object.keys(result).length === 1;
}

export const buckets: Query<Project, ReadonlyMap<string, Bucket>> = query({
  name: "buckets",
  describe: () => "sorting the program's files into buckets",
  noHash: true,
  provide: (cx, project) => {
    const { files, external } = cx.get(program, project);
    const { skipLibCheck, skipDefaultLibCheck, noCheck, outDir } = cx.get(options, project);
    const doubtful = new Set(cx.get(doubtfulBuiltFiles, project));
    const fromLibraries = new Set(external);
    const sorted = new Map(
      BUCKETS.map((name): [string, Bucket] => [name, { parsed: [], checked: [], emitted: [] }]),
    );
    for (const file of files.toSorted()) {
      const { parsed, checked, emitted } = sorted.get(bucketOf(file))!;
      const declaresOnly = isDeclarationFile(file);
      const skipped =
        noCheck ||
        (skipLibCheck && declaresOnly) ||
        (skipDefaultLibCheck && file.startsWith(`${LIBS}/lib.`));
      const isOutput = file.startsWith(BUILT) && !file.startsWith(LINKED);
      if (!isOutput || doubtful.has(withoutBuilt(file))) parsed.push(file);
      if (!skipped) checked.push(file);
      if (!declaresOnly && !fromLibraries.has(file) && (outDir || !file.endsWith(".json")))
        emitted.push(file);
    }
    return sorted;
  },
});

export const bucket: Query<readonly [Project, string], Bucket> = query({
  name: "bucket",
  describe: ([, name]) => `listing the files of bucket ${name}`,
  provide: (cx, [project, name]) => cx.get(buckets, project).get(name)!,
});

export const bucketResults: Query<readonly [Project, Operation, string], Results> = query({
  name: "bucketResults",
  describe: ([, stage, name]) => `gathering the ${stage} of bucket ${name}`,
  provide: (cx, [project, stage, name]) => {
    const files = filesOf(cx.get(bucket, [project, name]), stage);
    const found = cx.getAll(
      STAGES[stage],
      files.map((file) => [project, file] as const),
    );
    return found.flatMap((result, i) => {
      const outputs = result.outputs?.map(({ file, hash }) => ({ file, hash }));
      return isEmpty(result)
        ? []
        : [[files[i]!, { ...result, ...(outputs && { outputs }) }] as const];
    });
  },
});

export const results: Query<readonly [Project, Operation], Results> = query({
  name: "results",
  describe: ([project, stage]) => `gathering the ${stage} of ${projectParts(project).configFile}`,
  provide: (cx, [project, stage]) =>
    cx
      .getAll(
        bucketResults,
        BUCKETS.map((name) => [project, stage, name] as const),
      )
      .flat(),
});

export const wholeProgram: Query<Project, WholeProgram> = query({
  name: "wholeProgram",
  describe: (project) => `checking ${projectParts(project).configFile} in one piece`,
  provide: async (cx, project) => {
    const { configFile } = projectParts(project);
    cx.get(config, project);
    cx.get(environment, "compiler");
    cx.get(place, null);
    cx.get(fileHash, configFile);
    for (const file of cx.get(program, project).files) sourceHash(cx, file);
    cx.getAll(builtHash, cx.get(builtFiles, project));
    cx.get(outdatedFiles, project);
    const { result, probes } = await cx.service(Checker).checkWhole(project);
    dependOnProbes(cx, probes);
    // Its process may have remembered some paths, and so not looked at them now.
    cx.service(Lookups).noteResult();
    cx.later((then) => dependOnLookups(then, project));
    return result;
  },
});
