/** The fingerprint of each inferred type, and the types for which another is assumed. */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import type { BatchCall, Context, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDeclarationFile } from "../compiler/portable.js";
import type { Inferred, InferredType, TypeQuestion } from "../compiler/program.js";
import { assumedType, describeType, type TypeKey } from "../dependencies/assumed-types.js";
import { hidesCircles } from "../dependencies/links.js";
import { inference } from "../dependencies/surfaces.js";
import { options } from "../project/config.js";
import { type Project, query } from "../project/keys.js";
import { BUCKETS } from "../project/program.js";
import {
  entry,
  fingerprintNeeds,
  imports,
  sourceHash,
  unwrittenTypes,
} from "../project/sources.js";
import { byProject } from "./batches.js";
import { dependOnAll } from "./circles.js";
import { Provisional } from "./provisional.js";
import { bucket } from "./results.js";
import { dependOnChecker } from "./stages.js";

type BucketKey = readonly [Project, bucket: string];

export const inferredType: Query<TypeKey, InferredType> = query({
  name: "inferredTypes",
  describe: (key) => `fingerprinting the type of ${describeType(key)}`,
  provideBatch: (calls) => byProject(calls, infer),
});

export const isTypeOutdated: Query<TypeKey, boolean> = query({
  name: "isTypeOutdated",
  describe: (key) => `comparing the type of ${describeType(key)} with the assumed one`,
  provide: (cx, key) => {
    const [found, assumed] = [cx.get(inferredType, key), cx.get(assumedType, key)];
    return found !== assumed && fingerprintOf(found) !== fingerprintOf(assumed);
  },
});

/** Those that may have a fingerprint. */
export const bucketTypes: Query<BucketKey, TypeKey[]> = query({
  name: "bucketTypes",
  describe: ([, name]) => `listing the inferred types of bucket ${name}`,
  provide: (cx, key) => {
    const [project] = key;
    const files = cx.get(bucket, key).parsed.filter((file) => !isDeclarationFile(file));
    return cx.getAll(unwrittenTypes, files).flatMap((types, i) => {
      const file = files[i]!;
      const withVoid = types.some(({ isVoid }) => isVoid) && hidesCircles(cx, [project, file]);
      return types
        .filter(({ isVoid }) => withVoid || !isVoid)
        .map(({ declaration, member }): TypeKey => [project, file, declaration, member]);
    });
  },
});

export const bucketOutdated: Query<BucketKey, TypeKey[]> = query({
  name: "bucketOutdated",
  describe: ([, name]) => `comparing the inferred types of bucket ${name} with the assumed ones`,
  provide: (cx, key) => {
    const listed = cx.get(bucketTypes, key);
    const assumed = cx.getAll(assumedType, listed);
    // Where nothing is assumed, the code stands for the type.
    const types = listed.filter((_, i) => assumed[i] !== null);
    const areOutdated = cx.getAll(isTypeOutdated, types);
    return types.filter((_, i) => areOutdated[i]);
  },
});

export const outdatedTypes: Query<Project, TypeKey[]> = query({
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
function infer(calls: readonly BatchCall<TypeKey>[]): Promise<InferredType>[] {
  const {
    cx: first,
    key: [project],
  } = calls[0]!;
  for (const { cx } of calls) cx.get(options, project);
  const questions = calls.map(({ cx, key }) => questionFor(cx, key));
  const { signal } = first;
  const answers = first
    .service(Checker)
    .program(project)
    .then((program) => program.infer(questions, signal));
  return calls.map(async ({ cx, key }, i) => {
    const inferred = (await answers)[i]!;
    cx.service(Provisional).note(inferredType, key);
    cx.later((then) => depend(then, key, inferred));
    return inferred.type;
  });
}

function questionFor(cx: Context, [, file, declaration, member]: TypeKey): TypeQuestion {
  const listed = cx.get(fingerprintNeeds, file);
  const needs = listed
    ? listed.find(([owner, name]) => owner === declaration && name === member)?.[2]
    : "syntax";
  return { file, declaration, member, ...(needs && { needs }) };
}

function depend(cx: Context, key: TypeKey, inferred: Inferred): void {
  cx.reliesOn(inference, key);
  dependOnChecker(cx, key[0], inferred);
  if (inferred.dependsOnAll) dependOnAll(cx, key[0]);
  // It has the heads of what that code declares, and tells those from each other by counting.
  for (const { file, declaration } of "hash" in inferred.type ? inferred.type.inferredIn : []) {
    if (declaration === undefined || cx.get(imports, file).isOpaque) sourceHash(cx, file);
    else cx.get(entry, [file, declaration]);
  }
}
