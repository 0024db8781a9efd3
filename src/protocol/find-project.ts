/** Finds a project's configuration as tsc does. */
import fs from "node:fs";
import path from "node:path";

/** The working folder as the shell spells it, links included, which is how tsc prints it. */
export function workingFolder(): string {
  const real = process.cwd();
  const { PWD } = process.env;
  if (!PWD || PWD === real || !path.isAbsolute(PWD)) return real;
  const [a, b] = [PWD, real].map(statOf);
  return a && a.ino === b?.ino && a.dev === b.dev ? path.resolve(PWD) : real;
}

/** The file that `-p` names, or the nearest tsconfig.json at or above `cwd`. It may not exist. */
export function configFileFor(cwd: string, project: string | undefined): string {
  if (project !== undefined) {
    const named = path.resolve(cwd, project.replaceAll("\\", "/"));
    return isFolder(named) ? path.join(named, "tsconfig.json") : named;
  }
  for (let folder = cwd; ; folder = path.dirname(folder)) {
    const candidate = path.join(folder, "tsconfig.json");
    if (isFile(candidate)) return candidate;
    if (folder === path.dirname(folder)) return path.join(cwd, "tsconfig.json");
  }
}

/** For the words after `-b`, which goes by their spelling alone and does not look upwards. */
export function configFilesOfBuild(cwd: string, projects: readonly string[]): string[] {
  return (projects.length > 0 ? projects : ["."]).map((project) => {
    const named = path.resolve(cwd, project.replaceAll("\\", "/"));
    return named.endsWith(".json") ? named : path.join(named, "tsconfig.json");
  });
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() === true;
}

export function isFolder(file: string): boolean {
  return statOf(file)?.isDirectory() === true;
}

function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
