/**
 * A circle of inference may run through what no surface shows (`outline/circles.ts`), and so change
 * types for files that are still green. While one stands, the answer comes from a check in one piece,
 * and whatever is checked meanwhile holds for that state of the program only.
 */
import type { Context } from "../../query/define.js";
import { CIRCULAR_VALUE } from "../compiler/order-codes.js";
import type { Checked } from "../compiler/program.js";
import type { Project } from "../project/keys.js";
import { everyText } from "../project/program.js";
import { linkage } from "../project/resolutions.js";

/** The projects in which a check of this revision has met one. */
export class Circles extends Set<Project> {}

export function hasCircle(checked: Checked): boolean {
  return checked.hasCircle ?? checked.diagnostics.some(({ code }) => CIRCULAR_VALUE.has(code!));
}

export function dependOnAll(cx: Context, project: Project): void {
  for (const all of [everyText, linkage]) cx.get(all, project);
}
