/** The work on one node, from its first look at the stored reads to its result. */
import type { DepNode } from "../depgraph/node.js";
import type { Attempt } from "./attempt.js";
import type { Context } from "./define.js";

export interface Waiter {
  /** Undefined for a request from outside the engine. */
  readonly job: Job | undefined;
  readonly wake: () => void;
}

export class Job {
  /** How many of the node's stored reads are known to be green. */
  cursor = 0;
  /** Set once the provider has to run. */
  red = false;
  /** The node is green, and runs only because its value was not kept. */
  forValue = false;
  /** The node has its value, and this records the rest of its reads. */
  deferred: ((cx: Context) => void) | undefined = undefined;
  /** The run of the provider that still counts. */
  attempt: Attempt | undefined = undefined;
  waitsFor: Set<Job> | undefined = undefined;
  waiters: Waiter[] | undefined = undefined;
  /** How many of the nodes that it stopped for are not finished. */
  blockers = 0;
  /** How many queries with a depth limit enclose this one, itself included, and the first. */
  nesting: number;
  outermost: DepNode | undefined;
  done = false;

  constructor(
    readonly node: DepNode,
    parent: Job | undefined,
  ) {
    this.nesting = parent === undefined ? 0 : parent.nesting;
    this.outermost = parent?.outermost;
  }
}

export function jobOf(node: DepNode): Job | undefined {
  return node.job as Job | undefined;
}
