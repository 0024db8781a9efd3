/** How the disk would look to the projects downstream, after a clean build of one project. */
import path from "node:path";
import { hashOf } from "../depgraph/fingerprint.js";
import type { Disk } from "../files/disk.js";
import { inRealFolder } from "./compiler/built-files.js";
import { isDeclarationFile, locatedOptions } from "./compiler/portable.js";
import type { Settings } from "./compiler/settings.js";
import type { PendingOutput } from "./project-run.js";

export interface Build {
  readonly settings: Settings;
  readonly outputs: readonly PendingOutput[];
  /** What earlier builds have written: the hash of each file. */
  readonly written: ReadonlyMap<string, string>;
}

/** Files have the keys of where they really lie. */
export interface Leavings {
  /** The outputs that an import can lead to. */
  readonly visible: readonly PendingOutput[];
  /** What may be on the disk from an earlier build, and would not be there. */
  readonly outdated: readonly string[];
}

const JAVASCRIPT = /\.([cm]?)jsx?$/;
const SOURCE = /\.([cm]?)[jt]sx?$/;
const UNREAD = { hash: hashOf(""), text: async (): Promise<string> => "" };

const usualBySettings = new WeakMap<Settings, ReadonlySet<string>>();

/** @param readsJavaScript If not, such a file only has to be there, and an edit to it changes nothing. */
export function leavingsOf(build: Build, disk: Disk, readsJavaScript: boolean): Leavings {
  const current = new Set(build.outputs.map(({ file }) => file));
  const visible = build.outputs
    .filter(({ file }) => canBeFound(file))
    .map((output): PendingOutput => {
      const { file, isLossy } = output;
      const { hash, text } = !readsJavaScript && JAVASCRIPT.test(file) ? UNREAD : output;
      const isDoubtful = output.isDoubtful || !isDeclarationFile(file);
      return { file: realKey(file, disk), hash, isLossy, isDoubtful, text };
    });
  const withheld = [...(isWhole(build) ? [] : usualOutputs(build.settings, disk))]
    .filter((file) => !current.has(file) && canBeFound(file))
    .map((file) => realKey(file, disk));
  return { visible, outdated: [...leftOver(build.written, current, disk), ...withheld] };
}

/**
 * What a project would find of its own, as through `imports`, although the next build removes it. Where
 * its usual outputs cannot be told, that is taken to be all that it wrote: a clean build begins with none.
 */
export function ownLeftOver({ settings, written }: Omit<Build, "outputs">, disk: Disk): string[] {
  if (written.size === 0 || settings.options.noEmit) return [];
  return leftOver(written, usualOutputs(settings, disk), disk);
}

function leftOver(written: Build["written"], current: ReadonlySet<string>, disk: Disk): string[] {
  const files: string[] = [];
  for (const [file, hash] of written) {
    if (!current.has(file) && canBeFound(file) && disk.hash(file) === hash)
      files.push(realKey(file, disk));
  }
  return files;
}

/** Even JavaScript beside its declarations: `paths`, a link or a reference may name that very file. */
function canBeFound(file: string): boolean {
  return JAVASCRIPT.test(file) || isDeclarationFile(file) || file.endsWith(".json");
}

function realKey(file: string, disk: Disk): string {
  return inRealFolder(file, (folder) => disk.realPath(folder));
}

/** Whether each source has had its declarations written. */
function isWhole({ settings, outputs }: Build): boolean {
  const sources = settings.rootFiles.filter(
    (file) => SOURCE.test(file) && !isDeclarationFile(file),
  );
  return outputs.filter(({ file }) => isDeclarationFile(file)).length >= (sources.length || 1);
}

/** What a project writes when it has no errors. tsc may have done so before. */
function usualOutputs(settings: Settings, disk: Disk): ReadonlySet<string> {
  if (!usualBySettings.has(settings))
    usualBySettings.set(settings, new Set(listUsualOutputs(settings, disk)));
  return usualBySettings.get(settings)!;
}

function listUsualOutputs({ options: portable, rootFiles }: Settings, { paths }: Disk): string[] {
  const options = locatedOptions(portable, paths) as Settings["options"] & { outFile?: string };
  // Otherwise the folder that its outputs mirror depends on all the files of its program.
  if (!(options.composite || options.rootDir) || options.noEmit) return [];
  const declares = options.composite || options.declaration;
  const { outFile, configFilePath, rootDir = path.dirname(configFilePath!) } = options;
  if (outFile)
    return [outFile, `${outFile.replace(JAVASCRIPT, "")}.d.ts`].map((file) => paths.keyOf(file));
  const { outDir = rootDir, declarationDir = outDir, emitDeclarationOnly } = options;
  const sources = new Set(rootFiles);
  return rootFiles
    .filter((file) => !isDeclarationFile(file))
    .flatMap((file) => {
      const name = path.relative(rootDir, paths.pathOf(file));
      const declarations = declares && SOURCE.test(name) ? [name.replace(SOURCE, ".d.$1ts")] : [];
      const extensions = name.endsWith("x") ? [".js", ".jsx"] : [".$1js"];
      const code = emitDeclarationOnly ? [] : extensions.map((to) => name.replace(SOURCE, to));
      return [
        ...declarations.map((output) => path.join(declarationDir, output)),
        ...code.map((output) => path.join(outDir, output)),
      ];
    })
    .map((output) => paths.keyOf(output))
    .filter((output) => !sources.has(output));
}
