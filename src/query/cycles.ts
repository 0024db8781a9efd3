/**
 * Finding and breaking rings of jobs that wait for each other.
 *
 * The outcome must not depend on which job started first. So a ring is entered at the member that
 * sorts first, and every member with an `onCycle` takes its fallback; the others then go on with
 * those values. A ring without any fallback fails in all its members.
 */
import { UNKNOWN_KEY } from "../depgraph/node.js";
import { Attempt } from "./attempt.js";
import { complete } from "./complete.js";
import { CannotForce, CycleError } from "./errors.js";
import type { Job } from "./job.js";
import { describe, keyLabelOf, keyOf, kindOf } from "./kind.js";
import type { Scheduler } from "./scheduler.js";

export function breakCycles(scheduler: Scheduler, suspects: readonly Job[]): void {
  const cleared = new Set<Job>();
  for (const suspect of suspects) {
    for (let ring = findRing(suspect, cleared); ring; ring = findRing(suspect, cleared)) {
      breakRing(scheduler, ring);
    }
  }
}

/** Depth first, without recursion. `cleared` holds the jobs from which no ring can be reached. */
function findRing(start: Job, cleared: Set<Job>): Job[] | undefined {
  if (start.done || cleared.has(start)) return undefined;
  const path = [start];
  const onPath = new Set(path);
  const pending = [awaitedBy(start)];
  while (path.length > 0) {
    const next = pending.at(-1)!.pop();
    if (next === undefined) {
      const finished = path.pop()!;
      pending.pop();
      onPath.delete(finished);
      cleared.add(finished);
    } else if (onPath.has(next)) {
      return path.slice(path.indexOf(next));
    } else if (!next.done && !cleared.has(next)) {
      path.push(next);
      onPath.add(next);
      pending.push(awaitedBy(next));
    }
  }
  return undefined;
}

function awaitedBy(job: Job): Job[] {
  return [...(job.waitsFor ?? [])].toReversed();
}

function breakRing(scheduler: Scheduler, ring: readonly Job[]): void {
  if (ring.some((job) => scheduler.reach.stopFollowing(job))) return;

  // The ring was met along stored edges. Its reader reruns, and meets it again with the key.
  const keyless = ring.find((job) => keyOf(job.node) === UNKNOWN_KEY);
  if (keyless) return scheduler.fail(keyless, new CannotForce("its key is opaque"));

  const labels = ring.map(({ node }) => `${node.kind.name} ${keyLabelOf(node)}`);
  const entry = labels.indexOf(labels.reduce((a, b) => (b < a ? b : a)));
  const cycle = [...ring.slice(entry), ...ring.slice(0, entry)].map((job) => describe(job.node));
  const recovering = ring.filter((job) => kindOf(job.node).definition?.onCycle !== undefined);
  if (recovering.length > 0) {
    for (const job of recovering) takeFallback(scheduler, job, cycle);
    return;
  }
  const error = new CycleError(cycle);
  for (const job of ring) scheduler.fail(job, error);
}

function takeFallback(scheduler: Scheduler, job: Job, cycle: readonly string[]): void {
  const attempt = new Attempt(scheduler, job);
  // The fallback holds only while the cycle does, and finding that out takes another run.
  attempt.sawFailure = true;
  try {
    const value = kindOf(job.node).definition!.onCycle!(job.node.key, cycle, attempt);
    complete(scheduler, attempt, value);
  } catch (error) {
    scheduler.fail(job, error);
  }
}
