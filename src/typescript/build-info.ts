/** Finds the .tsbuildinfo files in which tsc may have noted what some outputs hold. */
import path from "node:path";
import { bytesOf, listingOf, stampOf } from "../files/observe.js";
import { locatedOptions } from "./compiler/portable.js";
import { config } from "./project/config.js";
import { type Project, projectKey, projectParts } from "./project/keys.js";
import type { GraphRun } from "./publish.js";

/** With and without the flags, and whether or not the project is incremental: a later tsc may have other flags. */
export async function buildInfoOf(
  { engine, paths }: GraphRun,
  project: Project,
): Promise<string[]> {
  const files = new Set<string>();
  for (const variant of [project, projectKey({ ...projectParts(project), flags: [] })]) {
    const { options } = await engine.fetch(config, variant);
    const configPath = paths.pathOf(projectParts(project).configFile);
    files.add(path.resolve(buildInfoFile(locatedOptions(options, paths), configPath)));
  }
  return [...files];
}

function buildInfoFile(
  options: { tsBuildInfoFile?: string; outFile?: string; outDir?: string; rootDir?: string },
  configPath: string,
): string {
  const { tsBuildInfoFile, outFile, outDir, rootDir = path.dirname(configPath) } = options;
  const beside =
    outFile || (outDir ? path.join(outDir, path.relative(rootDir, configPath)) : configPath);
  return tsBuildInfoFile || `${beside.replace(/\.(json|[cm]?jsx?)$/, "")}.tsbuildinfo`;
}

/** Those of other projects. One of them may have taken a source over, and tsc may have built it since. */
export class Neighbours {
  private readonly byFolder = new Map<string, Map<string, string>>();

  constructor(private readonly root: string) {}

  /** Those in the folders above an output that name a source like it. */
  thatMayClaim(output: string): string[] {
    const stem = `/${path.basename(output).replace(/(\.d)?\.\w+(\.map)?$/, "")}.`.toLowerCase();
    const found: string[] = [];
    for (let folder = path.dirname(output); ; folder = path.dirname(folder)) {
      for (const [file, text] of this.within(folder)) if (text.includes(stem)) found.push(file);
      if (`${this.root}/`.startsWith(`${folder}/`) || folder === path.dirname(folder)) return found;
    }
  }

  private within(folder: string): Map<string, string> {
    if (!this.byFolder.has(folder)) {
      const files = listingOf(folder)
        .files.filter((name) => name.endsWith(".tsbuildinfo"))
        .map((name) => `${folder}/${name}`);
      const textOf = (file: string): string => String(bytesOf(file, stampOf(file)) ?? "");
      this.byFolder.set(folder, new Map(files.map((file) => [file, textOf(file).toLowerCase()])));
    }
    return this.byFolder.get(folder)!;
  }
}
