/** Which files a project's program holds. Only the checker can say; these queries note why. */
import path from "node:path";
import { fingerprintOf, hashOf } from "../../depgraph/fingerprint.js";
import { twinAmong } from "../../files/case.js";
import { fileText } from "../../files/inputs.js";
import { foldersAbove } from "../../files/paths.js";
import { type Context, defineInput, type Input, type Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDeclarationFile, ROOT, withoutBuilt } from "../compiler/portable.js";
import type { Probes } from "../compiler/probes.js";
import type { Redirect, Survey } from "../compiler/program.js";
import { nameCode, type OptionalGlobal } from "../outline/model.js";
import { type Config, config, dependOnProbes, environment, referencedConfigs } from "./config.js";
import { isLibrary, type Project, type ProjectFile, projectParts, query } from "./keys.js";
import { noteLoadedHere } from "./place.js";
import { builtHash, imports, sourceHash } from "./sources.js";

/** What the projects that it refers to would write, and it may look at. Set only in a graph. */
export const builtFiles: Input<Project, readonly string[]> = defineInput({
  name: "builtFiles",
  describe: (project: Project) => `building the references of ${projectParts(project).configFile}`,
  initial: (): readonly string[] => [],
});

/** Those of them that may not parse. A declaration file of a source without errors need not be loaded for that. */
export const doubtfulBuiltFiles: Input<Project, readonly string[]> = defineInput({
  name: "doubtfulBuiltFiles",
  describe: (project: Project) =>
    `looking for errors in the references of ${projectParts(project).configFile}`,
  initial: (): readonly string[] => [],
});

/** What an earlier build of those projects may have left on the disk, and a clean one would not. */
export const outdatedFiles: Input<Project, readonly string[]> = defineInput({
  name: "outdatedFiles",
  describe: (project: Project) =>
    `looking for old outputs of the references of ${projectParts(project).configFile}`,
  initial: (): readonly string[] => [],
});

/**
 * Stands for the checker's loading of the program. It reads all that the checker looked for, found
 * or not, and the imports of every file, so an edit that changes neither leaves it green.
 */
export const load: Query<Project, undefined> = query({
  name: "load",
  describe: (project) => `loading ${projectParts(project).configFile}`,
  noHash: true,
  provide: async (cx, project) => {
    const settings = cx.get(config, project);
    cx.get(environment, "compiler");
    noteLoadedHere(cx, "program", project);
    const hidesFiles = cx.get(outdatedFiles, project).length > 0;
    cx.getAll(builtHash, builtManifests(cx, project));
    const referenced = await referencedConfigs(cx, settings);
    const loaded = await cx.service(Checker).observedProgram(project);
    const files = await loaded.files();
    const sources = new Set(files.map(withoutBuilt));
    // Folders are listed to find types, and to find the files of referenced projects. Their
    // configurations stand for the latter, and do not change when a build makes its output folder.
    dependOnProbes(
      cx,
      loaded.probes,
      (key) => sources.has(key) && !key.endsWith(".json"),
      (key) => referenced.size > 0 && !hidesFiles && !isTypeRoot(key, settings),
    );
    cx.later((then) => void then.getAll(imports, files));
    return undefined;
  },
});

export interface ProgramFacts {
  /** In program order. */
  readonly files: readonly string[];
  /** A hash of that list. */
  readonly order: string;
  /** Sources that came from libraries, and so are not emitted. */
  readonly external: readonly string[];
  /** There may be errors that no single file owns. */
  readonly needsWholeProgram: boolean;
  /** A path that the compiler takes for another of the project's, which is spelled in another case. */
  readonly twin?: string;
  /** Global types that some syntax needs, and that the default libraries in use do not declare. */
  readonly missingFromLibs: readonly OptionalGlobal[];
  readonly otherPaths: Survey["otherPaths"];
  readonly emitContext: readonly string[];
  readonly skipsAnOutput: boolean;
  readonly packageFiles: readonly string[];
  /** The folders in those type roots that the compiler has listed. */
  readonly typePackages: readonly string[];
  readonly redirects: readonly Redirect[];
}

