/** A gist is what two checkers agree on if only the members of their unions are in another order. */
import type { Output } from "../../program.js";
import { ts, type TS } from "./api.js";

const TOKEN = /"(?:[^"\\\n]|\\.)*"|=>|[\p{L}\p{N}_$]+|\S/gu;
const CLOSERS = new Map(["()", "[]", "{}", "<>"].map(([opener, closer]) => [opener!, closer!]));
/** No union runs across these. */
const SEPARATORS = new Set([",", ";", ":", "=", "=>", "'", "?", "extends", "is"]);

/** @param sortsMembers For object types, since the keys of a mapped type follow a union too. */
export function gistOf(text: string, sortsMembers: boolean): string {
  const groups: { closer?: string; tokens: string[] }[] = [{ tokens: [] }];
  for (const token of text.match(TOKEN) ?? []) {
    if (CLOSERS.has(token)) groups.push({ closer: CLOSERS.get(token)!, tokens: [] });
    else if (token !== groups.at(-1)!.closer) groups.at(-1)!.tokens.push(token);
    else {
      const { tokens } = groups.pop()!;
      const items = split(tokens, ";");
      const inner = (token === "}" && sortsMembers ? items.toSorted(byName) : items).map(
        withSortedUnions,
      );
      groups.at(-1)!.tokens.push(`${token}${inner.join(" ; ")}${token}`);
    }
  }
  // Outside all brackets, a message lists such keys with commas.
  return groups
    .map(({ tokens }) => withSortedUnions(tokens.map((token) => (token === "," ? "|" : token))))
    .join(" ");
}

export function gistOfError(
  error: TS.DiagnosticRelatedInformation & Partial<TS.Diagnostic>,
  sortsMembers: boolean,
): string {
  const { file, start, code, messageText, relatedInformation = [] } = error;
  const text = gistOf(ts.flattenDiagnosticMessageText(messageText, " ; "), sortsMembers);
  const related = relatedInformation.map((one) => gistOfError(one, sortsMembers));
  return [file?.fileName, start, code, text, ...related].join(" ");
}

/** The positions in a map follow the order of each union, so maps are left out. */
export function gistOfOutputs(outputs: readonly Output[], sortsMembers: boolean): string {
  return String(
    outputs
      .filter(({ file }) => !file.endsWith(".map"))
      .map(({ text }) => gistOf(text, sortsMembers)),
  );
}

function withSortedUnions(tokens: readonly string[]): string {
  const parts: string[][] = [[]];
  for (const token of tokens) {
    if (SEPARATORS.has(token)) parts.push([token], []);
    else parts.at(-1)!.push(token);
  }
  const membersOf = (part: string[]): string[] => split(part, "|").map((one) => one.join(" "));
  return parts.map((part) => membersOf(part).toSorted().join(" | ")).join(" ");
}

/** Overloads and call signatures keep their order. */
function byName(one: readonly string[], other: readonly string[]): number {
  const [first, second] = [one, other].map(
    (tokens) => /^[^)>\]]*/.exec(tokens.find((token) => token !== "readonly") ?? "")![0],
  ) as [string, string];
  return Number(first > second) - Number(first < second);
}

function split(tokens: readonly string[], separator: string): string[][] {
  const lists: string[][] = [[]];
  for (const token of tokens) {
    if (token === separator) lists.push([]);
    else lists.at(-1)!.push(token);
  }
  return lists;
}
