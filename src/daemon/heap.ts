/** Keeps the daemon's heap near the size of its graph. */
import v8 from "node:v8";

/** Compacting stops the process for most of a second, which smaller gains are not worth. */
const GROWTH_BYTES = 256 << 20;

let isLimited = false;
let compactedBytes = 0;

/**
 * By default the heap may grow to four times the graph between collections. That is left so for the
 * first answer, which may load the whole graph and makes little garbage.
 */
export function limitHeap(): void {
  if (!isLimited) v8.setFlagsFromString("--heap-growing-percent=30");
  isLimited = true;
}

/**
 * A large save lets go of values that lie between the nodes, and no ordinary collection gives such
 * pages back. The inspector is used within this process only, and opens no port.
 */
export async function compactHeapIfGrown(): Promise<void> {
  const size = (): number => v8.getHeapStatistics().total_heap_size;
  if (size() < compactedBytes + GROWTH_BYTES || !process.features.inspector) return;
  const session = new (await import("node:inspector/promises")).Session();
  session.connect();
  try {
    await session.post("HeapProfiler.collectGarbage");
  } finally {
    // This may still be running within the inspector's own callback.
    setImmediate(() => session.disconnect());
  }
  compactedBytes = size();
}
