/** Entering a provider's result into the graph, with early cutoff. */
import { type Fingerprint, fingerprintOf, NotPlainData } from "../depgraph/fingerprint.js";
import type { Graph } from "../depgraph/graph.js";
import { type DepNode, Flag, valueFingerprintOf } from "../depgraph/node.js";
import type { Attempt } from "./attempt.js";
import { describe, kindOf, serialOf } from "./kind.js";
import type { Scheduler } from "./scheduler.js";

export function complete(scheduler: Scheduler, attempt: Attempt, value: unknown): void {
  const { graph } = scheduler;
  const { job } = attempt;
  const { node } = job;
  const kind = kindOf(node);
  const first = node.ranAt === 0;

  let changed: boolean;
  try {
    if (attempt.diagnostics !== undefined)
      plainFingerprint(node, attempt.diagnostics, "diagnostics");
    changed = setValue(node, value) && !job.forValue;
  } catch (error) {
    return scheduler.fail(job, error);
  }
  if (attempt.diagnostics !== undefined || node.flags & Flag.HasDiagnostics) {
    node.diagnostics = attempt.diagnostics;
    node.flags &= ~Flag.HasDiagnostics;
    node.flags |= Flag.ValueUnsaved | (attempt.diagnostics ? Flag.HasDiagnostics : 0);
  }

  if (!job.forValue) {
    const keepsReach = attempt.keepsReach && !first;
    const exposes = keepsReach ? node.exposes.concat(attempt.exposes) : attempt.exposes;
    const exposesOthers = graph.setExposes(node, exposes);
    graph.setReads(node, attempt.reads, attempt.groups);
    // A read that was started but never awaited may still be dirty under this green node.
    const untracked = attempt.sawFailure || (job.waitsFor?.size ?? 0) > 0;
    graph.setVolatile(node, untracked || !!attempt.deferred || !!kind.definition!.evalAlways);
    if (attempt.deferred && !untracked) scheduler.deferred.set(node, attempt.deferred);

    if (changed) graph.markChanged(node, false);
    if (!first && !keepsReach && (changed || exposesOthers)) graph.markReachChanged(node);
    node.ranAt = graph.revision;
    node.flags &= ~(Flag.Dirty | Flag.Red);
  }
  graph.touch(node);
  kind.runs++;
  scheduler.observer?.("ran", node, attempt.since);
  scheduler.finish(job);
}

/** Adds the reads that `cx.later` promised. From here on the node's reads tell the whole story. */
export function completeDeferred(scheduler: Scheduler, attempt: Attempt): void {
  const { graph } = scheduler;
  const { node } = attempt.job;
  const shifted = (attempt.groups ?? []).map((index) => index + node.reads.length);
  const groups = [...(node.groups ?? []), ...shifted];
  graph.setReads(node, node.reads.concat(attempt.reads), groups.length > 0 ? groups : undefined);
  graph.setVolatile(node, attempt.sawFailure || !!kindOf(node).definition!.evalAlways);
  graph.touch(node);
  scheduler.deferred.delete(node);
  scheduler.finish(attempt.job);
}

/** Whether a node already has this value. Throws if the value is not plain data. */
export function holdsValue(node: DepNode, value: unknown): boolean {
  return compare(node, value, isPrimitive(value) ? undefined : plainFingerprint(node, value));
}

export function completeInput(graph: Graph, node: DepNode, value: unknown): void {
  const first = node.ranAt === 0;
  setValue(node, value);
  graph.markChanged(node, !first);
  graph.touch(node);
  node.ranAt = graph.revision;
  node.flags &= ~(Flag.Dirty | Flag.Red);
}

/** Returns whether the value differs from the last one. */
function setValue(node: DepNode, value: unknown): boolean {
  const { noHash, isHash } = kindOf(node).definition!;
  const fingerprint = isHash
    ? (value as Fingerprint)
    : noHash || isPrimitive(value)
      ? undefined
      : plainFingerprint(node, serialOf(node, value));
  const same = !noHash && compare(node, value, fingerprint);
  node.value = value;
  node.flags |= Flag.ValueLoaded;
  if (!same) node.fingerprint = noHash ? "" : fingerprint;
  if (!same || !(node.flags & Flag.ValueStored)) node.flags |= Flag.ValueUnsaved;
  return !same;
}

function compare(node: DepNode, value: unknown, fingerprint: Fingerprint | undefined): boolean {
  if (node.ranAt === 0) return false;
  if (fingerprint === undefined && node.flags & Flag.ValueLoaded)
    return Object.is(node.value, value);
  return (fingerprint ?? fingerprintOf(value)) === valueFingerprintOf(node);
}

function isPrimitive(value: unknown): boolean {
  const type = typeof value;
  return value === null || (type !== "object" && type !== "function" && type !== "symbol");
}

function plainFingerprint(node: DepNode, value: unknown, label = "value"): Fingerprint {
  try {
    return fingerprintOf(value);
  } catch (error) {
    if (!(error instanceof NotPlainData)) throw error;
    throw new TypeError(
      `${node.kind.name} cannot be fingerprinted or stored, when ${describe(node)}: ` +
        `${label}${error.path} is ${error.message}; use plain data, or noHash`,
      { cause: error },
    );
  }
}
