/** Marks a cache that began as a state from a shared cache, with a value that its maker could not know. */
import { randomBytes } from "node:crypto";
import { hashOf } from "../depgraph/fingerprint.js";
import { erase } from "./erase.js";
import type { Database } from "./sqlite.js";

export function saltAsPulled(db: Database): void {
  db.prepare("REPLACE INTO meta VALUES ('pulled', ?)").run(erase(randomBytes(16).toString("hex")));
}

export function pullSaltOf(sql: Database["prepare"]): string | undefined {
  try {
    const value = sql("SELECT value FROM meta WHERE name = 'pulled'").pluck().get();
    return value === undefined ? undefined : hashOf(value as Buffer);
  } catch {
    // A cache that cannot tell may have been pulled.
    return randomBytes(16).toString("hex");
  }
}
