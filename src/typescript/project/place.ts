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

/** In a root with one of these, a pattern or a file's standing differs. */
const TELLING_NAME = /node_modules|[*?]/;

/** For a result that holds in one place only. It is set only if there is one, since that loads the graph. */
export const place: Input<null, string> = defineInput({
  name: "place",
  version: BUILD,
  mirrors: true,
  describe: () => "looking at where the project lies",
  initial: (_key: null, cx) => placeIdOf(cx.service(Disk).paths),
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
  const height = TELLING_NAME.test(paths.root) ? Infinity : climb;
  return {
    names: height === 0 ? [] : paths.root.split("/").slice(-height),
    surroundings: surroundingsOf(paths, (key) => cx.get(pathKind, key)),
  };
}

export function tiesHold({ names, surroundings }: Ties, disk: Disk): boolean {
  const { root } = disk.paths;
  const hasNames =
    names.length === 0 || root.split("/").slice(-names.length).join("/") === names.join("/");
  return (
    hasNames &&
    !TELLING_NAME.test(root) &&
    surroundings === surroundingsOf(disk.paths, (key) => disk.kind(key))
  );
}

export function placeIdOf(paths: Paths): string {
  return fingerprintOf([paths.root, paths.pathOf(`${LIBS}/`)]);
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
