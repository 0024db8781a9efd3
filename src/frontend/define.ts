/** Declaring another language's front end: a list of queries, and one that checks everything. */
import type { AnyQuery, Query } from "../query/define.js";

export interface Frontend {
  readonly name: string;
  /** Every input and query of its own, so that stored nodes can be trusted and forced. */
  readonly queries: readonly AnyQuery[];
  /** What it and all that it reads report is the answer. Their `file` is relative to the root. */
  readonly check: Query<void, unknown>;
}

export function defineFrontend(frontend: Frontend): Frontend {
  const { name, queries, check } = frontend ?? {};
  if (typeof name !== "string" || !Array.isArray(queries) || check?.isInput !== false) {
    throw new TypeError("a front end needs a name, a list of queries, and a query as its check");
  }
  return frontend;
}
