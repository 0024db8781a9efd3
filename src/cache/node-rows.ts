/** The graph's nodes in the database, loose or packed. */
import { hashOfKey } from "../depgraph/node.js";
import type { StoredNode } from "../query/store.js";
import { packNodes, unpackNodes } from "./node-pack.js";
import { encodeKey, encodeNode, NODE_PAGE, readNodes } from "./node-record.js";
import { PackedTable, type Sql } from "./packed-table.js";
import { unseal } from "./seal.js";

export class NodeRows extends PackedTable<StoredNode> {
  constructor(sql: Sql) {
    super(sql, "nodes", 256, 32);
  }

  /** Throws if any is damaged. */
  read(kind: string, visit: (node: StoredNode) => void): void {
    const loose = new Set<number>();
    readNodes(this.sql(NODE_PAGE), kind, (node) => {
      loose.add(node.row);
      visit(node);
    });
    const packs = this.sql("SELECT data FROM packs WHERE part = 'nodes' AND kind = ?");
    for (const data of packs.pluck().all(kind))
      for (const node of unpackNodes(unseal(data))) if (!loose.has(node.row)) visit(node);
  }

  protected pack(nodes: readonly StoredNode[]): Buffer {
    return packNodes(nodes);
  }

  protected unpack(bytes: Buffer): StoredNode[] {
    return unpackNodes(bytes);
  }

  protected writeLoose(kind: string, node: StoredNode): number {
    const { row, key } = node;
    const record = encodeNode(node);
    if (this.sql("UPDATE nodes SET record = ? WHERE id = ?").run(record, row).changes > 0) return 0;
    const insert = this.sql("INSERT INTO nodes VALUES (?, ?, unhex(?), ?, ?)");
    return insert.run(row, kind, hashOfKey(key), encodeKey(key), record).changes;
  }
}
