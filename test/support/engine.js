import { expect, onTestFinished } from "vitest";
import { defineQuery, openEngine } from "../../src/index.js";
import { temporaryFolder } from "./folders.js";

/** Defines queries that note their runs. `ran()` returns those since it was last called. */
export function recording() {
  const runs = [];
  const define = (name, provide, modifiers = {}) =>
    defineQuery({
      name,
      ...modifiers,
      provide: (cx, key) => {
        const value = provide(cx, key);
        runs.push(key === undefined ? name : `${name} ${key}`);
        return value;
      },
    });
  return { define, ran: () => runs.splice(0) };
}

/** Each call closes the last engine, and opens a new one on the same cache. */
export function restartable(onWarning = expect.unreachable) {
  const cacheDir = temporaryFolder();
  let engine;
  onTestFinished(() => engine?.close());
  const open = (...queries) => {
    engine?.close();
    return (engine = openEngine({ queries, cacheDir, onWarning }));
  };
  return Object.assign(open, { cacheDir });
}