export const program: Query<Project, ProgramFacts> = query({
  name: "program",
  describe: (project) => `listing the files of ${projectParts(project).configFile}`,
  provide: async (cx, project) => {
    const settings = await cx.fetch(config, project);
    await cx.fetch(load, project);
    const referenced = await referencedConfigs(cx, settings);
    const redirects = Array.from(referenced, redirectOf);
    const loaded = await cx.service(Checker).observedProgram(project);
    const files = await loaded.files();
    const roots = new Set(settings.rootFiles);
    const sources = files.filter((file) => !isDeclarationFile(file));
    const imported = sources.filter((file) => !roots.has(file));
    const survey = await loaded.survey(imported);
    const external = new Set(survey.external);
    const own = sources.filter((file) => !external.has(file));
    const absolute = files.map(loaded.pathOf);
    const folders = foldersAbove(absolute);
    const twin = cx.service(Checker).compiler.rules.ignoresCase
      ? twinIn(
          loaded.probes,
          files,
          [settings, ...referenced.values()],
          cx.get(builtFiles, project),
        )
      : undefined;
    return {
      files,
      ...(twin && { twin }),
      order: fingerprintOf(files),
      external: survey.external,
      needsWholeProgram:
        survey.hasUnownedErrors ||
        twin !== undefined ||
        // Only a program that is opened from its configuration knows itself in a circle of references.
        referenced.has(projectParts(project).configFile) ||
        new Set(absolute.map((file) => file.toLowerCase())).size < files.length ||
        (settings.options.composite === true && own.some((file) => !roots.has(file))) ||
        liesOutsideRootDir(own, settings),
      missingFromLibs: survey.missingFromLibs,
      otherPaths: survey.otherPaths,
      emitContext: survey.emitContext,
      skipsAnOutput: survey.skipsAnOutput,
      packageFiles: [...loaded.probes.reads]
        .filter(([key, hash]) => hash && path.posix.basename(key) === "package.json")
        .map(([key]) => key)
        .filter((key) => folders.has(path.posix.dirname(loaded.pathOf(key))))
        .toSorted(),
      typePackages: [...loaded.probes.listings]
        .filter(([key]) => isTypeRoot(key, settings))
        .flatMap(([key, { directories }]) => directories.map((name) => `${key}/${name}`))
        .toSorted(),
      redirects,
    };
  },
});

/** To be relied on. A new file leaves the others in their order, and so changes nothing for them. */
export const fileOrder: Query<Project, readonly string[]> = query({
  name: "fileOrder",
  describe: () => "noting the order of the program's files",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const before = cx.previous(fileOrder);
    let kept = 0;
    for (const file of files) if (file === before?.[kept]) kept++;
    if (kept === before?.length) cx.keepReach();
    return files;
  },
});

export const fileSet: Query<Project, ReadonlySet<string>> = query({
  name: "fileSet",
  describe: () => "indexing the program's files",
  cacheOnDisk: false,
  provide: (cx, project) => new Set(cx.get(program, project).files),
});

export const isInProgram: Query<ProjectFile, boolean> = query({
  name: "isInProgram",
  describe: ([, file]) => `looking for ${file} in the program`,
  provide: (cx, [project, file]) => cx.get(fileSet, project).has(file),
});

export const emitContext: Query<Project, readonly string[]> = query({
  name: "emitContext",
  describe: () => "finding what all outputs depend on",
  provide: (cx, project) => cx.get(program, project).emitContext,
});

/** For a result that any change at all may void. */
export const everyText: Query<Project, string> = query({
  name: "everyText",
  describe: () => "hashing the texts of all files",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    return fingerprintOf([files, files.map((file) => sourceHash(cx, file))]);
  },
});

/** No compiler reads these fields of a package.json. */
const UNREAD_FIELDS =
  "description keywords author contributors license scripts devDependencies engines packageManager";

const STRING_OR_SPACE = /("(?:[^"\\]|\\.)*")|\s+/g;

