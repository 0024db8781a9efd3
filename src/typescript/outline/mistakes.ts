/**
 * oxc rejects some code that TypeScript parses, and reports only when it checks: `const x;`, or an
 * `await` outside an async function. Such code comes and goes while one types. Its tree is whole but
 * for what is at fault, so only the declaration that shows the mistake has to stand for its text.
 */
import type { ParseResult } from "oxc-parser";
import type { Mentions } from "./mentions.js";
import { ALL_MEMBERS, type References } from "./model.js";
import type { Statements } from "./statements.js";
import { contains, type ES, isFunction, type Mistake, type Node, NotUnderstood } from "./tree.js";
import { wordsIn } from "./words.js";

/** oxc gives up at this one. With a name in the place of the target, all around it parses as before. */
const BAD_TARGET = "Cannot assign to this expression";
const MAX_BAD_TARGETS = 3;
/** What a hidden body can still do: assign, use `this`, or load a module. */
const HAS_EFFECTS = /[=;{}`/\\]|\+\+|--|\b(?:this|super|import|require|yield|arguments)\b/;

export interface Parsed extends Pick<ParseResult, "program" | "comments"> {
  readonly mistakes: readonly Mistake[];
}

export function parseLeniently(text: string, parse: (text: string) => ParseResult): Parsed {
  const replaced: Mistake[] = [];
  for (;;) {
    const { program, comments, errors } = parse(text);
    if (errors.some(({ labels }) => labels.length === 0))
      throw new NotUnderstood(`a syntax error (${errors[0]!.message})`);
    if (errors.length === 0 || program.body.length > 0)
      return {
        program,
        comments,
        mistakes: [...replaced, ...errors.flatMap(({ labels }) => labels)],
      };
    const { message, labels } = errors.at(-1)!;
    const { start, end } = labels[0]!;
    const isMendable = message === BAD_TARGET && !HAS_EFFECTS.test(text.slice(start, end));
    if (!isMendable || replaced.push({ start, end, isReplaced: true }) > MAX_BAD_TARGETS)
      throw new NotUnderstood(`a syntax error (${message})`);
    text = text.slice(0, start) + "_".repeat(end - start) + text.slice(end);
  }
}

/** A mistake in an import, in an export or between statements may change what the file declares. */
export function refuseLooseMistakes({ mistakes, body, groups }: Statements): void {
  const pieces = [...groups.values()].flatMap((group) => group.pieces.map(({ node }) => node));
  const isInFunction = (mistake: ES.Span): boolean =>
    body.some((statement) =>
      contains(
        statement,
        (node) => isFunction(node) && node.body !== null && holds(node.body, mistake),
      ),
    );
  // At the top level, even `f?.a = 1` adds a property to a function.
  const isInPiece = (mistake: Mistake): boolean =>
    !mistake.isReplaced && pieces.some((node) => holds(node, mistake));
  if (!mistakes.every((one) => isInPiece(one) || isInFunction(one)))
    throw new NotUnderstood("a mistake outside any declaration");
}

/** The text of these nodes if what is not omitted of them has a mistake, and else "". */
export function mistakenText(
  nodes: readonly Node[],
  omitted: ReadonlySet<Node>,
  { mistakes, text }: Statements,
): string {
  const isShown = (mistake: ES.Span): boolean =>
    nodes.some(
      (node) =>
        holds(node, mistake) &&
        ![...omitted].some((part) => holds(node, part) && holds(part, mistake)),
    );
  return mistakes.some(isShown) ? nodes.map(({ start, end }) => text.slice(start, end)).join() : "";
}

/** For code whose tree may lack a name. */
export function anyReferences(file: Statements, found: Mentions): References {
  const named: References = {
    locals: [...file.groups.keys()],
    globals: [...new Set([...wordsIn(file.text), ...found.qualifiedGlobals, ...found.free.keys()])],
    imports: [
      ...file.bindings.values(),
      ...Array.from(found.requests.keys(), (request) => ({ request, path: [] })),
    ],
  };
  return { ...named, hasJsx: true, hasAllGlobals: true, builtNames: [ALL_MEMBERS], keys: named };
}

function holds(node: ES.Span, { start, end }: ES.Span): boolean {
  return node.start <= start && end <= node.end;
}
