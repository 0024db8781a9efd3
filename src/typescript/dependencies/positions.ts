/**
 * The native checker sorts the members of a union by where they are declared, across files too, and
 * what it infers from a union can depend on that order. So a file's place in the program is part of
 * its surfaces. As within a file (`outline/source-order.ts`), only what has moved gets a new number.
 */
import type { Query } from "../../query/define.js";
import { numberInOrder } from "../outline/source-order.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { resolutions } from "../project/resolutions.js";

export const filePositions: Query<Project, ReadonlyMap<string, number>> = query({
  name: "filePositions",
  describe: () => "numbering the program's files",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    // Of two files that change places, the one with fewer importers is taken to have moved.
    const importers = new Map<string, number>();
    for (const { modules } of cx.getAll(
      resolutions,
      files.map((file) => [project, file] as const),
    ))
      for (const { files: targets } of modules.values())
        for (const target of targets) importers.set(target, (importers.get(target) ?? 0) + 1);
    const old = cx.previous(filePositions) ?? new Map();
    const numbers = numberInOrder(files, old, (file) => 1 + (importers.get(file) ?? 0));
    return new Map(files.map((file, i) => [file, numbers[i]!]));
  },
});

export const filePosition: Query<ProjectFile, number | undefined> = query({
  name: "filePosition",
  describe: ([, file]) => `finding the place of ${file} in the program`,
  provide: (cx, [project, file]) => cx.get(filePositions, project).get(file),
});
