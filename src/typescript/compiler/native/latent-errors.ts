/**
 * Finds the files whose errors depend on what their checker has seen before, for the reason of
 * `unvisited-types.ts` or for that of `late-globals.ts`.
 */
import type { Disk } from "../../../files/disk.js";
import { decodeText } from "../../../files/text.js";
import { BUILT, isDefaultLibrary } from "../portable.js";
import type { SourceText } from "../types/reader.js";
import { declaresMisfitGlobal, mayDeclareLateGlobal } from "./misfit-globals.js";
import { canDecode, codec, decodeTree } from "./syntax-trees.js";
import {
  changedByVisit,
  MAY_HAVE_ARGUMENTS,
  type Snapshot,
  type Suspect,
  withVisitedArguments,
} from "./unvisited-types.js";

/** The hash of each file's last text that gives neither reason. It spares reading or parsing one that is rechecked for a change in another. */
const clearedTexts = new WeakMap<Disk, Map<string, string | null>>();

export async function filesWithLatentErrors(
  program: Snapshot,
  disk: Disk,
  files: readonly string[],
): Promise<string[]> {
  const latent: string[] = [];
  const suspects: Suspect[] = [];
  const cleared = clearedTexts.get(disk) ?? new Map<string, string | null>();
  clearedTexts.set(disk, cleared);
  for (const file of files) {
    if (file.startsWith(BUILT) || isDefaultLibrary(file)) continue;
    const hash = disk.hash(file);
    if (cleared.get(file) === hash) continue;
    const hashedText = decodeText(disk.read(file) ?? Buffer.of());
    if (!MAY_HAVE_ARGUMENTS.test(hashedText) && !mayDeclareLateGlobal(file, hashedText)) {
      cleared.set(file, hash);
      continue;
    }
    const data = await program.connection.tree(program.handle, program.pathOf(file));
    if (!data) continue;
    if (!canDecode(data)) return [file];
    const source = decodeTree(data);
    if (declaresMisfitGlobal(source)) {
      latent.push(file);
      continue;
    }
    const text = withVisitedArguments(source, source);
    if (text === source.text) {
      // A request that was overtaken by an edit has the tree of an older text.
      if (text === hashedText && hasOneTree(source)) cleared.set(file, hash);
      continue;
    }
    suspects.push({ file, text: source.text, visited: text });
  }
  return [...latent, ...(await changedByVisit(program, suspects))];
}

/** `await /a/` is a division in a script, and options may make a script of a module that imports nothing. */
function hasOneTree({ text, statements = [] }: SourceText): boolean {
  const [first] = statements;
  return first?.kind === codec().enums.SyntaxKind.ImportDeclaration || !text.includes("await");
}
