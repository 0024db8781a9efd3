/**
 * The checker gives up on a type whose instantiations nest too deep, but it does not count those that it
 * finds in a cache. So a type may pass only because an earlier file has needed its inner half. This counts them too.
 */
import type { CheckerInternals, Type } from "./internals.js";

/** The checker's limit is 100. Only conditional types are seen here, and a few levels may lie below the last. */
const NEAR_LIMIT = 90;

/** For one checker. */
export class DeepInstantiations {
  /** So far. The checker keeps such a type for later files. */
  mayRestOnCache = false;
  /** For each instantiation under way, the greatest depth that it would have reached without any cache. */
  private readonly deepest: number[] = [];
  private readonly watched = new WeakSet<object>();

  /** For before the checker is asked anything. */
  constructor(private readonly checker: CheckerInternals) {
    const { getTypeFromConditionalTypeNode } = checker;
    checker.getTypeFromConditionalTypeNode = (node) => {
      const type = getTypeFromConditionalTypeNode(node);
      const cache = type.root?.instantiations;
      if (cache && !this.watched.has(cache)) this.watch(cache);
      return type;
    };
  }

  /** The checker follows each miss with a `set`, once it has made that instance. */
  private watch(cache: Map<string, Type>): void {
    const { checker, deepest } = this;
    const { get, set } = Map.prototype;
    const heights = new Map<string, number>();
    this.watched.add(cache);
    cache.get = (key) => {
      const type: Type | undefined = get.call(cache, key);
      const height = (type && heights.get(key)) ?? 0;
      const depth = checker.instantiationDepth + height;
      if (type) this.reach(depth);
      else deepest.push(depth);
      this.mayRestOnCache ||= height > 0 && depth >= NEAR_LIMIT;
      return type;
    };
    cache.set = (key, type) => {
      const depth = deepest.pop() ?? 0;
      if (depth > checker.instantiationDepth) heights.set(key, depth - checker.instantiationDepth);
      this.reach(depth);
      return set.call(cache, key, type);
    };
  }

  private reach(depth: number): void {
    const { deepest } = this;
    if (deepest.length > 0) deepest.push(Math.max(deepest.pop()!, depth));
  }
}
