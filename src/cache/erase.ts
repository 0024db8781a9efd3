/** The one door between typed values and the bytes that the store holds. */
import v8 from "node:v8";
import { Packr, RESERVE_START_SPACE } from "msgpackr";
import { seal, unseal } from "./seal.js";

const MSGPACK = 1;
const V8 = 2;

const packr = new Packr({ moreTypes: true, useRecords: true, mapsAsObjects: false });

export function erase(value: unknown): Buffer {
  return seal(encode(value));
}

/** Throws if the bytes are damaged. */
export function restore(bytes: unknown): unknown {
  return decode(unseal(bytes));
}

/** A byte that names the encoding, and the value. */
export function encode(value: unknown): Buffer {
  if (!survivesMsgpack(value)) return Buffer.concat([Buffer.of(V8), v8.serialize(value)]);
  const bytes = packr.pack(value, RESERVE_START_SPACE | 1);
  bytes[0] = MSGPACK;
  return bytes;
}

export function decode(bytes: Buffer): unknown {
  const body = bytes.subarray(1);
  return bytes[0] === V8 ? v8.deserialize(body) : packr.unpack(body);
}

/** MessagePack has no lone surrogates or negative zero, and msgpackr renames `__proto__`. */
function survivesMsgpack(value: unknown): boolean {
  if (typeof value === "string") return value.isWellFormed();
  if (typeof value === "number") return !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!survivesMsgpack(value[i])) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return instanceSurvives(value);
  for (const key in value) {
    if (key === "__proto__" || !key.isWellFormed()) return false;
    if (!survivesMsgpack(value[key as keyof object])) return false;
  }
  return true;
}

function instanceSurvives(value: object): boolean {
  if (value instanceof Map) return survivesMsgpack([[...value.keys()], [...value.values()]]);
  if (value instanceof Set) return survivesMsgpack([...value]);
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  return value instanceof Uint8Array;
}
