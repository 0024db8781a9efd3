/** Tells what an installed compiler is, and whether regreen can work with it. It runs none of its code. */
import fs from "node:fs";
import path from "node:path";
import { realPathOf, stampOf, stampText } from "../../files/observe.js";
import type { Toolchain } from "../../frontend/language.js";
import { findUp, headOf, manifestIn } from "./packages.js";
import { CODE_FILES, codeHashOf, releaseWith } from "./releases.js";

export interface Installation extends Toolchain {
  /** The program and the arguments that run its `tsc`. */
  readonly command: readonly [string, ...string[]];
  /** What would run, or leads to it. */
  readonly files: readonly string[];
  /** Whether its `tsc` takes the working folder as the shell spells it, links included. */
  readonly followsShell: boolean;
  /** Undefined if regreen cannot work with it. */
  readonly api: NativeApi | JsApi | undefined;
}

export interface NativeApi {
  readonly kind: "native";
  readonly executable: string;
  readonly libFolder: string;
}

export interface JsApi {
  readonly kind: "js";
  readonly libFolder: string;
}

/** The API is not yet stable from one minor version to the next. */
const NATIVE = /^7\.1\.\d+$/;
const JS = /^[56]\./;
export const PLATFORM_PACKAGE: string = `@typescript/typescript-${process.platform}-${process.arch}`;
export const EXECUTABLE: string = process.platform === "win32" ? "tsc.exe" : "tsc";
/** The last line of a launcher that pnpm, or npm on Windows, has written. */
const SHIM_LINE =
  /^\s*exec (?:node|"\$basedir\/node(?:\.exe)?"|node\.exe) +"\$basedir(?:_win)?\/([^"$]+)" "\$@"\s*$/;

/** Hashing a compiler takes longer than a check without changes. */
const verdicts = new Map<string, Installation>();

/** For a `tsc` command: a link to a package's own, a package manager's shim, or anything else. */
export function inspectCommand(command: string): Installation {
  const real = realPathOf(command);
  const head = headOf(real);
  const target = shimTarget(real, head) ?? real;
  const folder = path.dirname(path.dirname(target));
  const name = path.relative(folder, target).replaceAll("\\", "/");
  const manifest = manifestIn(folder);
  const found =
    manifest?.name === PLATFORM_PACKAGE && name === `lib/${EXECUTABLE}`
      ? nativeInstallation(String(manifest.version), folder, target, [])
      : /^(bin\/tsc6?|lib\/(tsc|typescript)\.js)$/.test(name) && inspectPackage(folder);
  if (found) return { ...found, files: [command, real, ...found.files] };

  return uncachedInstallation({
    version: "unknown",
    path: command,
    files: [command, real],
    command: /^#!.*\bnode\s*\n/.test(head) ? [process.execPath, real] : [command],
    reason: `${command} is not the tsc of a TypeScript package`,
  });
}

/** Undefined unless the folder holds a TypeScript with a `tsc`. */
export function inspectPackage(folder: string): Installation | undefined {
  const manifest = manifestIn(folder);
  if (manifest === undefined) return undefined;
  const { name = "typescript", version = "unknown" } = manifest;
  // It only passes on the last JavaScript release, for use beside a native one.
  const wrapped = name === "@typescript/typescript6" && findUp(folder, "@typescript/old");
  if (wrapped) return inspectPackage(wrapped);
  if (name !== "typescript") return undefined;

  const files = [folder, ...["package.json", ...CODE_FILES].map((file) => path.join(folder, file))];
  const platform = NATIVE.test(version) ? findUp(folder, PLATFORM_PACKAGE) : undefined;
  const executable = platform && path.join(platform, "lib", EXECUTABLE);
  if (executable && stampOf(executable).isRegular)
    return nativeInstallation(version, folder, executable, files);
  if (!stampOf(path.join(folder, "bin/tsc")).isRegular) return undefined;
  return remembered(files, (identity) => jsInstallation(version, folder, files, identity));
}

export function uncachedInstallation({
  reason,
  ...facts
}: Pick<Installation, "version" | "path" | "files" | "command"> & {
  reason: string;
}): Installation {
  return { ...facts, identity: facts.path, uncached: reason, followsShell: true, api: undefined };
}

function nativeInstallation(
  version: string,
  folder: string,
  executable: string,
  launchers: readonly string[],
): Installation {
  const libFolder = path.dirname(executable);
  const files = [...launchers, libFolder, executable];
  return remembered(files, (identity) => {
    const facts = { version, path: folder, files };
    const hasLauncher = launchers.length > 0 && stampOf(path.join(folder, "bin/tsc")).isRegular;
    // Tools that swap the executable keep the old one beside it, or put a script in its place.
    const isPatched =
      (hasLauncher && releaseWith(codeHashOf(folder), version) === "patched") ||
      fs.readdirSync(libFolder).some((name) => /^tsc.*\.(orig|bak)/.test(name)) ||
      headOf(executable).startsWith("#!");
    if (NATIVE.test(version) && !isPatched) {
      const api = { kind: "native", executable, libFolder } as const;
      return { ...facts, identity, command: [executable], followsShell: true, api };
    }
    return uncachedInstallation({
      ...facts,
      command: hasLauncher ? [process.execPath, path.join(folder, "bin/tsc")] : [executable],
      reason: isPatched ? patched(version) : unsupported(version),
    });
  });
}

function jsInstallation(
  version: string,
  folder: string,
  files: readonly string[],
  identity: string,
): Installation {
  const command = [process.execPath, path.join(folder, "bin/tsc")] as const;
  const facts = { version, path: folder, files, command };
  if (!JS.test(version)) {
    const reason = NATIVE.test(version)
      ? `TypeScript ${version} lacks its package ${PLATFORM_PACKAGE}`
      : unsupported(version);
    return uncachedInstallation({ ...facts, reason });
  }
  const release = releaseWith(codeHashOf(folder), version);
  if (release === "patched") return uncachedInstallation({ ...facts, reason: patched(version) });
  if (release === "unknown") {
    const reason = `regreen does not know the release ${version} of TypeScript`;
    return uncachedInstallation({ ...facts, reason });
  }
  const api = { kind: "js", libFolder: path.join(folder, "lib") } as const;
  return { ...facts, ...release, identity, followsShell: false, api };
}

function remembered(
  files: readonly string[],
  inspect: (identity: string) => Installation,
): Installation {
  const stamps = files.map((file) => stampOf(file)).filter(({ isRegular }) => isRegular);
  const identity = `${files.join(" ")} ${stamps.map(stampText).join("")}`;
  if (!verdicts.has(identity)) verdicts.set(identity, inspect(identity));
  return verdicts.get(identity)!;
}

/** Undefined unless every way through the script runs one file, with the arguments as they came. */
function shimTarget(script: string, text: string): string | undefined {
  const lines = text.split("\n").filter((line) => /^\s*exec\b/.test(line));
  const [target, ...others] = new Set(lines.map((line) => SHIM_LINE.exec(line)?.[1]));
  if (target === undefined || others.length > 0) return undefined;
  return realPathOf(path.resolve(path.dirname(script), target));
}

const patched = (version: string): string => `this TypeScript ${version} has been patched`;
const unsupported = (version: string): string =>
  `regreen works with TypeScript 5.0 to 6.x and 7.1, and this is ${version}`;
