/** The parser's process: answers each list of files with their outlines. */
import type { ParseJob } from "./parser.js";
import { RecentOutlines } from "./recent-outlines.js";

const recent = new RecentOutlines();

process.on("message", (jobs: ParseJob[]) => {
  const outlines = jobs.map(({ file, text }) => recent.outline(file, text));
  process.send!(outlines, undefined, undefined, () => {});
});
