/** The one door between typed values and the bytes that the store holds. */
import v8 from "node:v8";
import { crc32 } from "node:zlib";
import { Packr, RESET_BUFFER_MODE } from "msgpackr";
import type { Scratch } from "./scratch.js";

const MSGPACK = 1;
const V8 = 2;
const HEADER = 5;

const packr = new Packr({ moreTypes: true, useRecords: true, mapsAsObjects: false });

/** A checksum, a byte that names the encoding, and the value. */
export function erase(value: unknown, room?: Scratch): Buffer {
  const encoding = survivesMsgpack(value) ? MSGPACK : V8;
  const body = encoding === MSGPACK ? packr.pack(value, RESET_BUFFER_MODE) : v8.serialize(value);
  const bytes = room?.take(HEADER + body.length) ?? Buffer.allocUnsafe(HEADER + body.length);
  bytes[4] = encoding;
  bytes.set(body, HEADER);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
  return bytes;
}

export function isIntact(bytes: unknown): bytes is Buffer {
  if (!Buffer.isBuffer(bytes) || bytes.length <= HEADER) return false;
  return bytes.readUInt32LE(0) === crc32(bytes.subarray(4));
}

/** Throws if the bytes are damaged. */
export function restore(bytes: unknown): unknown {
  if (!isIntact(bytes)) throw new Error("checksum mismatch");
  const body = bytes.subarray(HEADER);
  return bytes[4] === V8 ? v8.deserialize(body) : packr.unpack(body);
}

/** MessagePack has no lone surrogates or negative zero, and msgpackr renames `__proto__`. */
function survivesMsgpack(value: unknown): boolean {
  if (typeof value === "string") return value.isWellFormed();
  if (typeof value === "bigint" || Object.is(value, -0)) return false;
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return true;
  if (Array.isArray(value)) return value.every(survivesMsgpack);
  if (value instanceof Map || value instanceof Set) return [...value].every(survivesMsgpack);
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  if (Object.getPrototypeOf(value) === null || Object.hasOwn(value, "__proto__")) return false;
  for (const key in value)
    if (!key.isWellFormed() || !survivesMsgpack(value[key as keyof object])) return false;
  return true;
}
