// From Markdown to plain data. Nothing here knows of regreen.
import Slugger from "github-slugger";
import { fromMarkdown } from "mdast-util-from-markdown";
import { toString } from "mdast-util-to-string";
import { visit } from "unist-util-visit";

const INCLUDE = /^<!--\s*include:\s*(.+?)\s*-->$/;
const HTML_ANCHOR = /<\w[^>]*\s(?:id|name)=["']([^"']+)["']/g;
/** With a scheme or a host. */
const ELSEWHERE = /^([a-z][a-z\d+.-]*:|\/\/)/i;

/** Links and includes have a `target`, a `start` and an `end`; links have an `anchor` too. */
export function parseMarkdown(text) {
  const slugger = new Slugger();
  const found = { anchors: [], links: [], includes: [] };
  visit(fromMarkdown(text), (node) => {
    if (node.type === "heading") found.anchors.push(slugger.slug(toString(node)));
    if (node.url !== undefined && !ELSEWHERE.test(node.url)) {
      const [, target, anchor = ""] = /^([^?#]*)[^#]*(?:#(.*))?$/s.exec(node.url);
      found.links.push({ target: decoded(target), anchor: decoded(anchor), ...spanOf(node) });
    }
    if (node.type !== "html") return;
    const [, target] = INCLUDE.exec(node.value) ?? [];
    if (target) found.includes.push({ target, ...spanOf(node) });
    for (const [, name] of node.value.matchAll(HTML_ANCHOR)) found.anchors.push(name);
  });
  return found;
}

function spanOf({ position }) {
  const zeroBased = ({ line, column }) => ({ line: line - 1, character: column - 1 });
  return { start: zeroBased(position.start), end: zeroBased(position.end) };
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
