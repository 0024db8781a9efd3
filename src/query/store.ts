/** What the engine needs of a persistent store. The store sees rows and never a query. */
import type { Fingerprint } from "../depgraph/fingerprint.js";
import type { KeyId } from "../depgraph/node.js";

export interface StoredKind {
  readonly name: string;
  readonly version: string;
  /** How many nodes there are of it, so that a lost row is noticed. */
  readonly size: number;
}

export interface StoredGraph {
  readonly revision: number;
  readonly lastRow: number;
  readonly hasVolatileNodes: boolean;
  readonly kinds: readonly StoredKind[];
}

export interface StoredNode {
  readonly row: number;
  readonly key: KeyId;
  readonly fingerprint: Fingerprint;
  readonly flags: number;
  readonly ranAt: number;
  readonly changedAt: number;
  readonly reachChangedAt: number;
  readonly askedAt: number;
  readonly reads: readonly number[];
  readonly groups: readonly number[];
  readonly exposes: readonly number[];
}

export type OfKind<T> = readonly [kind: string, item: T];
export type RowOfKind = OfKind<{ readonly row: number }>;

/** Each list is by kind, and then by row. Some are made as they are read, since a first revision has all nodes. */
export interface Revision {
  readonly graph: StoredGraph;
  /** No later row is in the store yet. */
  readonly lastStored: number;
  readonly nodes: Iterable<OfKind<StoredNode>>;
  readonly values: Iterable<OfKind<{ readonly row: number; readonly value: StoredValue }>>;
  readonly removedNodes: readonly RowOfKind[];
  readonly removedValues: readonly RowOfKind[];
}

/** A node's diagnostics, and its value if that is kept. */
export type StoredValue = readonly [diagnostics: readonly unknown[] | undefined, value?: unknown];

/** Thrown by a store whose graph cannot be trusted. */
export class StoreDamaged extends Error {}

export interface Store {
  readGraph(): StoredGraph | undefined;
  readNodes(kind: string, visit: (node: StoredNode) => void): void;
  /** Undefined if the value is missing or damaged. `size` is its length in bytes. */
  readValue(kind: string, row: number): { value: StoredValue; size: number } | undefined;
  /** All or nothing. Returns the size of each value, or undefined if nothing was written. */
  write(revision: Revision): number[] | undefined;
  /** Throws away all that is stored, after damage. */
  reset(reason: string): void;
  close(): void;
}
