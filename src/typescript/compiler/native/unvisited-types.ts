/**
 * A file's own check does not visit the type arguments of an import type. An error there shows, and a name
 * there counts as used, only if the same checker has been led to it by an earlier file. To learn whether a
 * file has any such thing, a copy is checked in which those arguments also stand where they are visited.
 */
import { isDeclarationFile } from "../portable.js";
import type { SourceText, SyntaxNode } from "../types/reader.js";
import type { Connection, Handle } from "./connection.js";
import { codec } from "./syntax-trees.js";

/** What may stand between two tokens, but for comments. The lines of JSDoc begin with a star. */
const GAP = String.raw`[\s*\x80-\uffff]*`;
const STRING = String.raw`(?:"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*')`;
const QUALIFIER = String.raw`[\s*\w$.\x80-\uffff]*`;
/** Matches the text of any file that has such arguments. It gives up at a comment, an escape or attributes. */
export const MAY_HAVE_ARGUMENTS = new RegExp(
  String.raw`\bimport${GAP}(?:/[/*]|\(${GAP}(?:/|${STRING}${GAP}(?:[,/]|\)${QUALIFIER}[</\\])))`,
);

export interface Snapshot {
  readonly connection: Connection;
  readonly handle: Handle;
  pathOf(file: string): string;
}

interface Copy {
  readonly file: string;
  readonly text: string;
}

export interface Suspect extends Copy {
  /** From `withVisitedArguments`. */
  readonly visited: string;
}

/** Those of the files whose errors change once the arguments are visited. */
export async function changedByVisit(
  program: Snapshot,
  suspects: readonly Suspect[],
): Promise<string[]> {
  const changed: string[] = [];
  const all = await errorsIn(
    program,
    suspects.map(({ file, visited }) => ({ file, text: visited })),
  );
  for (const [i, { file, text }] of suspects.entries()) {
    // Nothing in a declaration file is unused, and libraries have too many for a checker each.
    if (all[i] === "" && isDeclarationFile(file)) continue;
    if ((await errorsIn(program, [{ file, text: `${text}\n` }]))[0] !== all[i]) changed.push(file);
  }
  return changed;
}

/** The node's text, with `[import("m").T<A>, A][0]` for each `import("m").T<A>`. */
export function withVisitedArguments(node: SyntaxNode, source: SourceText): string {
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
