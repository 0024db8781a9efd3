/** A project's configuration: tsconfig.json, all that it extends, and the flags on top. */
import path from "node:path";
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { Disk } from "../../files/disk.js";
import type { Listing } from "../../files/entries.js";
import { fileHash, folderListing, pathKind, realPath } from "../../files/inputs.js";
import { decodeText } from "../../files/text.js";
import type { Task } from "../../frontend/language.js";
import { type Context, defineInput, type Input, type Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { ROOT } from "../compiler/portable.js";
import type { Probes } from "../compiler/probes.js";
import type { Options, Settings } from "../compiler/settings.js";
import {
  ANY_HEIGHT,
  climbOf,
  climbOfConfig,
  climbOfManifest,
  climbOfName,
  climbOfPatterns,
  climbOfProbe,
  highest,
} from "./climbs.js";
import { type Project, projectKey, projectParts, query } from "./keys.js";
import { isPlainFor, noteLoadedHere, place, tellingPlaceOf, type Ties, tiesAt } from "./place.js";

/** For "odd root", see `oddRootOf`. */
export const environment: Input<"odd root" | "compiler", string> = defineInput({
  name: "environment",
  describe: (what: string) => `looking at the ${what}`,
});

export interface Config extends Settings {
  /** Differs whenever the program's roots, options or references do. */
  readonly id: string;
  /** An option that only tsc can print for, and that leaves the diagnostics as they are. */
  readonly printsMore: string | undefined;
  readonly ties: Ties;
  readonly tellingPlace: string | undefined;
}

type OrderedOptions = Options & { readonly orderOfPaths: readonly string[] };

/** They print more than diagnostics, or print them otherwise. */
const PRINTING = [
  "diagnostics",
  "explainFiles",
  "extendedDiagnostics",
  "generateCpuProfile",
  "generateTrace",
  "listEmittedFiles",
  "listFiles",
  "locale",
  "pprofDir",
  "quiet",
  "traceResolution",
];
/** With these, tsc does something else than a check of the configuration's files. */
const TSC_ONLY = [
  "all",
  "help",
  "ignoreConfig",
  "init",
  "listFilesOnly",
  "runExternalCode",
  "showConfig",
  "version",
];
const SOURCE_NAME = /\.([cm]?[jt]sx?|json)$/i;
/**
 * A name's first wildcard matches no dot. So `.git` takes a name that begins with one, a first star that
 * matches nothing, or an escape.
 */
const MAY_MATCH_GIT = /["/\\*]\.[g*?]|\*\?|\*\*[\w?]|\\[^"\\]/i;

/**
 * Leaves out what no `include` can match, such as an editor's temporary files. `.git` goes too, since
 * it is a folder in one worktree and a file in the next: see `MAY_MATCH_GIT`.
 */
export const sourceListing: Query<string, Listing> = query({
  name: "sourceListing",
  describe: (folder: string) => `listing the sources in ${folder}`,
  eager: true,
  cacheOnDisk: true,
  provide: (cx, folder) => {
    const { files, directories, symlinks } = cx.get(folderListing, folder);
    return {
      files: files.filter((name) => SOURCE_NAME.test(name)),
      directories: directories.filter((name) => name !== ".git"),
      symlinks,
    };
  },
});

/** What in a configuration only tsc's own command can do for this task. */
export function beyond({ beyondUs, printsMore }: Config, task: Task): string | undefined {
  return beyondUs ?? (task.onlyDiagnostics ? undefined : printsMore);
}

export const config: Query<Project, Config> = query({
  name: "config",
  describe: (project) => `reading the configuration ${projectParts(project).configFile}`,
  provide: async (cx, project) => {
    cx.get(environment, "compiler");
    noteLoadedHere(cx, "config", project);
    const disk = cx.service(Disk);
    const { result, probes } = await cx.service(Checker).readConfig(projectParts(project));
    dependOnProbes(cx, probes);
    if ([...probes.reads.keys()].some((file) => MAY_MATCH_GIT.test(textOf(disk, file))))
      cx.getAll(
        pathKind,
        Array.from(probes.listings.keys(), (folder) => path.posix.join(folder, ".git")),
      );
    const ties = tiesAt(cx, climbOfSettings(disk, project, result, probes));
    if (!isPlainFor(ties, disk.paths)) cx.get(place, null);
    const { options: found, rootFiles, references, beyondUs } = result;
    const isSet = (name: string): unknown => (found as Record<string, unknown>)[name];
    return {
      ...result,
      id: fingerprintOf([withOrderOfPaths(found), rootFiles, references]),
      beyondUs: TSC_ONLY.find(isSet) ?? beyondUs,
      printsMore: PRINTING.find(isSet),
      ties,
      tellingPlace: tellingPlaceOf(disk.paths),
    };
  },
});

/** All that bears on every answer of the checker. A new file leaves it green. */
export const options: Query<Project, OrderedOptions & { compiler: string; ofReferences: string }> =
  query({
    name: "options",
    describe: (project) => `reading the options of ${projectParts(project).configFile}`,
    provide: async (cx, project) => {
      const settings = await cx.fetch(config, project);
      const { pretty: _, ...relevant } = withOrderOfPaths(settings.options);
      // What a referenced project's .d.ts means depends on that project's `module`, and on more.
      const referenced = await referencedConfigs(cx, settings);
      const ofReferences = fingerprintOf(
        Array.from(referenced, ([file, other]) => [file, withOrderOfPaths(other.options)]),
      );
      const compiler = await cx.fetch(environment, "compiler");
      return { ...relevant, compiler, ofReferences, tellingPlace: settings.tellingPlace };
    },
  });

function climbOfSettings(
  disk: Disk,
  project: Project,
  settings: Settings,
  { reads, kinds }: Probes,
): number {
  // They may quote a path.
  if (settings.errors.length + settings.flagErrors.length > 0) return ANY_HEIGHT;
  const { configFile, flags } = projectParts(project);
  const {
    baseUrl,
    paths = {},
    types,
    moduleSuffixes,
  } = settings.options as Options & { baseUrl?: string };
  const ofFiles = [...reads.keys()].map((file) => {
    const text = textOf(disk, file);
    if (path.posix.basename(file) === "package.json") return climbOfManifest(file, text);
    return climbOfConfig(file, text, configFile);
  });
  const targets = baseUrl === undefined ? [] : Object.values(paths).flat();
  return highest([
    ...ofFiles,
    climbOfPatterns(paths),
    ...(types ?? []).map(climbOfName),
    moduleSuffixes?.some((suffix) => /[\\/]|^\.+$/.test(suffix)) ? ANY_HEIGHT : 0,
    ...Array.from(kinds.keys(), (key) => climbOfProbe(key, disk.paths.root)),
    ...targets.map((target) => climbOf(baseUrl!.replace(ROOT, ""), target)),
    ...flags
      .flatMap((flag) => flag.split(","))
      .map((word) => (word.startsWith("@") ? ANY_HEIGHT : climbOf(".", word))),
    climbOf(".", configFile),
  ]);
}

function textOf(disk: Disk, jsonFile: string): string {
  return decodeText(disk.read(jsonFile) ?? Buffer.from("{}"));
}

/** That order breaks ties between specifiers, read or written, and a fingerprint does not see it. */
function withOrderOfPaths(found: Options): OrderedOptions {
  return { ...found, orderOfPaths: Object.keys(found.paths ?? {}) };
}

/** Turns what the checker looked at into edges, but for the files and listings that have others. */
export function dependOnProbes(
  cx: Context,
  probes: Probes,
  isSource: (key: string) => boolean = () => false,
  isListedElsewhere: (key: string) => boolean = () => false,
): void {
  const others = (answers: ReadonlyMap<string, unknown>): string[] =>
    [...answers.keys()].filter((key) => !isSource(key));
  cx.getAll(pathKind, others(probes.kinds));
  cx.getAll(fileHash, others(probes.reads));
  cx.getAll(realPath, [...probes.realPaths.keys()]);
  cx.getAll(
    sourceListing,
    [...probes.listings.keys()].filter((key) => !isListedElsewhere(key)),
  );
}

export function referencedConfig(reference: string): string {
  return reference.endsWith(".json") ? reference : path.posix.join(reference, "tsconfig.json");
}

/** Those that it refers to, directly or not. */
export async function referencedConfigs(
  cx: Context,
  { references }: Config,
): Promise<Map<string, Config>> {
  const configFiles = new Set(references.map(({ path: target }) => referencedConfig(target)));
  const found = new Map<string, Config>();
  for (const configFile of configFiles) {
    const other = await cx.fetch(config, projectKey({ configFile, mode: "references", flags: [] }));
    for (const { path: target } of other.references) configFiles.add(referencedConfig(target));
    found.set(configFile, other);
  }
  return found;
}
