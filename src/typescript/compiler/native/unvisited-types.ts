/**
 * A file's own check does not visit the type arguments of an import type. An error there shows, and a name
 * there counts as used, only if the same checker has been led to it by an earlier file. To learn whether a
 * file has any such thing, a copy is checked in which those arguments also stand where they are visited.
 */
import type { Disk } from "../../../files/disk.js";
import { decodeText } from "../../../files/text.js";
import { BUILT, isDeclarationFile, isDefaultLibrary } from "../portable.js";
import type { SourceText, SyntaxNode } from "../types/reader.js";
import type { Connection, Handle } from "./connection.js";
import { declaresMisfitGlobal, mayDeclareLateGlobal } from "./misfit-globals.js";
import { canDecode, codec, decodeTree } from "./syntax-trees.js";

/** What may stand between two tokens, but for comments. The lines of JSDoc begin with a star. */
const GAP = String.raw`[\s*\x80-\uffff]*`;
const STRING = String.raw`(?:"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*')`;
const QUALIFIER = String.raw`[\s*\w$.\x80-\uffff]*`;
/** Matches the text of any file that has such arguments. It gives up at a comment, an escape or attributes. */
const MAY_HAVE_ARGUMENTS = new RegExp(
  String.raw`\bimport${GAP}(?:/[/*]|\(${GAP}(?:/|${STRING}${GAP}(?:[,/]|\)${QUALIFIER}[</\\])))`,
);

/** The hash of each file's last text without any. It spares reading or parsing one that is rechecked for a change in another. */
const clearedTexts = new WeakMap<Disk, Map<string, string | null>>();

interface Snapshot {
  readonly connection: Connection;
  readonly handle: Handle;
  pathOf(file: string): string;
}

interface Copy {
  readonly file: string;
  readonly text: string;
}

/** Those of the files whose errors depend on what their checker has seen before, for that reason or for that of `late-globals.ts`. */
export async function filesWithLatentErrors(
  program: Snapshot,
  disk: Disk,
  files: readonly string[],
): Promise<string[]> {
  const latent: string[] = [];
  const plain: Copy[] = [];
  const visited: Copy[] = [];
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
    plain.push({ file, text: `${source.text}\n` });
    visited.push({ file, text });
  }

  const all = await errorsIn(program, visited);
  for (const [i, copy] of plain.entries()) {
    // Nothing in a declaration file is unused, and libraries have too many for a checker each.
    if (all[i] === "" && isDeclarationFile(copy.file)) continue;
    if ((await errorsIn(program, [copy]))[0] !== all[i]) latent.push(copy.file);
  }
  return latent;
}

/** `await /a/` is a division in a script, and options may make a script of a module that imports nothing. */
function hasOneTree({ text, statements = [] }: SourceText): boolean {
  const [first] = statements;
  return first?.kind === codec().enums.SyntaxKind.ImportDeclaration || !text.includes("await");
}

/** The node's text, with `[import("m").T<A>, A][0]` for each `import("m").T<A>`. */
function withVisitedArguments(node: SyntaxNode, source: SourceText): string {
  let [text, at] = ["", node.pos];
  for (const { pos, end, typeArguments = [] } of importTypesIn(node)) {
    // One JSDoc type may stand in the tree more than once.
    if (pos < at) continue;
    const copies = Array.from(typeArguments, (one) => withVisitedArguments(one, source));
    // On a line of their own, which no `@ts-ignore` is meant for.
    text += `${source.text.slice(at, pos)} [${source.text.slice(pos, end)},\n${copies}][0]`;
    at = end;
  }
  return text + source.text.slice(at, node === source ? undefined : node.end);
}

/** The outermost ones that have arguments, in the order of the text. */
function importTypesIn(root: SyntaxNode): SyntaxNode[] {
  const found: SyntaxNode[] = [];
  const visit = (node: SyntaxNode): void => {
    const isImport = node.kind === codec().enums.SyntaxKind.ImportType;
    if (isImport && Array.from(node.typeArguments ?? []).length > 0) found.push(node);
    else node.forEachChild(visit);
  };
  visit(root);
  return found.toSorted((a, b) => a.pos - b.pos);
}

/** Each one's errors, without their places. A snapshot with other texts has a checker of its own. */
async function errorsIn(
  { connection, handle, pathOf }: Snapshot,
  copies: readonly Copy[],
): Promise<string[]> {
  if (copies.length === 0) return [];
  const files = Object.fromEntries(copies.map(({ file, text }) => [pathOf(file), text]));
  const { snapshot } = await connection.request("updateSnapshot", {
    snapshot: handle.snapshot,
    changes: { ensurePrograms: true, fileSystem: { kind: "layer", files } },
  });
  try {
    const errors: string[] = [];
    for (const name of Object.keys(files)) {
      const params = { snapshot, project: handle.project, files: [name] };
      const found = (await connection.request("getSemanticDiagnostics", params)) ?? [];
      errors.push(String(found.map(({ text }) => text).toSorted()));
    }
    return errors;
  } finally {
    connection.request("release", { snapshot }).catch(() => {});
  }
}
