/** The fingerprints of each file's inferred types, and the files for which others are assumed. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { BatchCall, Context, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDeclarationFile } from "../compiler/portable.js";
import type { Inferred } from "../compiler/program.js";
import { assumedTypes, type FileTypes, typeKey } from "../dependencies/assumed-types.js";
import { hidesCircles } from "../dependencies/links.js";
import { options } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { BUCKETS } from "../project/program.js";
import { inferredFrom, inferredParts, voidBodies } from "../project/sources.js";
import { dependOnAll } from "./circles.js";
import { byProject } from "./batches.js";
import { Provisional } from "./provisional.js";
import { bucket } from "./results.js";
import { dependOnTypes } from "./stages.js";

export const inferredTypes: Query<ProjectFile, FileTypes> = query({
  name: "inferredTypes",
  describe: ([, file]) => `fingerprinting the inferred types of ${file}`,
  provideBatch: (calls) => byProject(calls, infer),
});

/** Those that have any type to fingerprint. */
export const inferringFiles: Query<readonly [Project, bucket: string], string[]> = query({
  name: "inferringFiles",
  describe: ([, name]) => `listing the files of bucket ${name} that have inferred types`,
  provide: (cx, key) => {
    const files = cx.get(bucket, key).parsed.filter((file) => !isDeclarationFile(file));
    const parts = cx.getAll(inferredParts, files);
    return files.filter((_, i) => parts[i]!.length > 0);
  },
});

export const bucketOutdated: Query<readonly [Project, bucket: string], string[]> = query({
  name: "bucketOutdated",
  describe: ([, name]) => `comparing the inferred types of bucket ${name} with the assumed ones`,
  provide: (cx, key) => {
    const keys = cx.get(inferringFiles, key).map((file): ProjectFile => [key[0], file]);
    const found = cx.getAll(typesAreOutdated, keys);
    return keys.flatMap(([, file], i) => (found[i] ? [file] : []));
  },
});

export const typesAreOutdated: Query<ProjectFile, boolean> = query({
  name: "typesAreOutdated",
  describe: ([, file]) => `comparing the inferred types of ${file} with the assumed ones`,
  provide: (cx, key) =>
    fingerprintOf(cx.get(inferredTypes, key)) !== fingerprintOf(cx.get(assumedTypes, key)),
});

/** The files whose inferred types are not those that are assumed. */
export const outdatedTypes: Query<Project, string[]> = query({
  name: "outdatedTypes",
  describe: () => "comparing the inferred types with the assumed ones",
  provide: (cx, project) =>
    cx
      .getAll(
        bucketOutdated,
        BUCKETS.map((name) => [project, name] as const),
      )
      .flat(),
});

/** The calls are all for one project. */
function infer(calls: readonly BatchCall<ProjectFile>[]): Promise<FileTypes>[] {
  const questions = calls.map(({ cx, key }) => {
    const [project, file] = key;
    cx.get(options, project);
    cx.get(inferredFrom, file);
    const withVoid = hidesCircles(cx, key);
    if (withVoid) cx.get(voidBodies, file);
    return {
      file,
      wanted: cx.get(inferredParts, file).filter(({ isVoid }) => withVoid || !isVoid),
    };
  });
  const { cx: first, key: firstKey } = calls[0]!;
  const { signal } = first;
  const asked = questions.filter(({ wanted }) => wanted.length > 0);
  const answers = (async () => {
    if (asked.length === 0) return new Map<string, Inferred>();
    const program = await first.service(Checker).program(firstKey[0]);
    const found = await program.infer(asked, signal);
    return new Map(asked.map(({ file }, i) => [file, found[i]!]));
  })();
  return calls.map(async ({ cx, key }, i) => {
    const inferred = (await answers).get(key[1]);
    if (inferred === undefined) return new Map();
    cx.service(Provisional).note(inferredTypes, key);
    cx.later((then) => depend(then, key, inferred));
    return new Map(questions[i]!.wanted.map((one, at) => [typeKey(one), inferred.types[at]!]));
  });
}

function depend(cx: Context, key: ProjectFile, inferred: Inferred): void {
  dependOnTypes(cx, key, inferred);
  if (inferred.dependsOnAll) dependOnAll(cx, key[0]);
  // A type that is declared in code is told from those beside it by counting them.
  const others = inferred.types.flatMap((type) => ("hash" in type ? type.inferredIn : []));
  cx.getAll(inferredFrom, [...new Set(others)]);
}
