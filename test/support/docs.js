import fs from "node:fs";
import path from "node:path";
import { repository } from "../../scripts/lib/projects.mjs";

/** The fenced blocks of one language in a page, so that tests run the very code that people read. */
export function codeBlocks(page, language) {
  const text = fs.readFileSync(path.join(repository, page), "utf8");
  const blocks = [...text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)];
  return blocks.filter(([, name]) => name === language).map(([, , code]) => code);
}
