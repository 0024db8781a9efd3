/** Has the checker read a configuration file and a command line. */
import type { ParsedCommandLine } from "typescript/proto";
import { compareCodePoints } from "../../../files/observe.js";
import type { Diagnostic } from "../../../query/define.js";
import type { Observed } from "../compiler.js";
import { portableMessage, portableOptions } from "../portable.js";
import { Probes } from "../probes.js";
import { countNamedRoots, type Options, type ProjectParts, type Settings } from "../settings.js";
import { errorsOfBuildFlags } from "./build-flags.js";
import { portable, type RawDiagnostic } from "./convert.js";
import type { ObservedProcess } from "./file-system.js";

export interface NativeSettings extends Settings {
  /** The options that do not come from the file, as they would be written in it. */
  readonly overrides: Readonly<Record<string, unknown>>;
}

export async function readConfig(
  checker: ObservedProcess,
  executable: string,
  { configFile, mode, flags }: ProjectParts,
): Promise<Observed<Settings>> {
  const { disk } = checker.host;
  const { paths } = disk;
  const { config: parsed, commandLine, probes } = await parseProject(checker, configFile, flags);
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
    (errors ?? []).map((raw) => portable(raw, disk, (name) => paths.keyOf(name)));
  const message = portableMessage(`File '${paths.pathOf(configFile)}' not found.`, paths);
  const hasMappers = (parsed?.raw as { contentMappers?: unknown } | undefined)?.contentMappers;
  // Through the API, a program reads the configurations of its references without the flags.
  const overridesReferences =
    mode === "references" &&
    "noEmit" in overrides &&
    Boolean(parsed?.fileNames?.length && parsed.projectReferences?.length);

  const result: NativeSettings = {
    exists: parsed !== undefined,
    options: portableOptions(merged as Options, paths),
    overrides: portableOptions(overrides, paths),
    rootFiles: (parsed?.fileNames ?? []).map((name) => paths.keyOf(name)),
    namedRoots: countNamedRoots(parsed?.raw, paths.pathOf(configFile)),
    references: (parsed?.projectReferences ?? []).map(({ path, circular }) => ({
      path: paths.keyOf(path),
      circular: circular === true,
    })),
    errors: parsed
      ? convert(parsed.errors).toSorted((a, b) => compareCodePoints(a.message, b.message))
      : [{ message, code: 6053, category: "error", source: "TS" }],
    flagErrors:
      mode === "references" && flags.length > 0
        ? await errorsOfBuildFlags(executable, flags, paths.root)
        : convert(commandLine?.errors),
    beyondUs:
      commandLine?.fileNames?.[0] ??
      ["watch", "project"].find((name) => (commandLine?.raw as Record<string, unknown>)?.[name]) ??
      (hasMappers ? "contentMappers" : lostOrder(merged)) ??
      (overridesReferences ? "--noEmit for the projects that another refers to" : undefined),
  };
  return { result, probes };
}

/** The first of `paths` that fits names a module in a type, and an object puts keys that are numbers first. */
function lostOrder({ paths }: Record<string, unknown>): string | undefined {
  const keys = Object.keys(paths ?? {});
  const isLost = keys.length > 1 && keys.some((key) => /^(0|[1-9]\d*)$/.test(key));
  return isLost ? "a key of paths that is a number" : undefined;
}

interface ParsedProject {
  /** Undefined if the file cannot be read. */
  readonly config: ParsedCommandLine | undefined;
  readonly commandLine: ParsedCommandLine | undefined;
  readonly probes: Probes;
}

async function parseProject(
  checker: ObservedProcess,
  configFile: string,
  flags: readonly string[],
): Promise<ParsedProject> {
  const { disk } = checker.host;
  const probes = new Probes();
  const file = disk.paths.pathOf(configFile);
  const hash = disk.hash(configFile);
  probes.reads.set(configFile, hash);
  const [config, json, commandLine] = await checker.observed(
    { probes, built: new Map(), sendTexts: true },
    async (connection) =>
      [
        hash === null ? undefined : await connection.request("parseConfigFile", { file }),
        hash === null ? undefined : await connection.request("readConfigFile", { file }),
        flags.length > 0
          ? await connection.request("parseCommandLine", { commandLine: flags })
          : undefined,
      ] as const,
  );
  if (!json?.error) return { config, commandLine, probes };
  return { config: { ...config!, errors: await allErrorsOf(checker, file) }, commandLine, probes };
}

/** `parseConfigFile` leaves out the file's own syntax errors. Only an opened project lists them all. */
function allErrorsOf(checker: ObservedProcess, file: string): Promise<RawDiagnostic[]> {
  const view = { probes: new Probes(), built: new Map(), sendTexts: false };
  return checker.observed(view, async (connection) => {
    const { snapshot, projects } = await connection.request("createSnapshot", {
      openProjects: [file],
    });
    const handle = { snapshot, project: projects[0]!.handle };
    const errors = await connection.request("getConfigFileParsingDiagnostics", handle);
    await connection.request("release", { snapshot });
    return errors ?? [];
  });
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
