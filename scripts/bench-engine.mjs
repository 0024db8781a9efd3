// npm run bench:engine. The engine beside Map memoisation and a signals library, on one graph:
// chains of an input and nine queries, each of which also reads one input that all share.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { computed, signal } from "@preact/signals-core";
import { defineInput, defineQuery, openEngine } from "../dist/index.js";
import { heading, machine, median, report } from "./bench/measure.mjs";

const CHAIN = 10;
const ROUNDS = 5;
const CHANGES = 20_000;
const READS = 1_000_000;

const start = defineInput({ name: "start" });
const stride = defineInput({ name: "stride" });
const step = defineQuery({
  name: "step",
  provide: (cx, id) => cx.get(id % CHAIN === 1 ? start : step, id - 1) + cx.get(stride),
});

function onEngine(engine) {
  return {
    engine,
    set: (chain, value) => engine.set(start, chain * CHAIN, value),
    get: (chain) => engine.get(step, chain * CHAIN + CHAIN - 1),
  };
}

function regreen(cacheDir) {
  const engine = openEngine({ queries: [start, stride, step], cacheDir });
  engine.set(stride, undefined, 1);
  return onEngine(engine);
}

/** It has no edges, so it cannot follow a change. */
function memoised() {
  const values = new Map();
  const valueOf = (id) => {
    let value = values.get(id);
    if (value === undefined) values.set(id, (value = valueOf(id - 1) + 1));
    return value;
  };
  return {
    set: (chain, value) => values.set(chain * CHAIN, value),
    get: (chain) => valueOf(chain * CHAIN + CHAIN - 1),
  };
}

function signals() {
  const [shared, starts, ends] = [signal(1), [], []];
  return {
    set(chain, value) {
      if (chain in starts) return void (starts[chain].value = value);
      ends[chain] = starts[chain] = signal(value);
      for (let i = 1; i < CHAIN; i++) {
        const before = ends[chain];
        ends[chain] = computed(() => before.value + shared.value);
      }
    },
    get: (chain) => ends[chain].value,
  };
}

function elapsed(work) {
  const before = performance.now();
  work();
  return performance.now() - before;
}

function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

function fill(graph, chains) {
  for (let chain = 0; chain < chains; chain++) graph.set(chain, chain);
  for (let chain = 0; chain < chains; chain++) expectEnd(graph, chain, chain);
}

function expectEnd(graph, chain, first) {
  if (graph.get(chain) !== first + CHAIN - 1) assert.fail(`chain ${chain} has a wrong value`);
}

/** Visits the chains out of order, as edits do. */
const scattered = (i, chains) => (i * 7919) % chains;

function inMemory(create, nodes) {
  const chains = nodes / CHAIN;
  const before = heapUsed();
  const graph = create();
  const cold = elapsed(() => fill(graph, chains));
  const bytes = (heapUsed() - before) / nodes;
  const reading = elapsed(() => {
    for (let i = 0; i < READS; i++) expectEnd(graph, scattered(i, chains), scattered(i, chains));
  });
  const changing = elapsed(() => {
    for (let i = 0; i < CHANGES && create !== memoised; i++) {
      graph.set(scattered(i, chains), -i - 1);
      expectEnd(graph, scattered(i, chains), -i - 1);
    }
  });
  return { cold, bytes, read: (reading * 1e6) / READS, change: (changing * 1e6) / CHANGES };
}

function onDisk(nodes) {
  const cacheDir = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-bench-"));
  try {
    let graph = regreen(cacheDir);
    fill(graph, nodes / CHAIN);
    const save = elapsed(() => graph.engine.close());
    const bytes = fs.statSync(path.join(cacheDir, "cache.db")).size / nodes;
    graph = undefined;
    heapUsed();
    const reopen = elapsed(() => expectEnd((graph = regreen(cacheDir)), 1, 1));
    const [first, ...later] = Array.from({ length: 101 }, (_, chain) =>
      elapsed(() => {
        graph.set(chain, -1);
        expectEnd(graph, chain, -1);
        graph.engine.save();
      }),
    );
    graph.engine.close();
    return [save, reopen, first, median(later), bytes];
  } finally {
    fs.rmSync(cacheDir, { recursive: true });
  }
}

function medians(create, nodes) {
  const rounds = Array.from({ length: ROUNDS }, () => inMemory(create, nodes));
  const names = Object.keys(rounds[0]);
  return Object.fromEntries(names.map((name) => [name, median(rounds.map((r) => r[name]))]));
}

console.log(machine());
const SIZES = [100_000, 1_000_000];
let small;
for (const nodes of SIZES) {
  const [ours, map, theirs] = [() => regreen(), memoised, signals].map((c) => medians(c, nodes));
  heading(`${nodes.toLocaleString("en")} nodes in memory`);
  report("cold run", ours.cold, "signals", theirs.cold, { atMost: 10 });
  report("cold run", ours.cold, "`Map`", map.cold, { ratio: true });
  report("cached read", ours.read, "`Map`", map.read, { unit: "ns", atMost: 5 });
  report("cached read", ours.read, "signals", theirs.read, { unit: "ns", ratio: true });
  report("one changed input", ours.change, "signals", theirs.change, { unit: "ns", ratio: true });
  if (small)
    report("one changed input", ours.change, "small graph", small.change, {
      unit: "ns",
      atMost: 2,
    });
  report("memory a node", ours.bytes, "signals", theirs.bytes, { unit: "B", ratio: true });
  report("memory a node", ours.bytes, "`Map`", map.bytes, { unit: "B", ratio: true });
  small = ours;
}

console.log(
  "\n### On SQLite\n\n| nodes | first save | reopen and read | first change, saved | later changes, saved | bytes a node |\n|---|---|---|---|---|---|",
);
for (const nodes of SIZES) {
  const [save, reopen, first, later, bytes] = onDisk(nodes);
  const times = [save, reopen, first].map((ms) => `${Math.round(ms).toLocaleString("en")} ms`);
  const cells = [nodes.toLocaleString("en"), ...times, `${later.toFixed(2)} ms`, Math.round(bytes)];
  console.log(`| ${cells.join(" | ")} |`);
}
