/**
 * Try-mark-green. A dirty node's stored reads are brought up to date in their order, since earlier
 * reads guard later ones. If none has changed, the node is green and its value is not even loaded.
 */
import { isRed } from "../depgraph/graph.js";
import { Flag } from "../depgraph/node.js";
import type { Job } from "./job.js";
import type { Scheduler } from "./scheduler.js";

export function tryMarkGreen(scheduler: Scheduler, job: Job): "green" | "red" | "waiting" {
  const { node } = job;
  const { reads, groups } = node;
  if (node.flags & Flag.Red) return "red";

  let group = 0;
  while (job.cursor < reads.length) {
    while (groups !== undefined && group < groups.length && groups[group]! < job.cursor) group += 2;
    const end = groups?.[group] === job.cursor ? groups[group + 1]! : job.cursor + 1;
    let red = false;
    for (let i = job.cursor; i < end; i++) {
      const read = reads[i]!;
      if (!scheduler.refresh(read, job)) scheduler.block(job, read);
      else red ||= isRed(read, node) || scheduler.hasFailed(read);
    }
    if (job.blockers > 0) return "waiting";
    if (red) return "red";
    job.cursor = end;
  }

  node.flags &= ~Flag.Dirty;
  scheduler.graph.touchFlags(node);
  scheduler.finish(job);
  return "green";
}
