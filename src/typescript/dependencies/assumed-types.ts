/**
 * The fingerprints of inferred types, as surfaces see them.
 *
 * Types are inferred from each other in circles of files, which the reads of queries cannot form. So
 * surfaces read an input: the fingerprints that are assumed. `stages/inferred-types.ts` has the checker
 * find the true ones, and no answer leaves before the two agree (`assumptions.ts`).
 */
import { BUILD } from "../../package-info.js";
import { type Context, defineInput, type Input, type Query } from "../../query/define.js";
import type { InferredType, Origin, TypeFingerprint, WantedType } from "../compiler/program.js";
import { type ProjectFile, query } from "../project/keys.js";
import { isInProgram } from "../project/program.js";
import { entry, imports } from "../project/sources.js";
import type { SurfaceKeys } from "./edges.js";
import { separateMembers } from "./members.js";

/** By `typeKey`. */
export type FileTypes = ReadonlyMap<string, InferredType>;

export function typeKey({ declaration, member = "" }: WantedType): string {
  return `${declaration}${member}`;
}

/** Null until they are first known. The code then stands for each type, which is always right. */
export const assumedTypes: Input<ProjectFile, FileTypes | null> = defineInput({
  name: "assumedTypes",
  version: BUILD,
  describe: ([, file]: ProjectFile) => `taking the new types of ${file}`,
  initial: (): FileTypes | null => null,
  mirrors: true,
});

/** A fingerprint, with the surfaces that it must expose. */
export interface LinkedType extends Omit<TypeFingerprint, "origins" | "spelled" | "inferredIn"> {
  readonly declarations: readonly (readonly [file: string, name: string])[];
  readonly members: readonly SurfaceKeys["member"][];
  readonly modules: readonly string[];
}

/** By `typeKey`. A type is left out if it names anything that has no surface, as after an edit. */
export const linkedTypes: Query<ProjectFile, ReadonlyMap<string, LinkedType>> = query({
  name: "linkedTypes",
  describe: ([, file]) => `linking the inferred types of ${file}`,
  cacheOnDisk: false,
  provide: (cx, key) => {
    const linked = new Map<string, LinkedType>();
    for (const [name, type] of cx.get(assumedTypes, key) ?? []) {
      const found = "hash" in type ? link(cx, key, type) : undefined;
      if (found) linked.set(name, found);
    }
    return linked;
  },
});

function link(cx: Context, [project]: ProjectFile, type: TypeFingerprint): LinkedType | undefined {
  const { origins, spelled, inferredIn: _, ...facts } = type;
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
