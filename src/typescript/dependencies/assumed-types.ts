/**
 * The fingerprints of inferred types, as surfaces see them.
 *
 * Types are inferred from each other in circles of files, which the reads of queries cannot form. So
 * surfaces read an input: the fingerprints that are assumed. `stages/inferred-types.ts` has the checker
 * find the true ones, and no answer rests on one that differs (`assumptions.ts`).
 */
import { BUILD } from "../../package-info.js";
import { type Context, defineInput, type Input, type Query } from "../../query/define.js";
import type { InferredType, Origin, TypeFingerprint } from "../compiler/program.js";
import { nameOfMember } from "../outline/declaration-key.js";
import { type Project, query } from "../project/keys.js";
import { isInProgram, program } from "../project/program.js";
import { deferredTargets, entry, imports } from "../project/sources.js";
import type { SurfaceKeys } from "./edges.js";
import { separateMembers } from "./members.js";

/** The member is a `memberKey`, or "" for the declaration itself. */
export type TypeKey = readonly [Project, ...SurfaceKeys["inference"]];

export function describeType([, file, declaration, member]: TypeKey): string {
  return `${declaration}${member && `.${nameOfMember(member)}`} in ${file}`;
}

/** Null until a surface first needs it. The code then stands for the type, which is always right. */
export const assumedType: Input<TypeKey, InferredType | null> = defineInput({
  name: "assumedType",
  version: BUILD,
  describe: (key: TypeKey) => `taking the new type of ${describeType(key)}`,
  initial: (): InferredType | null => null,
  mirrors: true,
});

/** A fingerprint, with the surfaces that it must expose. */
export interface LinkedType extends Omit<
  TypeFingerprint,
  "origins" | "spelled" | "inferredIn" | "mayBeDeferred"
> {
  readonly declarations: readonly (readonly [file: string, name: string])[];
  readonly members: readonly SurfaceKeys["member"][];
  readonly modules: readonly string[];
}

/** Null if it has no fingerprint, or names anything that has no surface, as it may after an edit. */
export const linkedType: Query<TypeKey, LinkedType | null> = query({
  name: "linkedType",
  describe: (key) => `linking the type of ${describeType(key)}`,
  cacheOnDisk: false,
  provide: (cx, key) => {
    const type = cx.get(assumedType, key);
    return (type && "hash" in type && link(cx, key[0], type)) || null;
  },
});

export const allDeferredTargets: Query<Project, ReadonlySet<string>> = query({
  name: "allDeferredTargets",
  describe: () => "gathering the generic types within all aliases",
  cacheOnDisk: false,
  provide: (cx, project) =>
    new Set(cx.getAll(deferredTargets, cx.get(program, project).files).flat()),
});

export const isDeferredTarget: Query<readonly [Project, name: string], boolean> = query({
  name: "isDeferredTarget",
  describe: ([, name]) => `finding whether an alias holds a ${name}`,
  provide: (cx, [project, name]) => cx.get(allDeferredTargets, project).has(name),
});

function link(cx: Context, project: Project, type: TypeFingerprint): LinkedType | undefined {
  const { origins, spelled, inferredIn: _, mayBeDeferred = [], ...facts } = type;
  if (mayBeDeferred.some((name) => cx.get(isDeferredTarget, [project, name]))) return undefined;
  if (!origins.every(({ file }) => cx.get(isInProgram, [project, file]))) return undefined;
  const isWhole = ({ file, isModule }: Origin): boolean =>
    isModule === true || cx.get(imports, file).isOpaque;
  const parts = origins.filter((origin) => !isWhole(origin));
  const isOutlined = ({ file, declaration }: Origin): boolean =>
    declaration !== undefined && cx.get(entry, [file, declaration]).declaration !== undefined;
  if (!parts.every(isOutlined)) return undefined;
  // A property may meet its namesake in a class, and a string may be the key of one.
  const apart = spelled.length > 0 ? cx.get(separateMembers, project) : undefined;
  return {
    ...facts,
    declarations: parts.map(({ file, declaration }) => [file, declaration!]),
    members: [
      ...parts.flatMap(({ file, declaration, member }) =>
        member === undefined ? [] : [[file, declaration!, member] as const],
      ),
      ...spelled.flatMap((code) => apart!.byCode.get(code) ?? []),
    ],
    modules: origins.filter(isWhole).map(({ file }) => file),
  };
}
