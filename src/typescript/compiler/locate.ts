/** Finds the native compiler: the project's own if it speaks our protocol, or else ours. */
import fs from "node:fs";
import path from "node:path";

export interface Compiler {
  readonly version: string;
  readonly executable: string;
  /** Differs whenever the executable does. */
  readonly identity: string;
  /** Why it is not the project's own. */
  readonly note: string | undefined;
}

/** The API is not yet stable from one minor version to the next. */
const COMPATIBLE = /^7\.1\.\d+$/;

/** @param ownFolder Any folder of regreen's package. */
export function locateCompiler(root: string, ownFolder: string): Compiler {
  const theirs = installedAt(root);
  if (theirs?.executable && COMPATIBLE.test(theirs.version)) return compiler(theirs, undefined);

  const ours = installedAt(ownFolder);
  if (!ours?.executable) {
    throw new Error(
      `TypeScript for ${process.platform}-${process.arch} is missing; reinstall regreen`,
    );
  }
  const reason = theirs
    ? `the project's ${theirs.version} is not a complete 7.1 release`
    : "the project has none installed";
  return compiler(ours, `using regreen's TypeScript ${ours.version}: ${reason}`);
}

interface Installed {
  readonly version: string;
  readonly executable: string | undefined;
}

function compiler({ version, executable = "" }: Installed, note: string | undefined): Compiler {
  const { size, mtimeMs, ino } = fs.statSync(executable);
  return {
    version,
    executable,
    identity: `${executable} ${version} ${size} ${mtimeMs} ${ino}`,
    note,
  };
}

function installedAt(start: string): Installed | undefined {
  const manifest = findUp(start, "typescript/package.json");
  if (manifest === undefined) return undefined;
  const name = process.platform === "win32" ? "tsc.exe" : "tsc";
  const binary = `@typescript/typescript-${process.platform}-${process.arch}/lib/${name}`;
  try {
    const { version } = JSON.parse(fs.readFileSync(manifest, "utf8"));
    return { version: String(version), executable: findUp(path.dirname(manifest), binary) };
  } catch {
    // An install is under way.
    return undefined;
  }
}

/** By hand, because `require.resolve` remembers answers that an install has since changed. */
function findUp(start: string, file: string): string | undefined {
  for (let folder = start; ; folder = path.dirname(folder)) {
    const candidate = path.join(folder, "node_modules", file);
    if (fs.existsSync(candidate)) return fs.realpathSync.native(candidate);
    if (folder === path.dirname(folder)) return undefined;
  }
}
