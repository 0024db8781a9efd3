/**
 * Many nodes as one blob, with like beside like so that it compresses well: the number of nodes and of
 * words, the little-endian 32-bit words of all nodes, their fingerprints, and their keys as JSON.
 */
import type { KeyId } from "../depgraph/node.js";
import type { StoredNode } from "../query/store.js";

const HEADER_BYTES = 8;
/** The row, the flags, four revisions, and the lengths of the three lists that follow. */
const FIXED_WORDS = 9;
const DIGITS = 32;
const NONE: readonly number[] = [];

export function packNodes(nodes: readonly StoredNode[]): Buffer {
  let words = 0;
  for (const { reads, groups, exposes } of nodes)
    words += FIXED_WORDS + reads.length + groups.length + exposes.length;
  const fingerprints = nodes.map(({ fingerprint }) => fingerprint.padEnd(DIGITS, "0")).join("");
  // JSON has no NaN and no Infinity.
  const keys = JSON.stringify(nodes.map(({ key }) => (typeof key === "string" ? key : [`${key}`])));
  const keysAt = HEADER_BYTES + 4 * words + fingerprints.length / 2;
  const bytes = Buffer.allocUnsafe(keysAt + Buffer.byteLength(keys));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = -4;
  const put = (word: number): void => view.setUint32((at += 4), word, true);
  put(nodes.length);
  put(words);
  for (const node of nodes) {
    put(node.row);
    put(node.flags);
    put(node.ranAt);
    put(node.changedAt);
    put(node.reachChangedAt);
    put(node.askedAt);
    for (const list of [node.reads, node.groups, node.exposes]) {
      put(list.length);
      for (const word of list) put(word);
    }
  }
  bytes.write(fingerprints, at + 4, "hex");
  bytes.write(keys, keysAt);
  return bytes;
}

export function unpackNodes(bytes: Buffer): StoredNode[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = -4;
  const next = (): number => view.getUint32((at += 4), true);
  const list = (): readonly number[] => {
    const length = next();
    if (length === 0) return NONE;
    const words = [next()];
    while (words.length < length) words.push(next());
    return words;
  };
  const count = next();
  const fingerprintsAt = HEADER_BYTES + 4 * next();
  const keysAt = fingerprintsAt + (count * DIGITS) / 2;
  const fingerprints = bytes.toString("hex", fingerprintsAt, keysAt);
  const keys = JSON.parse(bytes.toString("utf8", keysAt)) as (string | [string])[];
  return keys.map((key, i) => ({
    row: next(),
    key: keyFrom(key),
    fingerprint: fingerprints.slice(i * DIGITS, (i + 1) * DIGITS),
    flags: next(),
    ranAt: next(),
    changedAt: next(),
    reachChangedAt: next(),
    askedAt: next(),
    reads: list(),
    groups: list(),
    exposes: list(),
  }));
}

function keyFrom(key: string | [string]): KeyId {
  return typeof key === "string" ? key : Number(key[0]);
}
