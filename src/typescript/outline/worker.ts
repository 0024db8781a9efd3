/** The parser's process: answers each list of files with their outlines. */
import { outlineOf } from "./outline.js";
import type { ParseJob } from "./parser.js";

process.on("message", (jobs: ParseJob[]) => {
  const outlines = jobs.map(({ file, text }) => outlineOf(file, text));
  process.send!(outlines, undefined, undefined, () => {});
});
