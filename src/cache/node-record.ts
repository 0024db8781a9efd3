/**
 * A loose node's state and edges as one blob of little-endian 32-bit words:
 * checksum, flags, four revisions, the counts of reads and groups, the fingerprint (four words),
 * then the rows of its reads, its groups, and the rows of what it exposes.
 */
import { crc32 } from "node:zlib";
import type { KeyId } from "../depgraph/node.js";
import { StoreDamaged, type StoredNode } from "../query/store.js";
import type { Statement } from "./sqlite.js";

const FINGERPRINT_AT = 32;
const EDGES_AT = 48;
const NONE: readonly number[] = [];

/** Many rows in four values: a Buffer for each row would take most of the time of a restart. */
export const NODE_PAGE = `
  SELECT json_group_array(id), json_group_array(key), json_group_array(length(record)),
    CAST(group_concat(record, '') AS BLOB)
  FROM (SELECT id, key, record FROM nodes WHERE kind = ? AND id > ? ORDER BY id LIMIT 4096)`;

/** @param statement NODE_PAGE, prepared. */
export function readNodes(
  statement: Statement,
  kind: string,
  visit: (node: StoredNode) => void,
): void {
  for (let last = 0; ;) {
    const page = statement.raw().get(kind, last);
    const [ids, keys, lengths, records] = page as [string, string, string, Buffer | null];
    if (records === null) return;
    const [rowList, keyList] = [JSON.parse(ids), JSON.parse(keys)];
    let at = 0;
    (JSON.parse(lengths) as number[]).forEach((length, i) => {
      visit(decodeNode(rowList[i], keyList[i], records, at, (at += length)));
    });
    last = rowList.at(-1);
  }
}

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
  bytes.writeUInt32LE(checksum(node.row, encodeKey(node.key), bytes, 0, at), 0);
  return bytes;
}

function decodeNode(
  row: number,
  key: unknown,
  bytes: Buffer,
  start: number,
  end: number,
): StoredNode {
  const word = (offset: number): number => bytes.readUInt32LE(start + offset);
  if (
    typeof key !== "string" ||
    end - start < EDGES_AT ||
    word(0) !== checksum(row, key, bytes, start, end)
  )
    throw new StoreDamaged("a node fails its checksum");
  const groupsAt = start + EDGES_AT + 4 * word(24);
  const exposesAt = groupsAt + 4 * word(28);
  if (exposesAt > end) throw new StoreDamaged("a node is cut short");
  return {
    row,
    key: key[0] === "s" ? key.slice(1) : key[0] === "n" ? Number(key.slice(1)) : JSON.parse(key),
    fingerprint: bytes.toString("hex", start + FINGERPRINT_AT, start + EDGES_AT),
    flags: word(4),
    ranAt: word(8),
    changedAt: word(12),
    reachChangedAt: word(16),
    askedAt: word(20),
    reads: words(bytes, start + EDGES_AT, groupsAt),
    groups: words(bytes, groupsAt, exposesAt),
    exposes: words(bytes, exposesAt, end),
  };
}

function checksum(row: number, key: string, bytes: Buffer, start: number, end: number): number {
  const rest = new Uint8Array(bytes.buffer, bytes.byteOffset + start + 4, end - start - 4);
  return crc32(rest, crc32(key, row));
}

function words(bytes: Buffer, start: number, end: number): readonly number[] {
  if (start === end) return NONE;
  const list: number[] = [];
  for (let at = start; at + 4 <= end; at += 4) list.push(bytes.readUInt32LE(at));
  return list;
}
