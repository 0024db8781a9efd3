/**
 * Checks a project in one piece, step by step as tsc does. This is for the errors that no single
 * file owns: conflicting options, files that may not be in the program, missing global types. They
 * point into tsconfig.json or explain why a file was included, which only a program that was opened
 * from its configuration can do.
 */
import { decodeText } from "../../../files/text.js";
import type { Observed, WholeProgram } from "../compiler.js";
import { locatedOptions } from "../portable.js";
import { Probes } from "../probes.js";
import { sortDiagnostics } from "../rules.js";
import type { ProgramSpec } from "../settings.js";
import { LINE_BREAK, outputOf, type RawDiagnostic } from "./convert.js";
import type { ObservedProcess } from "./file-system.js";
import type { NativeSettings } from "./parse-project.js";
import { NativeProgram } from "./program.js";
import { NATIVE_RULES } from "./rules.js";

/** tsc misses these before it checks any file, and they then hide all other errors. */
const MISSED_AT_ONCE =
  "Array Boolean CallableFunction Function IArguments NewableFunction Number Object RegExp String".split(
    " ",
  );

export async function checkWholeProgram(
  checker: ObservedProcess,
  spec: ProgramSpec,
): Promise<Observed<WholeProgram>> {
  const { host } = checker;
  const {
    project: { configFile },
    settings,
    built,
  } = spec;
  const { options, overrides, errors } = settings as NativeSettings;
  const configPath = host.disk.paths.pathOf(configFile);
  const patch = patchConfig(
    decodeText(host.disk.read(configFile)!),
    locatedOptions(overrides, host.disk.paths),
  );
  const probes = new Probes();
  const program = await checker.observed(
    { probes, built, sendTexts: false },
    async (connection) => {
      const { snapshot, projects } = await connection.request("createSnapshot", {
        openProjects: [configPath],
        fileSystem: { kind: "layer", files: { [configPath]: patch.text } },
      });
      return new NativeProgram(
        connection,
        { snapshot, project: projects[0]!.handle },
        probes,
        spec,
        host,
      );
    },
  );

  const { connection, handle } = program;
  const found: RawDiagnostic[] = [];
  const add = (diagnostics: readonly RawDiagnostic[] | null): void => {
    for (const diagnostic of diagnostics ?? []) found.push(diagnostic);
  };
  try {
    add(await connection.request("getSyntacticDiagnostics", handle));
    if (found.length === 0) {
      add(await connection.request("getProgramDiagnostics", handle));
      const files = await program.files();
      if (files.length > 0 && !files.some((file) => file.endsWith("/lib.es5.d.ts"))) {
        const globals = (await connection.request("getGlobalDiagnostics", handle)) ?? [];
        add(
          globals.filter(({ text }) => MISSED_AT_ONCE.some((name) => text.includes(`'${name}'`))),
        );
      }
    }
    if (found.length === 0) {
      // Without a list, the API does not take them in the program's order, as tsc does.
      const files = (await connection.request("getSourceFileNames", handle)) ?? [];
      host.countChecked(files.length);
      add(await connection.request("getSemanticDiagnostics", { ...handle, files }));
      add(await connection.request("getGlobalDiagnostics", handle));
    }
    const declares = options.declaration || options.composite;
    if (found.length === 0 && declares && (options.noEmit || options.noEmitOnError)) {
      add(await connection.request("getDeclarationDiagnostics", handle));
    }

    const blocked = Boolean(
      options.noEmitOnError && !options.noEmit && (found.length > 0 || errors.length > 0),
    );
    const emitted =
      options.noEmit || blocked ? undefined : await connection.request("emitToString", handle);
    add(emitted?.diagnostics ?? null);
    const outputs = emitted && (emitted.outputFiles ?? []).map((raw) => outputOf(raw, host.disk));
    const converted = found.map((raw) => program.convert(unpatched(raw, configPath, patch)));
    const emitSkipped = blocked || !!emitted?.emitSkipped;
    const result = {
      diagnostics: sortDiagnostics([...errors, ...converted], NATIVE_RULES, host.disk.paths),
      outputs: options.noEmitOnError && emitSkipped ? undefined : outputs,
      emitSkipped,
    };
    return { result, probes };
  } finally {
    connection.request("release", { snapshot: handle.snapshot }).catch(() => {});
  }
}

interface Patch {
  readonly original: string;
  readonly text: string;
  /** Where the added text begins. */
  readonly at: number;
}

/** A second "compilerOptions" at the very end merges into the first, and moves nothing before it. */
function patchConfig(original: string, overrides: object): Patch {
  const added = `"compilerOptions":${JSON.stringify(overrides)}`;
  let [depth, last] = [0, ""];
  for (const { 0: token, index } of original.matchAll(
    /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|\S/g,
  )) {
    if (token.length > 1 && token.startsWith("/")) continue;
    if (token === "{") depth++;
    if (token === "}" && --depth === 0) {
      const comma = last === "{" || last === "," ? "" : ",";
      return {
        original,
        text: original.slice(0, index) + comma + added + original.slice(index),
        at: index,
      };
    }
    last = token;
  }
  const end = last === "" ? `\n{${added}}` : `\n${"}".repeat(Math.max(0, depth - 1))},${added}}`;
  return { original, text: original + end, at: original.length };
}

function unpatched(raw: RawDiagnostic, configPath: string, patch: Patch): RawDiagnostic {
  const relatedInformation = raw.relatedInformation
    ?.map((related) => unpatched(related, configPath, patch))
    .filter((related, i) => related.fileName === raw.relatedInformation![i]!.fileName);
  if (raw.fileName !== configPath) return { ...raw, relatedInformation };
  if (raw.pos >= patch.at) return { ...raw, relatedInformation, fileName: undefined };
  const lines = patch.original.split(LINE_BREAK);
  const sourceLines = raw.sourceLines?.map(({ line }) => ({ line, text: lines[line] ?? "" }));
  return { ...raw, relatedInformation, sourceLines };
}
