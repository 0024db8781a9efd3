/** A query as one engine knows it: its declaration, its nodes by key, and its counters. */
import { hashOf } from "../depgraph/fingerprint.js";
import { DepNode, type KeyId, type NodeKind, UNKNOWN_KEY } from "../depgraph/node.js";
import type { AnyQuery, InputOptions, InternalOptions, QueryOptions } from "./define.js";
import { ListMap } from "./list-map.js";

export type Definition = InputOptions<unknown, unknown> &
  QueryOptions<unknown, unknown> &
  InternalOptions<unknown> & { readonly isInput: boolean };

/** The kind of the nodes behind `reliesOn`. No declared name can equal it. */
export const REACH = "(reach)";

const STRUCTURED = "\u0001";
const OPAQUE = "\u0002";

export class Kind implements NodeKind {
  readonly nodes: Map<KeyId, DepNode> = new Map();
  readonly isReach: boolean;
  /** Undefined for a kind that is in the store but has not been declared to this engine. */
  definition: Definition | undefined = undefined;
  eager = false;
  shields = false;
  /** False while the store holds nodes of this kind that are not in `nodes`. */
  loaded = true;
  runs = 0;
  hits = 0;
  loads = 0;

  /** The nodes that have been found by a list of strings, which spares spelling that list out again. */
  private readonly shortcuts = new ListMap<DepNode>();

  constructor(readonly name: string) {
    this.isReach = name === REACH;
  }

  declare(query: AnyQuery): void {
    if (this.definition !== undefined) {
      throw new Error(`two queries are named ${this.name}; give each a name of its own`);
    }
    this.definition = query as Definition;
    this.eager = this.definition.eager === true;
    this.shields = this.definition.shields === true;
  }

  idOf(key: unknown): KeyId {
    const opaqueKey = this.definition?.opaqueKey;
    if (opaqueKey !== undefined) return OPAQUE + hashOf(opaqueKey(key));
    if (typeof key === "number") return key;
    if (typeof key === "string" && key.charCodeAt(0) > 2) return key;
    return STRUCTURED + (key === undefined ? "" : this.keyText(key));
  }

  /** @param add Makes the node if there is none. */
  find(key: unknown, add?: (kind: Kind, id: KeyId, key: unknown) => DepNode): DepNode | undefined {
    const isPath = this.definition?.opaqueKey === undefined && isListOfStrings(key);
    const known = isPath ? this.shortcuts.get(key) : undefined;
    if (known !== undefined) return known;
    const id = this.idOf(key);
    const node = this.nodes.get(id);
    if (node === undefined) return add?.(this, id, key);
    if (isPath) this.shortcuts.set(key, node);
    return node;
  }

  remove(node: DepNode): void {
    this.nodes.delete(node.keyId);
    this.shortcuts.clear();
  }

  /** Adds a node. Without a key, as for a stored node, it is recovered when first needed. */
  add(id: KeyId, key: unknown): DepNode {
    const node = new DepNode(this, id, key);
    this.nodes.set(id, node);
    return node;
  }

  private keyText(key: unknown): string {
    if (typeof key === "string" || typeof key === "boolean" || key === null) {
      return JSON.stringify(key);
    }
    if (Number.isFinite(key)) return String(key);
    if (isListOfStrings(key)) return JSON.stringify(key);
    if (Array.isArray(key)) return `[${key.map((part) => this.keyText(part)).join(",")}]`;
    if (typeof key === "object" && Object.getPrototypeOf(key) === Object.prototype) {
      const fields = Object.entries(key)
        .filter(([, part]) => part !== undefined)
        .map(([name, part]) => `${JSON.stringify(name)}:${this.keyText(part)}`);
      return `{${fields.toSorted().join(",")}}`;
    }
    throw new TypeError(`a key of ${this.name} is not JSON data; give the query an opaqueKey`);
  }
}

function isListOfStrings(key: unknown): key is string[] {
  if (!Array.isArray(key)) return false;
  for (const part of key) if (typeof part !== "string") return false;
  return true;
}

export function kindOf(node: DepNode): Kind {
  return node.kind as Kind;
}

/** A value of the node, as it is fingerprinted and stored. */
export function serialOf(node: DepNode, value: unknown): unknown {
  const serial = kindOf(node).definition?.serial;
  return serial === undefined ? value : serial.write(value);
}

/** The node's key, recovered from its stored form if need be. An opaque key cannot be. */
export function keyOf(node: DepNode): unknown {
  const id = node.keyId;
  if (node.key !== UNKNOWN_KEY) return node.key;
  if (typeof id === "number" || id.charCodeAt(0) > 2) return (node.key = id);
  if (id.startsWith(OPAQUE)) return UNKNOWN_KEY;
  return (node.key = id === STRUCTURED ? undefined : JSON.parse(id.slice(1)));
}

/** The key as people type it: a string as it is, anything else as JSON. */
export function keyLabelOf(node: DepNode): string {
  const id = String(node.keyId);
  return id.charCodeAt(0) > 2 ? id : id.slice(1);
}

export function describe(node: DepNode): string {
  const kind = kindOf(node);
  if (kind.isReach) return `following ${node.exposes[0] ? describe(node.exposes[0]) : "edges"}`;
  const key = keyOf(node);
  const described = key === UNKNOWN_KEY ? undefined : kind.definition?.describe?.(key);
  return described ?? `computing ${kind.name}(${keyLabelOf(node)})`;
}
