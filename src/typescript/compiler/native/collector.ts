/**
 * Has the compiler collect its garbage while nobody waits. Left to itself, it does so when its heap has
 * grown, which is in the middle of a request, and a wide check then takes a tenth longer.
 */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { Connection } from "./connection.js";

/** A collection takes time in proportion to the heap, so this much work for each fills about the same share of it. */
const WORK_PER_COLLECTION = 3;
const LEAST_WORK_MS = 200;

export class Collector {
  private running: Promise<void> | undefined;
  private dueAtMs = LEAST_WORK_MS;

  constructor(private readonly connection: Connection) {}

  /** Ends with the collection that is under way or due, if there is one. */
  async collectIfDue(): Promise<void> {
    if (this.connection.busyMs >= this.dueAtMs)
      this.running ??= this.collect().finally(() => (this.running = undefined));
    await this.running;
  }

  /** The API has no request for that alone, but a profile of the heap begins with it. */
  private async collect(): Promise<void> {
    const start = performance.now();
    try {
      // Not in the cache's folder, which the compiler would make again if it has just been removed.
      const dir = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-heap-"));
      await this.connection
        .request("saveHeapProfile", { dir })
        .finally(() => fs.rmSync(dir, { recursive: true, force: true }));
    } catch {
      // The disk is full, or the compiler is gone. One that lives will collect by itself.
    }
    const work = Math.max(LEAST_WORK_MS, WORK_PER_COLLECTION * (performance.now() - start));
    this.dueAtMs = this.connection.busyMs + work;
  }
}
