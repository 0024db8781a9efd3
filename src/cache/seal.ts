/** Every blob of the store begins with a checksum, and a long one is compressed. */
import zlib from "node:zlib";
import { StoreDamaged } from "../query/store.js";

/** Bytes that begin with it are compressed however few they are. No encoding of a value does. */
const COMPRESSED = 3;
const CHECKSUM_BYTES = 4;
const COMPRESSED_AT = 9;
/** Fewer bytes gain too little from being compressed by themselves. */
export const SHORT_BYTES = 2048;

const { BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY, Z_MIN_CHUNK } = zlib.constants;
/** It takes a third of the time of the quickest deflate, and leaves as little. */
const FASTEST = { [BROTLI_PARAM_QUALITY]: 1, [BROTLI_PARAM_LGWIN]: 16 };

export function seal(bytes: Buffer, mayCompress = true): Buffer {
  const isCompressed = (mayCompress && bytes.length > SHORT_BYTES) || bytes[0] === COMPRESSED;
  const head = Buffer.allocUnsafe(isCompressed ? COMPRESSED_AT : CHECKSUM_BYTES);
  if (isCompressed) {
    head[CHECKSUM_BYTES] = COMPRESSED;
    head.writeUInt32LE(bytes.length, CHECKSUM_BYTES + 1);
  }
  const sealed = Buffer.concat([head, isCompressed ? compress(bytes) : bytes]);
  sealed.writeUInt32LE(zlib.crc32(sealed.subarray(CHECKSUM_BYTES)), 0);
  return sealed;
}

export function isIntact(bytes: unknown): bytes is Buffer {
  if (!Buffer.isBuffer(bytes) || bytes.length <= CHECKSUM_BYTES + 1) return false;
  return bytes.readUInt32LE(0) === zlib.crc32(bytes.subarray(CHECKSUM_BYTES));
}

/** Throws if the bytes are damaged. */
export function unseal(bytes: unknown): Buffer {
  if (!isIntact(bytes)) throw new StoreDamaged("checksum mismatch");
  if (bytes[CHECKSUM_BYTES] !== COMPRESSED) return bytes.subarray(CHECKSUM_BYTES);
  const length = bytes.readUInt32LE(CHECKSUM_BYTES + 1);
  return zlib.brotliDecompressSync(bytes.subarray(COMPRESSED_AT), {
    chunkSize: length + Z_MIN_CHUNK,
    maxOutputLength: length,
  });
}

function compress(bytes: Buffer): Buffer {
  const chunkSize = (bytes.length >> 1) + Z_MIN_CHUNK;
  return zlib.brotliCompressSync(bytes, { chunkSize, params: FASTEST });
}
