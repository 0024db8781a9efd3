/**
 * JSDoc comments are the annotations of JavaScript. They are not parsed: a comment's tags count as
 * tokens of the node after it, and each word that may be part of a type counts as a name.
 */
import type { Comment } from "oxc-parser";

/** These take a type without braces too. */
const BARE_TYPE =
  /@(?:type|extends|augments|implements|this|enum|satisfies|import)\b\s*[^\s{][^]*|@import\b[^]*|@template\b[^@]*=[^]*/;
const DECLARES = /@(?:typedef|callback|import)\b/;

/** What sets a JavaScript file apart. */
export interface JavaScript {
  readonly docs: Docs;
  readonly isCommonJs: boolean;
}

export class Docs {
  /** The tags of the comments that stand right before an offset. */
  readonly before = new Map<number, string>();
  /** Those of all comments that declare or import a type, wherever they stand. */
  readonly declaring: string;
  readonly all: string;

  constructor(comments: readonly Comment[], text: string) {
    let [group, isOnOwnLine] = ["", true];
    comments.forEach(({ type, value, start, end }, i) => {
      // One on the line of the code before it may belong to no node.
      const from = comments[i - 1]?.end ?? 0;
      const gapBefore = text.slice(from + text.slice(from, start).trimEnd().length, start);
      const followsCode = from + gapBefore.length < start;
      isOnOwnLine = (isOnOwnLine && !followsCode) || /[\n\r\u2028\u2029]/.test(gapBefore);
      // A comment without tags still hides the tags of those before it.
      if (type === "Block" && value.startsWith("*"))
        group += `/**${isOnOwnLine} ${tagsOf(value)}*/`;
      const next = comments[i + 1]?.start ?? text.length;
      const gap = text.slice(end, next).search(/\S/);
      if (gap < 0 && next < text.length) return;
      if (group.includes("@")) this.before.set(gap < 0 ? next : end + gap, group);
      group = "";
    });
    this.all = [...this.before.values()].join("");
    // What is declared within a function may be printed in the place of what has that name outside.
    this.declaring = [...this.before.values()].filter((tags) => DECLARES.test(tags)).join("");
  }

  /** Makes the comments before a statement those of a node within it. */
  passOn(from: number, to: number): void {
    const tags = from === to ? undefined : this.before.get(from);
    if (tags) this.before.set(to, `${tags};${this.before.get(to) ?? ""}`);
  }
}

/** Leaves out the prose, as far as it can be told from a type. */
export function typesIn(tags: string): string {
  return tags
    .split("*/")
    .map((comment) => `${bracedIn(comment)} ${BARE_TYPE.exec(comment)?.[0] ?? ""}`)
    .join(" ");
}

function bracedIn(comment: string): string {
  let [braced, depth] = ["", 0];
  for (const [at, character] of comment.split("").entries()) {
    // A string or a comment may hold a brace.
    if (depth > 0 && "\"'`/".includes(character)) return braced + comment.slice(at);
    if (character === "{") depth++;
    if (depth > 0) braced += character;
    if (character === "}" && depth > 0) depth--;
  }
  return braced;
}

/** From the line of the first tag on. A backtick before that may make a tag plain text. */
export function tagsOf(comment: string): string {
  const at = comment.indexOf("@");
  if (at < 0) return "";
  return comment.slice(0, at).includes("`")
    ? comment
    : comment.slice(comment.lastIndexOf("\n", at) + 1);
}
