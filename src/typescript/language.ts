/** TypeScript, as the daemon knows it. */
import type { Language } from "../daemon/frontend.js";
import { fileHash } from "../files/inputs.js";
import type { AnyQuery } from "../query/define.js";
import type { Installation } from "./compiler/installation.js";
import { locateCompiler } from "./compiler/locate.js";
import { openCompiler } from "./compiler/open.js";
import * as config from "./queries/config.js";
import type { ProjectFile } from "./queries/define.js";
import * as inferred from "./queries/inferred.js";
import * as links from "./queries/links.js";
import * as merges from "./queries/merges.js";
import * as modules from "./queries/modules.js";
import * as program from "./queries/program.js";
import * as quoting from "./queries/quoting.js";
import * as replay from "./queries/replay.js";
import * as results from "./queries/results.js";
import * as sources from "./queries/sources.js";
import * as stages from "./queries/stages.js";
import * as surfaces from "./queries/surfaces.js";
import * as uses from "./queries/uses.js";
import { TypeScriptSession } from "./session.js";

const queries = [
  config,
  inferred,
  links,
  merges,
  modules,
  program,
  quoting,
  replay,
  results,
  sources,
  stages,
  surfaces,
  uses,
]
  .flatMap((module): unknown[] => Object.values(module))
  .filter(
    (value): value is AnyQuery => typeof value === "object" && value !== null && "isInput" in value,
  );

export const typescript: Language = {
  name: "typescript",
  queries,
  checks: [stages.check],
  historical: [sources.outline],
  fileOf: (key) => (key as ProjectFile)[1],
  isOrigin: (query, key, file, name) => {
    const declaration = declarationOf(query, key);
    if (name !== undefined) return declaration === `${file}#${name}`;
    const isModule = query === surfaces.moduleSurface.name && (key as string[])[2] === file;
    return (
      isModule ||
      declaration?.startsWith(`${file}#`) === true ||
      (query === fileHash.name && key === file)
    );
  },
  declares: (engine, file, name) => engine.get(sources.outline, file).declarations.has(name),
  declarationOf,
  locate: locateCompiler,
  open: (host, toolchain) => new TypeScriptSession(host, openCompiler(toolchain as Installation)),
};

function declarationOf(query: string, key: unknown): string | undefined {
  const parts = key as string[];
  if (query === surfaces.declarationSurface.name && parts[1] === "type")
    return `${parts[2]}#${parts[3]}`;
  return query === surfaces.memberSurface.name ? `${parts[1]}#${parts[2]}` : undefined;
}
