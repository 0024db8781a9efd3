/** Keys and declarations that all of the front end's queries share. */
import { BUILD } from "../../package-info.js";
import {
  defineQuery,
  type InternalOptions,
  type Query,
  type QueryOptions,
  type Serial,
} from "../../query/define.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import type { Mode, ProjectParts } from "../compiler/settings.js";

/**
 * A configuration file, how it is run, and its flags, as one string. A check and a build are two
 * projects, because `noEmit` changes which errors there are.
 */
export type Project = string;
export type ProjectFile = readonly [project: Project, file: string];

export function projectKey({ configFile, mode, flags, salt }: ProjectParts): Project {
  if (salt !== undefined) return JSON.stringify([configFile, [mode, salt], ...flags]);
  const isPlain = mode === "check" && flags.length === 0 && !configFile.startsWith("[");
  return isPlain ? configFile : JSON.stringify([configFile, mode, ...flags]);
}

export function projectParts(project: Project): ProjectParts {
  if (!project.startsWith("[")) return { configFile: project, mode: "check", flags: [] };
  const [configFile, how, ...flags] = JSON.parse(project) as [
    string,
    Mode | [Mode, string],
    ...string[],
  ];
  if (typeof how === "string") return { configFile, mode: how, flags };
  return { configFile, mode: how[0], flags, salt: how[1] };
}

export function isLibrary(file: string): boolean {
  return isDefaultLibrary(file) || /(^|\/)node_modules\//.test(file);
}

/** Between a value and a form of it that JSON can hold, which has no maps. */
interface JsonForm<V, J> {
  to(value: V): J;
  from(json: J): V;
}

/** It is several times quicker than a fingerprint and an encoding of each value. */
export function asJson<V extends object, J = V>(form?: JsonForm<V, J>): Serial<V> {
  const texts = new WeakMap<V, string>();
  return {
    write: (value) => {
      if (!texts.has(value)) texts.set(value, JSON.stringify(form ? form.to(value) : value));
      return texts.get(value);
    },
    read: (stored) => {
      if (typeof stored !== "string") return undefined;
      return form ? form.from(JSON.parse(stored) as J) : (JSON.parse(stored) as V);
    },
  };
}

/** Any build may change what a provider does, so each turns the results of the others red. */
export function query<K, V>(options: QueryOptions<K, V> & InternalOptions<V>): Query<K, V> {
  return defineQuery({ version: BUILD, ...options });
}
