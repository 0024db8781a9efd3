/** Queries that need each other's values. The chain is the same whichever was asked first. */
export class CycleError extends Error {
  override readonly name: string = "CycleError";

  /** @param cycle Descriptions, from the entry point on: each needs the next, the last the first. */
  constructor(readonly cycle: readonly string[]) {
    const steps = [...cycle.slice(1), `${cycle[0]} again`].map((d) => `\n  which requires ${d}`);
    super(`cycle detected when ${cycle[0]}${steps.join("")}`);
  }
}

export class DepthLimitError extends Error {
  override readonly name: string = "DepthLimitError";

  constructor(
    readonly outermost: string,
    readonly depth: number,
  ) {
    super(`queries nest ${depth} deep, over their depthLimit, when ${outermost}`);
  }
}

/** The request was aborted, or an input changed while it ran. Finished results are kept. */
export class CancelledError extends Error {
  override readonly name: string = "CancelledError";
}

/** A stored node is red, but its key or its provider is not known. Its reader reruns instead. */
export class CannotForce extends Error {}

/** Thrown through a provider whose read must be waited for. It never reaches a caller. */
export const SUSPENDED: Error = new Error(
  "this run of the provider waits for a read: rethrow this",
);
