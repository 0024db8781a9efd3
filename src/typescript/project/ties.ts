/** What ties a program, and its outputs, to their place. See place.ts. */
import path from "node:path";
import { Disk } from "../../files/disk.js";
import { fileText } from "../../files/inputs.js";
import type { Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDefaultLibrary, withoutBuilt } from "../compiler/portable.js";
import type { Options } from "../compiler/settings.js";
import {
  climbOf,
  climbOfFile,
  climbOfManifest,
  climbOfName,
  climbOfProbe,
  climbOfSpecifier,
  highest,
} from "./climbs.js";
import { config, options } from "./config.js";
import { type Project, query } from "./keys.js";
import { place, type Ties, tiesAt } from "./place.js";
import { load, program } from "./program.js";
import { requestsOf } from "./resolutions.js";
import { imports } from "./sources.js";

const JSX_DEVELOPMENT = 5;

export const programTies: Query<Project, Ties> = query({
  name: "programTies",
  describe: () => "finding the paths that leave the project",
  provide: async (cx, project) => {
    cx.get(load, project);
    const settings = cx.get(options, project);
    const files = cx.get(program, project).files.filter((file) => !isDefaultLibrary(file));
    const ofSources = cx.getAll(imports, files).flatMap((header, i) => {
      const file = withoutBuilt(files[i]!);
      return [
        climbOfFile(file),
        ...requestsOf(file, header, settings).map(({ specifier }) =>
          climbOfSpecifier(file, specifier),
        ),
        ...header.referenced.map(({ kind, target }) =>
          kind === "path"
            ? climbOf(path.posix.dirname(file), target)
            : Math.max(climbOfSpecifier(file, target), climbOfName(target)),
        ),
      ];
    });
    const { probes } = await cx.service(Checker).observedProgram(project);
    const manifests = [...probes.reads].flatMap(([key, hash]) =>
      hash && path.posix.basename(key) === "package.json" ? [key] : [],
    );
    const ofManifests = await Promise.all(manifests.map((file) => cx.fetch(manifestClimb, file)));
    const { root } = cx.service(Disk).paths;
    const ofProbes = Array.from(probes.kinds.keys(), (key) => climbOfProbe(key, root));
    return tiesAt(cx, highest([...ofSources, ...ofManifests, ...ofProbes]));
  },
});

export const manifestClimb: Query<string, number> = query({
  name: "manifestClimb",
  describe: (file) => `reading the paths in ${file}`,
  provide: (cx, file) => climbOfManifest(file, cx.get(fileText, file) ?? ""),
});

/** The folders' names show in an output's path and in its source map. All of them may under `mapRoot`, and in JSX for development. */
export const outputTies: Query<Project, unknown> = query({
  name: "outputTies",
  describe: () => "finding what the outputs show of the project's place",
  provide: (cx, project) => {
    const { jsx, mapRoot } = cx.get(options, project) as Options & { mapRoot?: string };
    return [
      cx.get(config, project).ties.names,
      cx.get(programTies, project).names,
      (jsx === JSX_DEVELOPMENT || mapRoot !== undefined) && cx.get(place, null),
    ];
  },
});