/** A hash of what a compiler may read in a package.json. Of its dependencies, that is their names. */
export const manifest: Query<string, string> = query({
  name: "manifest",
  describe: (file) => `reading ${file}`,
  provide: (cx, file) => {
    const text = cx.get(fileText, file) ?? "";
    try {
      const fields = JSON.parse(text);
      // Parsing puts numeric keys first, and drops one of two equal keys. Their order may decide.
      if (JSON.stringify(fields) !== text.replace(STRING_OR_SPACE, "$1")) return hashOf(text);
      for (const name of UNREAD_FIELDS.split(" ")) delete fields[name];
      // It makes one installed package the duplicate of another, and is otherwise part of a resolution.
      if (!isLibrary(file)) delete fields.version;
      for (const name of ["dependencies", "peerDependencies", "optionalDependencies"])
        fields[name] &&= Object.entries(fields[name]).map(([key, range]) => [key, typeof range]);
      return hashOf(JSON.stringify(fields));
    } catch {
      return hashOf(text);
    }
  },
});

/** Errors give advice from package.json files, and emitted types name modules by them. */
export const packages: Query<Project, string> = query({
  name: "packages",
  describe: () => "reading the program's package.json files",
  provide: (cx, project) => {
    const { packageFiles } = cx.get(program, project);
    const built = cx.getAll(builtHash, builtManifests(cx, project));
    return fingerprintOf([packageFiles, cx.getAll(manifest, packageFiles), built]);
  },
});

/** A package.json that a source imports is written among the outputs, and then decides their format. */
function builtManifests(cx: Context, project: Project): string[] {
  return cx.get(builtFiles, project).filter((file) => path.posix.basename(file) === "package.json");
}

/** Results are gathered in buckets, so that one file's change does not cost a pass over all. */
export const BUCKETS: readonly string[] = Array.from({ length: 32 }, (_, index) => String(index));

export function bucketOf(file: string): string {
  return BUCKETS[nameCode(path.posix.dirname(file)) % BUCKETS.length]!;
}

function isTypeRoot(key: string, { options: { typeRoots = [] } }: Config): boolean {
  return (
    key.endsWith("@types") ||
    typeRoots.some((root) => !root.startsWith(ROOT) || keyIn(root) === key)
  );
}

/** The graph knows a file by one spelling, and tsc reports a second with the reasons for both. */
function twinIn(
  { kinds, reads, realPaths }: Probes,
  files: readonly string[],
  configs: readonly Config[],
  built: readonly string[],
): string | undefined {
  const roots = configs.flatMap(({ rootFiles }) => rootFiles);
  return twinAmong(
    [...files.map(withoutBuilt), ...roots, ...built, ...foldersAbove(built)],
    [...kinds.keys(), ...reads.keys(), ...realPaths.keys(), ...realPaths.values()],
  );
}

/** Such a file is reported where it is imported, with the reasons for its being in the program. */
function liesOutsideRootDir(files: readonly string[], { options }: Config): boolean {
  const { rootDir, outDir, declarationDir, composite, sourceRoot, mapRoot, configFilePath } =
    options;
  if (!(rootDir || outDir || declarationDir || composite || sourceRoot || mapRoot)) return false;
  const folder = rootDir ? keyIn(rootDir) : path.posix.dirname(keyIn(configFilePath!));
  const prefix = folder === "." ? "" : `${folder}/`;
  // Above the root, a key no longer says which folders it passes through.
  const isAncestor = /^(\.\.\/)+$/.test(prefix);
  return files.some((file) =>
    isAncestor || !prefix ? file.startsWith(`${prefix}../`) : !file.startsWith(prefix),
  );
}

/** The key of a path in the options. */
function keyIn(option: string): string {
  return option.slice(ROOT.length);
}

function redirectOf([configFile, { options }]: [string, Config]): Redirect {
  const from = options.rootDir ?? ROOT + path.posix.dirname(configFile);
  return { from, to: options.declarationDir ?? options.outDir ?? from };
}
