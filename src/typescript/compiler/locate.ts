/** Finds the compiler that the project's `tsc` would run, or the one that the user has chosen. */
import fs from "node:fs";
import path from "node:path";
import { realPathOf, stampOf, withSlashes } from "../../files/observe.js";
import type { Toolchain } from "../../frontend/language.js";
import { BUILT_FOLDER } from "../../package-info.js";
import {
  EXECUTABLE,
  inspectCommand,
  inspectPackage,
  type Installation,
  PLATFORM_PACKAGE,
} from "./installation.js";
import { findUp, foldersUpFrom, manifestIn } from "./packages.js";
import { plugAndPlayAt } from "./plug-and-play.js";

export const BUNDLED = "bundled";
/** Each shows that a folder has a compiler installed. */
const SIGNS = [
  ".pnp.cjs",
  ".pnp.js",
  ".pnp.data.json",
  "node_modules/.bin/tsc",
  "node_modules/typescript/package.json",
  "node_modules/typescript/bin/tsc",
  `node_modules/${PLATFORM_PACKAGE}/lib/${EXECUTABLE}`,
];

/** @param choice "bundled", an absolute path, or undefined for the project's own. */
export function locateCompiler(root: string, choice: string | undefined): Installation {
  if (choice === BUNDLED) return bundled();
  if (choice !== undefined) return chosen(choice);
  const found = installedFor(realPathOf(root));
  if (typeof found === "string") {
    const ours = bundled();
    return { ...ours, note: `using regreen's TypeScript ${ours.version}: ${found}` };
  }
  refuseForeign(found);
  return found;
}

/** Where `locateCompiler` looks, and what it has found. */
export function placesOfCompiler(
  root: string,
  choice: string | undefined,
  found: Toolchain | undefined,
): string[] {
  const folders = choice === undefined ? [...foldersUpFrom(realPathOf(root))] : [];
  return [
    ...folders.flatMap((folder) => SIGNS.map((name) => path.join(folder, name))),
    ...(choice === undefined || choice === BUNDLED ? [] : [choice, `${choice}/package.json`]),
    ...((found as Installation | undefined)?.files ?? []),
  ].map(withSlashes);
}

function bundled(): Installation {
  const folder = findUp(BUILT_FOLDER, "typescript");
  const ours = folder === undefined ? undefined : inspectPackage(folder);
  if (ours !== undefined) return ours;
  throw new Error(
    `TypeScript for ${process.platform}-${process.arch} is missing; reinstall regreen`,
  );
}

/** The package's folder, its `lib` or `bin`, or any command. */
function chosen(choice: string): Installation {
  const { kind } = stampOf(choice);
  if (kind === "file") return inspectCommand(choice);
  const real = realPathOf(choice);
  const folder =
    /^(lib|bin)$/.test(path.basename(real)) && !manifestIn(real) ? path.dirname(real) : real;
  const found = kind === null ? undefined : inspectPackage(folder);
  if (found !== undefined) return found;
  throw new Error(
    `there is no TypeScript at ${choice}; --typescript and REGREEN_TYPESCRIPT take "${BUNDLED}", ` +
      "the folder of a typescript package, or a tsc",
  );
}

/** Gives the reason if there is none. A package counts without its command: an install may link none. */
function installedFor(root: string): Installation | string {
  for (const folder of foldersUpFrom(root)) {
    const command = path.join(folder, "node_modules/.bin/tsc");
    const found =
      plugAndPlayAt(folder, root) ?? (stampOf(command).isRegular && inspectCommand(command));
    if (found) return found;
  }
  const folder = findUp(root, "typescript");
  if (folder === undefined) return "the project has none installed";
  return inspectPackage(folder) ?? `the project's ${manifestIn(folder)?.version} has no tsc`;
}

/** Anyone can put a node_modules into a shared folder such as /tmp, and we would run what is in it. */
function refuseForeign({ files, path: where }: Installation): void {
  const user = process.geteuid?.();
  if (user === undefined) return;
  for (const file of files) {
    const owner = fs.lstatSync(file, { throwIfNoEntry: false })?.uid ?? 0;
    if (owner === user || owner === 0) continue;
    throw new Error(
      `${file} belongs to another user (uid ${owner}), so regreen will not run it unasked; ` +
        `pass --typescript ${where} if you trust it, or --typescript ${BUNDLED}`,
    );
  }
}
