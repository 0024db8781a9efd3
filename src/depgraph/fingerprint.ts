/**
 * Stable 128-bit hashes of plain data. A fingerprint depends on the value alone: not on the
 * machine, the process, or the order in which an object's keys were assigned. The order of a Map
 * or a Set does count, because readers can observe it.
 */
import { hash } from "node:crypto";

/** 32 hexadecimal digits. */
export type Fingerprint = string;

/** A part of a value that is not plain data. `path` leads to it, as in `.items[2]`. */
export class NotPlainData extends Error {
  path = "";
}

const MAX_NESTING = 1000;

const DIGITS = Buffer.alloc(32);

export function hashOf(data: string | Uint8Array): Fingerprint {
  // A slice of the string would keep all 64 digits alive, at more than twice the memory.
  DIGITS.write(hash("sha256", data), "latin1");
  return DIGITS.toString("latin1");
}

export function fingerprintOf(value: unknown): Fingerprint {
  return hashOf(canonicalText(value, 0));
}

function canonicalText(value: unknown, depth: number): string {
  switch (typeof value) {
    case "string":
      // UTF-8 would turn every lone surrogate into the same replacement character.
      return value.isWellFormed() ? `s${value.length}:${value}` : JSON.stringify(value);
    case "number":
      return Object.is(value, -0) ? "n-0;" : `n${value};`;
    case "bigint":
      return `i${value};`;
    case "boolean":
      return value ? "t" : "f";
    case "undefined":
      return "u";
    case "object":
      return value === null ? "0" : canonicalObject(value, depth + 1);
    default:
      throw new NotPlainData(`a ${typeof value}`);
  }
}

function canonicalObject(value: object, depth: number): string {
  if (depth > MAX_NESTING) {
    throw new NotPlainData(`circular, or nested over ${MAX_NESTING} levels deep`);
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  let text = "";
  let at: unknown;
  try {
    if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) text += canonicalText(value[(at = i)], depth);
      return `[${text}]`;
    }
    if (prototype === Object.prototype || prototype === null) {
      const record = value as Record<string, unknown>;
      for (const key of Object.keys(record).toSorted()) {
        text += canonicalText(key, depth) + canonicalText(record[(at = key)], depth);
      }
      return `{${text}}`;
    }
    if (prototype === Map.prototype) {
      for (const [key, item] of value as Map<unknown, unknown>) {
        text += canonicalText((at = key), depth) + canonicalText(item, depth);
      }
      return `M${text}]`;
    }
  } catch (error) {
    if (error instanceof NotPlainData) error.path = (step(value, at) + error.path).slice(0, 200);
    throw error;
  }
  if (prototype === Set.prototype)
    return `S${canonicalObject([...(value as Set<unknown>)], depth)}`;
  if (prototype === Date.prototype) return `D${(value as Date).getTime()};`;
  if (value instanceof Uint8Array) return `B${hashOf(value)}`;
  throw new NotPlainData(`an instance of ${value.constructor?.name || "a class"}`);
}

function step(parent: object, at: unknown): string {
  if (Array.isArray(parent)) return `[${String(at)}]`;
  if (parent instanceof Map) return `.get(${typeof at === "string" ? `"${at}"` : String(at)})`;
  return `.${String(at)}`;
}
