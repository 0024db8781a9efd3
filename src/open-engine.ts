import { openStore } from "./cache/sqlite-store.js";
import type { AnyQuery } from "./query/define.js";
import { type Engine, QueryEngine } from "./query/engine.js";

export interface EngineOptions {
  /**
   * Every input and query. A stored node can be trusted and forced only if its query is listed
   * here; an engine in memory needs no list.
   */
  readonly queries?: readonly AnyQuery[];
  /** The folder for the SQLite cache. Without one, the engine lives in memory. */
  readonly cacheDir?: string;
  /** Told when the cache is damaged, cannot be written, or lacks SQLite. The default is a process warning. */
  readonly onWarning?: (message: string) => void;
}

export function openEngine(options: EngineOptions = {}): Engine {
  const { queries, cacheDir, onWarning = process.emitWarning } = options;
  if (cacheDir === undefined) return new QueryEngine(queries);
  if (queries === undefined)
    throw new TypeError("an engine with a cacheDir needs its queries listed");
  return new QueryEngine(queries, openStore(cacheDir, onWarning));
}
