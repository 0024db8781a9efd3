/**
 * Settling the edges that may be cyclic. A reach node is green once every node that its target
 * exposes, however deep, is up to date. Exposing waits for nothing, so cycles do no harm: the walk
 * refreshes each doubtful node once, and a node that changes pushes its revision up to all that
 * expose it (`Graph.markReachChanged`). Nothing is provisional at any time.
 *
 * Thousands of walks cross the same ground. So that each does not cover it again while it waits,
 * a walk that meets the trail of a parked one waits for that one, and then finds the ground clean.
 */
import { type DepNode, Flag } from "../depgraph/node.js";
import type { Job } from "./job.js";
import type { Scheduler } from "./scheduler.js";

export class ReachWalks {
  private readonly trails = new Map<DepNode, Job>();
  private readonly following = new WeakSet<Job>();
  private readonly alone = new WeakSet<Job>();

  constructor(private readonly scheduler: Scheduler) {}

  walk(job: Job): void {
    const { scheduler, trails } = this;
    const visited = new Set<DepNode>(job.node.exposes);
    const leaders = new Set<Job>();
    const own: DepNode[] = [];
    for (const node of visited) {
      const leader = trails.size > 0 ? trails.get(node) : undefined;
      if (leader !== undefined && leader !== job && !leader.done && !this.alone.has(job)) {
        leaders.add(leader);
        continue;
      }
      own.push(node);
      if (!scheduler.refresh(node, job)) scheduler.block(job, node);
      else if (scheduler.hasFailed(node)) return scheduler.fail(job, scheduler.failures.get(node));
      else for (const next of node.exposes) if (next.flags & Flag.ReachDirty) visited.add(next);
    }
    for (const leader of leaders) scheduler.block(job, leader.node);
    if (leaders.size > 0) this.following.add(job);
    else this.following.delete(job);

    if (job.blockers === 0) return this.markGreen(job, own);
    for (const node of own) trails.set(node, job);
  }

  /** Lets a walk that waits for another go on by itself. Returns whether it was such a walk. */
  stopFollowing(job: Job): boolean {
    if (!this.following.delete(job)) return false;
    this.alone.add(job);
    for (const other of job.waitsFor ?? []) {
      other.waiters = other.waiters?.filter((waiter) => waiter.job !== job);
    }
    job.waitsFor = undefined;
    job.blockers = 0;
    this.scheduler.enqueue(job);
    return true;
  }

  private markGreen(job: Job, visited: readonly DepNode[]): void {
    const { graph } = this.scheduler;
    const { node } = job;
    for (const clean of visited) {
      if (clean.flags & Flag.ReachDirty) graph.touchFlags(clean);
      clean.flags &= ~Flag.ReachDirty;
      if (this.trails.size > 0) this.trails.delete(clean);
    }
    const changedAt = node.ranAt === 0 ? graph.revision : node.reachChangedAt;
    if (changedAt > node.changedAt) {
      node.changedAt = changedAt;
      graph.touch(node);
    }
    node.ranAt ||= graph.revision;
    node.flags &= ~(Flag.Dirty | Flag.ReachDirty | Flag.Red);
    graph.touchFlags(node);
    this.scheduler.finish(job);
  }
}
