/** What the checker looks for on the disk, long after loading, when it must write a specifier itself. */
import path from "node:path";
import { Disk } from "../../files/disk.js";
import { fileText, pathKind, realPath } from "../../files/inputs.js";
import type { Context, Query } from "../../query/define.js";
import { foldersUpFrom } from "../compiler/packages.js";
import { locatedOptions, withoutBuilt } from "../compiler/portable.js";
import { options, sourceListing } from "./config.js";
import { isLibrary, type Project, query } from "./keys.js";
import { program } from "./program.js";

const { basename, dirname, join, relative } = path.posix;

const IS_PACKAGE = /(^|\/)node_modules\/(@[^/]+\/)?[^/]+$/;
const EXTENSIONS = "ts tsx d.ts js jsx cts d.cts cjs mts d.mts mjs json node".split(" ");

export const specifierHints: Query<Project, readonly string[]> = query({
  name: "specifierHints",
  describe: () => "looking for other ways to name the program's modules",
  provide: (cx, project) => {
    const { files, packageFiles } = cx.get(program, project);
    const { paths } = cx.service(Disk);
    const folders = files
      .filter((file) => basename(file).startsWith("index."))
      .map((file) => dirname(withoutBuilt(file)));
    // Under `paths`, a folder's name from their base is looked for in the current folder.
    const settings = locatedOptions(cx.get(options, project), paths);
    const base = settings.paths && (settings.baseUrl ?? settings.pathsBasePath);
    const fromBase = base
      ? folders.map((folder) => paths.keyOf(join(paths.root, relative(base, paths.pathOf(folder)))))
      : [];
    return [
      ...[...new Set([...folders, ...fromBase])].flatMap((folder) => namesakesOf(cx, folder)),
      ...packageFiles
        .filter((file) => !isLibrary(file))
        .flatMap((file) => linkedDependencies(cx, file)),
    ];
  },
});

/** `./dir/index` is shortened to `./dir` unless there is a file of that name. */
function namesakesOf(cx: Context, folder: string): string[] {
  if (basename(folder) === "." || basename(folder) === "..") return [];
  // A folder of packages is full of links, which every sweep would have to follow.
  if (IS_PACKAGE.test(folder)) {
    const candidates = EXTENSIONS.map((extension) => `${folder}.${extension}`);
    return candidates.filter((file) => cx.get(pathKind, file) === "file");
  }
  const names = cx
    .get(sourceListing, dirname(folder))
    .files.filter((name) => name.startsWith(`${basename(folder)}.`));
  return names.map((name) => join(dirname(folder), name));
}

/** A package that a manifest lists is named through its link, although no file imports it. */
function linkedDependencies(cx: Context, manifest: string): string[] {
  const { paths } = cx.service(Disk);
  const folders = Array.from(foldersUpFrom(dirname(paths.pathOf(manifest))), (folder) =>
    paths.keyOf(join(folder, "node_modules")),
  );
  const installed = folders.filter((folder) => cx.get(pathKind, folder) === "directory");
  return dependenciesIn(cx.get(fileText, manifest)).flatMap((name) => {
    const found = installed
      .map((folder) => join(folder, name))
      .find((key) => cx.get(pathKind, key) === "directory");
    return found === undefined || cx.get(realPath, found) === found
      ? []
      : [found, cx.get(realPath, found)];
  });
}

function dependenciesIn(manifest = ""): string[] {
  try {
    const { dependencies, peerDependencies, optionalDependencies } = JSON.parse(manifest);
    return Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
  } catch {
    return [];
  }
}
