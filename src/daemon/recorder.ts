/** Records what the engine did for the next answer, for --timings and --profile. */
import type { DepNode } from "../depgraph/node.js";
import type { Timing, TraceEvent } from "../protocol/messages.js";
import type { QueryEngine } from "../query/engine.js";
import { describe, keyLabelOf } from "../query/kind.js";

interface Span {
  readonly event: string;
  readonly node: DepNode;
  readonly start: number;
  readonly end: number;
}

type Counters = Pick<Timing, "runs" | "hits" | "loads">;

const MAX_SPANS = 300_000;

export class Recorder {
  private spans: Span[] = [];
  private readonly totals = new Map<string, Counters>();

  constructor(private readonly engine: QueryEngine) {}

  /** Only foreground work is recorded: that is what a user waits for. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    const { scheduler, table } = this.engine;
    for (const kind of table.kinds.values()) kind.runs = kind.hits = kind.loads = 0;
    scheduler.observer = (event, node, start) => {
      if (this.spans.length < MAX_SPANS)
        this.spans.push({ event, node, start, end: performance.now() });
    };
    try {
      return await work();
    } finally {
      scheduler.observer = undefined;
      for (const { name, runs, hits, loads } of table.kinds.values()) {
        const sum = this.totals.get(name) ?? { runs: 0, hits: 0, loads: 0 };
        this.totals.set(name, {
          runs: sum.runs + runs,
          hits: sum.hits + hits,
          loads: sum.loads + loads,
        });
      }
    }
  }

  clear(): void {
    this.spans = [];
    this.totals.clear();
  }

  timings(): Timing[] {
    const busy = new Map<string, { ms: number; until: number }>();
    for (const { node, start, end } of this.spans.toSorted((a, b) => a.start - b.start)) {
      const { ms, until } = busy.get(node.kind.name) ?? { ms: 0, until: 0 };
      busy.set(node.kind.name, {
        ms: ms + Math.max(0, end - Math.max(start, until)),
        until: Math.max(end, until),
      });
    }
    return [...this.totals]
      .filter(([, { runs, hits, loads }]) => runs + hits + loads > 0)
      .map(([query, counters]) => ({ query, ms: busy.get(query)?.ms ?? 0, ...counters }))
      .toSorted((a, b) => b.ms - a.ms);
  }

  /** Asynchronous events, because providers overlap without nesting. */
  trace(): TraceEvent[] {
    return this.spans.flatMap(({ event, node, start, end }, id): TraceEvent[] => {
      const query = node.kind.name;
      const common = { name: query, cat: event, id, pid: process.pid, tid: 0 };
      const args = { event, query, key: keyLabelOf(node), description: describe(node) };
      return [
        { ...common, ph: "b", ts: Math.round(start * 1000), args },
        { ...common, ph: "e", ts: Math.round(end * 1000) },
      ];
    });
  }
}
