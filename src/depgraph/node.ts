/** One result in the dependency graph, and its edges. */
import { fingerprintOf, hashOf, type Fingerprint } from "./fingerprint.js";

export const Flag = {
  /** Something that the node reads may have changed. A node without this flag is green. */
  Dirty: 1,
  /** The node, or something that it exposes however deep, may have changed. */
  ReachDirty: 2,
  /** Red whatever its reads say: it never ran, or its provider has changed. */
  Red: 4,
  /** Red in every new revision, because its reads do not tell all that it depends on. */
  Volatile: 8,
  HasDiagnostics: 16,
  /** The store holds the current value. */
  ValueStored: 32,
  /** The flags above are stored; those below describe this process only. */
  Stored: 63,
  ValueLoaded: 64,
  /** The store's row for this node may be out of date. */
  Unsaved: 128,
  /** The store's value for this node is out of date. */
  ValueUnsaved: 256,
} as const;

/** What the graph needs to know of a query. */
export interface NodeKind {
  readonly name: string;
  /** Dirtiness stops at such a node, which is brought up to date before anything is asked. */
  readonly eager: boolean;
  /** Dirtiness that comes from eager nodes alone stops at such a node too: see `InternalOptions`. */
  readonly shields: boolean;
  /** The node stands for everything that its one exposed node can reach. */
  readonly isReach: boolean;
}

/** A key in a form that a Map can look up. */
export type KeyId = string | number;

/** Stands for the key of a stored node when only its hash is known. */
export const UNKNOWN_KEY: unique symbol = Symbol("unknown key");

/** Shared by every node without edges of some sort. Never written to. */
export const NO_NODES: DepNode[] = [];

export class DepNode {
  // A cached read touches the key and these three, so they share a cache line.
  flags: number = Flag.Dirty | Flag.ReachDirty | Flag.Red;
  value: unknown = undefined;
  /** Roughly the revision in which the node was last asked for from outside, or 0. */
  askedAt = 0;

  /** The node's row in the store, or 0. */
  row = 0;
  /** The flags in the store's row, or -1 if the row differs in more than its flags. */
  savedFlags = -1;
  /** Left undefined for a primitive value until someone asks. */
  fingerprint: Fingerprint | undefined = undefined;
  diagnostics: readonly unknown[] | undefined = undefined;

  /** The revision in which the provider last ran, or 0. */
  ranAt = 0;
  /** The revision in which the value last changed. */
  changedAt = 0;
  /** The revision in which the node, or anything that it exposes, last changed. */
  reachChangedAt = 0;

  /** In the order in which they were made: earlier reads guard later ones. */
  reads: DepNode[] = NO_NODES;
  /** Pairs of start and end in `reads`: runs that were made at once, and guard nothing in them. */
  groups: number[] | undefined = undefined;
  readers: DepNode[] = NO_NODES;
  /** Edges that may form cycles. */
  exposes: DepNode[] = NO_NODES;
  exposedBy: DepNode[] = NO_NODES;

  /** Scratch space: the stamp of the last pass that saw this node. */
  seen = 0;
  /** Belongs to the query layer: the job that works on this node. */
  job: unknown = undefined;

  constructor(
    readonly kind: NodeKind,
    readonly keyId: KeyId,
    public key: unknown,
  ) {}
}

/** The stable hash that, with the kind, names a node on every machine. */
export function keyHashOf(node: DepNode): Fingerprint {
  return hashOfKey(node.keyId);
}

export function hashOfKey(key: KeyId): Fingerprint {
  return hashOf(typeof key === "number" ? `n${key}` : `s${key}`);
}

export function valueFingerprintOf(node: DepNode): Fingerprint {
  return (node.fingerprint ??= fingerprintOf(node.value));
}
