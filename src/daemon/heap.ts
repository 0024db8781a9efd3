/** Keeps the daemon's heap near the size of its graph. */
import v8 from "node:v8";
import vm from "node:vm";

/** Less garbage than this leaves room enough for a request. */
const GARBAGE_BYTES = 32 << 20;

let collect: (() => void) | undefined;
let liveBytes = 0;

/**
 * By default the heap may grow to four times the graph between collections. That is left so for the
 * first answer, which may load the whole graph and makes little garbage. The index that follows makes most
 * of the graph, so the heap may still double until `collectIfGrown`. Each collection also discards
 * optimized code, which is much quicker to make again without inlining.
 */
export function limitHeap(): void {
  v8.setFlagsFromString(
    "--heap-growing-percent=100 --no-turbo-inlining --no-turbo-inline-array-builtins",
  );
}

/** For after much work, while nobody waits. The collection would otherwise fall into the next request. */
export function collectIfGrown(): void {
  if (oldBytes() < liveBytes + GARBAGE_BYTES) return;
  if (collect === undefined) v8.setFlagsFromString("--expose-gc --heap-growing-percent=30");
  (collect ??= vm.runInNewContext("gc") as () => void)();
  liveBytes = oldBytes();
}

function oldBytes(): number {
  return v8
    .getHeapSpaceStatistics()
    .reduce(
      (sum, space) => sum + (space.space_name === "new_space" ? 0 : space.space_used_size),
      0,
    );
}
