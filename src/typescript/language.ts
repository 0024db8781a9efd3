/** TypeScript, as the daemon knows it. */
import { causeOf, describeWholeCheck } from "./causes.js";
import * as assumedTypes from "./dependencies/assumed-types.js";
import * as links from "./dependencies/links.js";
import * as madeNames from "./dependencies/made-names.js";
import * as members from "./dependencies/members.js";
import * as merges from "./dependencies/merges.js";
import * as naming from "./dependencies/naming.js";
import * as positions from "./dependencies/positions.js";
import * as quotedTypes from "./dependencies/quoted-types.js";
import * as quoting from "./dependencies/quoting.js";
import * as receivers from "./dependencies/receivers.js";
import * as stars from "./dependencies/stars.js";
import * as surfaces from "./dependencies/surfaces.js";
import * as units from "./dependencies/units.js";
import * as config from "./project/config.js";
import * as lookups from "./project/lookups.js";
import * as place from "./project/place.js";
import * as program from "./project/program.js";
import * as resolutions from "./project/resolutions.js";
import * as sources from "./project/sources.js";
import * as ties from "./project/ties.js";
import * as inferredTypes from "./stages/inferred-types.js";
import * as missingGlobals from "./stages/missing-globals.js";
import * as replay from "./stages/replay.js";
import * as results from "./stages/results.js";
import * as stages from "./stages/stages.js";
import { fileHash } from "../files/inputs.js";
import type { Language } from "../frontend/language.js";
import type { AnyQuery } from "../query/define.js";
import type { Installation } from "./compiler/installation.js";
import { locateCompiler, placesOfCompiler } from "./compiler/locate.js";
import { openCompiler } from "./compiler/open.js";
import type { Project, ProjectFile } from "./project/keys.js";
import { TypeScriptSession } from "./session.js";

const queries = [
  assumedTypes,
  links,
  madeNames,
  members,
  merges,
  naming,
  positions,
  quotedTypes,
  quoting,
  receivers,
  stars,
  surfaces,
  units,
  config,
  place,
  program,
  resolutions,
  sources,
  ties,
  lookups,
  inferredTypes,
  missingGlobals,
  replay,
  results,
  stages,
]
  .flatMap((module): unknown[] => Object.values(module))
  .filter(
    (value): value is AnyQuery => typeof value === "object" && value !== null && "isInput" in value,
  );

const TYPE_VIEWS: ReadonlySet<string> = new Set(["type", "called", "code"]);

export const typescript: Language = {
  name: "typescript",
  queries,
  checks: [stages.check],
  wholeCheck: {
    query: results.wholeProgram,
    describe: (engine, key) => describeWholeCheck(engine, key as Project),
  },
  historical: [sources.outline, positions.filePositions, madeNames.madeNames, lookups.lookupLink],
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
  derived: new Map<AnyQuery, AnyQuery | undefined>([
    [assumedTypes.assumedType, inferredTypes.inferredType],
    [madeNames.madeNames, undefined],
  ]),
  causeOf,
  locate: locateCompiler,
  placesOfCompiler,
  open: (host, toolchain) => new TypeScriptSession(host, openCompiler(toolchain as Installation)),
};

function declarationOf(query: string, key: unknown): string | undefined {
  const parts = key as string[];
  if (query === surfaces.declarationSurface.name && TYPE_VIEWS.has(parts[1]!))
    return `${parts[2]}#${parts[3]}`;
  return query === surfaces.memberSurface.name ? `${parts[1]}#${parts[2]}` : undefined;
}
