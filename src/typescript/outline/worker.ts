/** The parser's process: answers each list of files with their outlines. */
import v8 from "node:v8";
import type { ParseJob } from "./parser.js";
import { RecentOutlines } from "./recent-outlines.js";

// The walkers are recursive and see nodes of every shape. To inline them, or the methods of arrays, takes a third
// of the process's time, and gains nothing. As an argument, a flag that a later Node lacks would end the process.
v8.setFlagsFromString("--no-turbo-inlining --no-turbo-inline-array-builtins");

const recent = new RecentOutlines();

process.on("message", (jobs: ParseJob[]) => {
  const outlines = jobs.map((job) => recent.outline(job));
  process.send!(outlines, undefined, undefined, () => {});
});
