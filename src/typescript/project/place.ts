/**
 * What ties a result to the place where the project lies.
 *
 * The graph knows paths only from the root, so in another place it compares all that the compiler
 * looked at. Two things it cannot see that way: the compiler looks into every folder above, of which
 * another place may have more, and a path may leave the project and come back by a folder's name.
 * `Ties` note both. Where they hold, a configuration or a program need not be loaded to confirm it.
 */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { Disk } from "../../files/disk.js";
import type { EntryKind } from "../../files/entries.js";
import { pathKind } from "../../files/inputs.js";
import { realPathOf } from "../../files/observe.js";
import { Paths } from "../../files/paths.js";
import { BUILD } from "../../package-info.js";
import { type Context, defineInput, type Input } from "../../query/define.js";
import { LIBS } from "../compiler/portable.js";
import { type Project, projectParts } from "./keys.js";

export interface Ties {
  /** The last parts of the root's path, or all of them. */
  readonly names: readonly string[];
  /** A hash of what lies above the root, and of where the compiler does. */
  readonly surroundings: string;
}

export type Loading = readonly [what: "config" | "program", project: Project, placeId: string];

/** The compiler looks for these anywhere in a path. They change a pattern, a file's standing, or which links count. */
const TELLING_NAME = /node_modules|[*?]|\/\.git|\/\.#/;

/** For a result that holds in one place only. */
export const place: Input<null, string> = defineInput({
  name: "place",
  describe: () => "looking at where the project lies",
});

/** Whether what was loaded in some place holds in the present one. */
export const holdsHere: Input<Loading, boolean> = defineInput({
  name: "holdsHere",
  version: BUILD,
  mirrors: true,
  describe: ([what, project]: Loading) =>
    `looking at where the ${what} of ${projectParts(project).configFile} was loaded`,
  initial: () => true,
});

export function noteLoadedHere(cx: Context, what: Loading[0], project: Project): void {
  cx.get(holdsHere, [what, project, placeIdOf(cx.service(Disk).paths)]);
}

export function tiesAt(cx: Context, climb: number): Ties {
  const { paths } = cx.service(Disk);
  return {
    names: lastNames(paths, climb),
    surroundings: surroundingsOf(paths, (key) => cx.get(pathKind, key)),
  };
}

export function tiesHold({ names, surroundings }: Ties, disk: Disk): boolean {
  return (
    lastNames(disk.paths, names.length).join("/") === names.join("/") &&
    surroundings === surroundingsOf(disk.paths, (key) => disk.kind(key))
  );
}

/**
 * Whether the folders at which a configuration's paths may end have names that no pattern takes for more.
 * With a dot, say, `include` takes one for a file.
 */
export function isPlainFor({ names }: Ties, paths: Paths): boolean {
  const ends = lastNames(paths, names.length + 1);
  return ends.every((name) => /^[\w-]*$/.test(name)) && tellingPlaceOf(paths) === undefined;
}

function lastNames({ root }: Paths, count: number): string[] {
  return count === 0 ? [] : root.split("/").slice(-count);
}

export function placeIdOf(paths: Paths): string {
  return fingerprintOf([paths.root, paths.pathOf(`${LIBS}/`)]);
}

/** The place, if no result from another one holds there. */
export function tellingPlaceOf(paths: Paths): string | undefined {
  const isTelling = [paths.root, realPathOf(paths.root)].some((root) => TELLING_NAME.test(root));
  return isTelling ? placeIdOf(paths) : undefined;
}

/** All that a compiler looks for in each folder above the root. */
export function keysAbove({ root }: Paths): string[] {
  const folders = root
    .split("/")
    .slice(1)
    .map((_name, i) => "../".repeat(i + 1));
  return folders.flatMap((folder) => [`${folder}node_modules`, `${folder}package.json`]);
}

function surroundingsOf(paths: Paths, kindOf: (key: string) => EntryKind): string {
  const unmounted = new Paths(paths.root);
  return fingerprintOf([
    process.platform,
    [paths.pathOf(`${LIBS}/`), realPathOf(paths.root)].map((folder) => unmounted.keyOf(folder)),
    keysAbove(paths).filter((key) => kindOf(key) !== null),
  ]);
}
