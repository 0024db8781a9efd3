/** Keeps an engine's file inputs in line with the disk. */
import type { AnyQuery } from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import type { Disk } from "./disk.js";
import { diskInputs, fileText } from "./inputs.js";

export const fileQueries: readonly AnyQuery[] = [...diskInputs.keys(), fileText];

/** The keys of the inputs that the disk no longer agrees with. */
export function differFromDisk(engine: QueryEngine, disk: Disk): string[] {
  const keys = [...diskInputs].flatMap(([input, read]) =>
    engine.keysOf(input).filter((key) => !engine.holds(input, key, read(disk, key))),
  );
  return [...new Set(keys)];
}

/** Brings the inputs with these keys in line with the disk. Returns whether any changed. */
export function mirrorDisk(engine: QueryEngine, disk: Disk, keys: readonly string[]): boolean {
  let changed = false;
  for (const [input, read] of diskInputs) {
    for (const key of keys)
      if (engine.has(input, key) && engine.set(input, key, read(disk, key))) changed = true;
  }
  return changed;
}

export function isDiskInput(engine: QueryEngine, key: string): boolean {
  return [...diskInputs.keys()].some((input) => engine.has(input, key));
}
