/**
 * The checker gives up on a comparison that nests too deep, but it does not count the levels that it finds in a
 * cache. So two types may pass only because an earlier file has compared their inner halves. This counts those too.
 */
import type { CheckerInternals, DepthGauge } from "./internals.js";

/** The checker's limit is 100. */
const NEAR_LIMIT = 90;
/** A cached result has its flags below this bit, and we keep its height above. */
const HEIGHT_SHIFT = 10;

/** For one checker. */
export class DeepComparisons implements DepthGauge {
  /** So far. The checker keeps such a result for later files. */
  mayRestOnCache = false;
  /** For each level under way, the greatest depth that it would have reached without any cache. */
  private readonly deepest: number[] = [];

  /** For before the checker is asked anything. */
  constructor(checker: CheckerInternals) {
    checker.depthGauge = this;
  }

  recall(entry: number, depth: number): void {
    const reached = depth + (entry >> HEIGHT_SHIFT);
    this.mayRestOnCache ||= reached >= NEAR_LIMIT;
    this.reach(reached);
  }

  enter(depth: number): void {
    this.deepest.push(depth);
  }

  leave(depth: number): number {
    const reached = this.deepest.pop()!;
    this.reach(reached);
    return (reached - depth) << HEIGHT_SHIFT;
  }

  private reach(depth: number): void {
    const { deepest } = this;
    const last = deepest.length - 1;
    if (last >= 0 && deepest[last]! < depth) deepest[last] = depth;
  }
}
