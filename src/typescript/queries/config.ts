/** A project's configuration: tsconfig.json, all that it extends, and the flags on top. */
import type { CompilerOptions, ParsedCommandLine } from "typescript/proto";
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { fileHash, folderListing, pathKind, realPath } from "../../files/inputs.js";
import { compareCodePoints } from "../../files/observe.js";
import {
  type Context,
  defineInput,
  type Diagnostic,
  type Input,
  type Query,
} from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { portable, portableOptions } from "../compiler/portable.js";
import type { Probes } from "../compiler/native/file-system.js";
import { parseProject } from "../compiler/native/parse-project.js";
import { type Project, projectParts, query } from "./define.js";

/** "root" is where the project lies; "long root" is the same if a message could be cut for it. */
export const environment: Input<"root" | "long root" | "compiler", string> = defineInput({
  name: "environment",
  describe: (what: string) => `looking at the ${what}`,
});

export type Options = CompilerOptions & { readonly pretty?: boolean };

export interface Config {
  /** Differs whenever the program's roots, options or references do. */
  readonly id: string;
  readonly exists: boolean;
  readonly options: Options;
  /** The options that do not come from the file, as they would be written in it. */
  readonly overrides: Readonly<Record<string, unknown>>;
  readonly rootFiles: readonly string[];
  readonly references: readonly { readonly path: string; readonly circular: boolean }[];
  readonly errors: readonly Diagnostic[];
  readonly flagErrors: readonly Diagnostic[];
  /** The first thing asked for that only tsc's own command can do. */
  readonly beyondUs: string | undefined;
}

/** They print more than diagnostics, or print them otherwise. */
const TSC_ONLY = [
  "all",
  "diagnostics",
  "explainFiles",
  "extendedDiagnostics",
  "generateCpuProfile",
  "generateTrace",
  "help",
  "ignoreConfig",
  "init",
  "listEmittedFiles",
  "listFiles",
  "listFilesOnly",
  "locale",
  "pprofDir",
  "quiet",
  "runExternalCode",
  "showConfig",
  "traceResolution",
  "version",
];
const SOURCE_NAME = /\.([cm]?[jt]sx?|json)$/i;

/** Leaves out what no `include` can match, such as an editor's temporary files. */
export const sourceListing: Query<string, unknown> = query({
  name: "sourceListing",
  describe: (folder: string) => `listing the sources in ${folder}`,
  eager: true,
  cacheOnDisk: true,
  provide: (cx, folder) => {
    const { files, directories, symlinks } = cx.get(folderListing, folder);
    return [files.filter((name) => SOURCE_NAME.test(name)), directories, symlinks];
  },
});

export const config: Query<Project, Config> = query({
  name: "config",
  describe: (project) => `reading the configuration ${projectParts(project).configFile}`,
  provide: async (cx, project) => {
    // Another place has other parent folders to look in.
    cx.getAll(environment, ["root", "compiler"]);
    const { configFile, mode, flags } = projectParts(project);
    const checker = cx.service(Checker);
    const { paths } = checker.host.disk;
    const { config: parsed, commandLine, probes } = await parseProject(checker, configFile, flags);
    dependOnProbes(cx, probes);

    const forced = {
      disableSourceOfProjectReferenceRedirect: true,
      ...(mode === "check" && { noEmit: true }),
    };
    const overrides = { ...flagsAsJson(commandLine, flags), ...forced };
    const merged: Record<string, unknown> = {
      ...parsed?.options,
      ...commandLine?.options,
      ...forced,
    };
    for (const [name, value] of Object.entries(overrides)) if (value === null) delete merged[name];
    const convert = (errors: ParsedCommandLine["errors"] | undefined): Diagnostic[] =>
      (errors ?? []).map((raw) => portable(raw, checker.host.disk, (name) => paths.keyOf(name)));

    const program = {
      options: portableOptions(merged as Options, paths),
      rootFiles: (parsed?.fileNames ?? []).map((name) => paths.keyOf(name)),
      references: (parsed?.projectReferences ?? []).map(({ path, circular }) => ({
        path: paths.keyOf(path),
        circular: circular === true,
      })),
    };
    return {
      ...program,
      // The order of `paths` breaks ties, and a fingerprint does not see it.
      id: fingerprintOf([program, Object.keys(program.options.paths ?? {})]),
      exists: parsed !== undefined,
      overrides: portableOptions(overrides, paths),
      errors: convert(parsed?.errors).toSorted((a, b) => compareCodePoints(a.message, b.message)),
      flagErrors: convert(commandLine?.errors),
      beyondUs:
        TSC_ONLY.find((name) => merged[name]) ??
        commandLine?.fileNames?.[0] ??
        ((parsed?.raw as { contentMappers?: unknown } | undefined)?.contentMappers
          ? "contentMappers"
          : undefined),
    };
  },
});

/** All that bears on every answer of the checker. A new file leaves it green. */
export const options: Query<Project, Options & { compiler: string }> = query({
  name: "options",
  describe: (project) => `reading the options of ${projectParts(project).configFile}`,
  provide: (cx, project) => {
    const { pretty: _, ...relevant } = cx.get(config, project).options;
    return { ...relevant, compiler: cx.get(environment, "compiler") };
  },
});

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

function flagsAsJson(
  parsed: ParsedCommandLine | undefined,
  flags: readonly string[],
): Record<string, unknown> {
  const shortNames: Record<string, string> = { target: "-t", module: "-m" };
  const entries = Object.entries(parsed?.raw ?? {}).map(([name, raw]): [string, unknown] => {
    const value = raw === null ? null : ((parsed!.options as Record<string, unknown>)[name] ?? raw);
    if (name === "lib" && value)
      return [name, (value as string[]).map((file) => file.slice(4, -5))];
    if (typeof value !== "number") return [name, value];
    // The parser has turned the name of an enum member into its number.
    const spellings = [`--${name}`, `-${name}`, shortNames[name]].map((flag) =>
      flag?.toLowerCase(),
    );
    const written =
      flags[flags.findLastIndex((flag) => spellings.includes(flag.toLowerCase())) + 1];
    return [name, written === String(value) ? value : written];
  });
  return Object.fromEntries(entries);
}
