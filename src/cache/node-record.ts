/**
 * A node's state and edges as one blob of little-endian 32-bit words:
 * checksum, flags, four revisions, the counts of reads and groups, the fingerprint (four words),
 * then the rows of its reads, its groups, and the rows of what it exposes.
 */
import { crc32 } from "node:zlib";
import type { KeyId } from "../depgraph/node.js";
import { StoreDamaged, type StoredNode } from "../query/store.js";

const FINGERPRINT_AT = 32;
const EDGES_AT = 48;
const NONE: readonly number[] = [];

export function encodeKey(key: KeyId): string {
  if (typeof key === "number") return `n${key}`;
  return key.isWellFormed() && !key.includes("\0") ? `s${key}` : JSON.stringify(key);
}

export function encodeNode(node: StoredNode): Buffer {
  const { reads, groups, exposes } = node;
  const bytes = Buffer.allocUnsafe(EDGES_AT + 4 * (reads.length + groups.length + exposes.length));
  let at = 4;
  const put = (word: number): void => void (at = bytes.writeUInt32LE(word, at));
  put(node.flags);
  put(node.ranAt);
  put(node.changedAt);
  put(node.reachChangedAt);
  put(node.askedAt);
  put(reads.length);
  put(groups.length);
  bytes.write(node.fingerprint.padEnd(32, "0"), FINGERPRINT_AT, "hex");
  at = EDGES_AT;
  for (const list of [reads, groups, exposes]) list.forEach(put);
  bytes.writeUInt32LE(checksum(node.row, encodeKey(node.key), bytes), 0);
  return bytes;
}

export function decodeNode(row: number, key: unknown, bytes: unknown): StoredNode {
  if (
    typeof key !== "string" ||
    !Buffer.isBuffer(bytes) ||
    bytes.length < EDGES_AT ||
    bytes.readUInt32LE(0) !== checksum(row, key, bytes)
  ) {
    throw new StoreDamaged("a node fails its checksum");
  }
  const groupsAt = EDGES_AT + 4 * bytes.readUInt32LE(24);
  const exposesAt = groupsAt + 4 * bytes.readUInt32LE(28);
  if (exposesAt > bytes.length) throw new StoreDamaged("a node is cut short");
  return {
    row,
    key: key[0] === "s" ? key.slice(1) : key[0] === "n" ? Number(key.slice(1)) : JSON.parse(key),
    fingerprint: bytes.toString("hex", FINGERPRINT_AT, EDGES_AT),
    flags: bytes.readUInt32LE(4),
    ranAt: bytes.readUInt32LE(8),
    changedAt: bytes.readUInt32LE(12),
    reachChangedAt: bytes.readUInt32LE(16),
    askedAt: bytes.readUInt32LE(20),
    reads: words(bytes, EDGES_AT, groupsAt),
    groups: words(bytes, groupsAt, exposesAt),
    exposes: words(bytes, exposesAt, bytes.length),
  };
}

function checksum(row: number, key: string, bytes: Buffer): number {
  return crc32(bytes.subarray(4), crc32(key, row));
}

function words(bytes: Buffer, start: number, end: number): readonly number[] {
  if (start === end) return NONE;
  const list: number[] = [];
  for (let at = start; at + 4 <= end; at += 4) list.push(bytes.readUInt32LE(at));
  return list;
}
