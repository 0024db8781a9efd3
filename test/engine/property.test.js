// Random graphs, edits and restarts, against evaluation from scratch.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CancelledError, defineInput, defineQuery, openEngine } from "../../src/index.js";
import { temporaryFolder } from "../support/folders.js";

const INPUTS = 4;
const NODES = 10;
const FLAVOURS = ["sync", "async", "batch", "uncached", "opaque", "noHash", "later", "always"];
const index = fc.nat(NODES - 1);

const nodeSpec = fc.record({
  flavour: fc.constantFrom(...FLAVOURS),
  guard: fc.nat(INPUTS - 1),
  through: fc.constantFrom("input", "half", "shielded"),
  ifEven: fc.array(index, { maxLength: 3 }),
  ifOdd: fc.array(index, { maxLength: 3 }),
  together: fc.boolean(),
  relies: fc.option(index),
  modulus: fc.integer({ min: 2, max: 5 }),
});
const shapeSpec = fc.record({
  guard: fc.nat(INPUTS - 1),
  ifEven: fc.array(index, { maxLength: 2 }),
  ifOdd: fc.array(index, { maxLength: 2 }),
});
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ set: fc.nat(INPUTS - 1), to: fc.nat(5) }) },
  { weight: 5, arbitrary: fc.record({ ask: fc.array(index, { minLength: 1, maxLength: 3 }) }) },
  { weight: 1, arbitrary: fc.record({ interrupt: index, set: fc.nat(INPUTS - 1), to: fc.nat(5) }) },
  { weight: 3, arbitrary: fc.constantFrom("restart", "crash", "save", "settle", "collect") },
);
const exactly = (arbitrary) => fc.array(arbitrary, { minLength: NODES, maxLength: NODES });
const branch = (spec, guard) => (guard % 2 ? spec.ifOdd : spec.ifEven);

/** What a checker would see: the sum over all shapes that one exposes, cycles and all. */
function sumOfReach(shapes, inputs, start) {
  const reached = new Set([start]);
  let sum = 0;
  for (const i of reached) {
    sum += inputs[shapes[i].guard] % 3;
    for (const next of branch(shapes[i], inputs[shapes[i].guard])) reached.add(next);
  }
  return sum;
}

function guardOf(inputs, { through, guard }) {
  if (through === "input") return inputs[guard];
  return (inputs[guard] >> 1) + (through === "shielded" && inputs[guard] > 3 ? inputs[0] % 2 : 0);
}

function fromScratch(specs, shapes, inputs, i, reported) {
  const spec = specs[i];
  const guard = guardOf(inputs, spec);
  let sum = guard + (spec.relies === null ? 0 : sumOfReach(shapes, inputs, spec.relies));
  for (const j of branch(spec, guard).filter((other) => other < i)) {
    sum += fromScratch(specs, shapes, inputs, j, reported);
  }
  if (sum % 2) reported.add(`${i}:${sum}`);
  return sum % spec.modulus;
}

function build(specs, shapes, inputs, runs) {
  const input = defineInput({ name: "input" });
  const copy = defineQuery({
    name: "copy",
    eager: true,
    provide: async (cx, k) => cx.get(input, k),
  });
  const half = defineQuery({ name: "half", eager: true, provide: (cx, k) => cx.get(copy, k) >> 1 });
  const parity = defineQuery({ name: "parity", provide: async (cx) => cx.get(input, 0) % 2 });
  const shield = defineQuery({
    name: "shield",
    shields: true,
    provide: (cx, k) => [cx.get(half, k), cx.get(half, k) > 1 ? cx.get(parity) : 0],
  });
  const shielded = defineQuery({
    name: "shielded",
    shields: true,
    provide: (cx, k) => cx.get(shield, k).reduce((a, b) => a + b),
  });
  const guards = { input, half, shielded };
  const shape = defineQuery({
    name: "shape",
    provideBatch: (calls) =>
      calls.map(async ({ cx, key }) => {
        const guard = cx.get(input, shapes[key].guard);
        for (const next of branch(shapes[key], guard)) cx.expose(shape, next);
        return guard % 3;
      }),
  });
  const queryOf = (i) => queries[specs[i].flavour];
  const keyOf = (i) => (specs[i].flavour === "opaque" ? new URL(`node:${i}`) : i);

  const finish = (cx, i, guard, values) => {
    const { relies, flavour, modulus } = specs[i];
    let sum = values.reduce((a, b) => a + b, guard);
    if (relies !== null) {
      if (flavour === "later") cx.later((then) => then.reliesOn(shape, relies));
      else cx.reliesOn(shape, relies);
      sum += sumOfReach(shapes, inputs, relies);
    }
    if (sum % 2) cx.report({ message: `${i}:${sum}` });
    runs.push(i);
    return sum % modulus;
  };
  const start = (cx, i) => {
    const guard = cx.get(guards[specs[i].through], specs[i].guard);
    return [guard, branch(specs[i], guard).filter((j) => j < i)];
  };
  const provide = (cx, i) => {
    const [guard, reads] = start(cx, i);
    const same = specs[i].together ? reads.filter((j) => specs[j].flavour === "batch") : [];
    const rest = reads.filter((j) => !same.includes(j));
    const values = [
      ...cx.getAll(queries.batch, same),
      ...rest.map((j) => cx.get(queryOf(j), keyOf(j))),
    ];
    return finish(cx, i, guard, values);
  };
  const provideAsync = async (cx, i) => {
    await new Promise(setImmediate);
    const [guard, reads] = start(cx, i);
    return finish(
      cx,
      i,
      guard,
      await Promise.all(reads.map((j) => cx.fetch(queryOf(j), keyOf(j)))),
    );
  };
  const modifiers = {
    sync: { provide },
    async: { provide: provideAsync },
    batch: { provideBatch: (calls) => calls.map(async ({ cx, key }) => provide(cx, key)) },
    uncached: { provide, cacheOnDisk: (i) => i % 3 === 0 },
    opaque: { provide: (cx, url) => provide(cx, Number(url.pathname)), opaqueKey: String },
    noHash: { provide, noHash: true },
    later: { provide },
    always: { provide, evalAlways: true },
  };
  const queries = Object.fromEntries(
    FLAVOURS.map((name) => [name, defineQuery({ name, ...modifiers[name] })]),
  );
  return {
    input,
    queryOf,
    keyOf,
    all: [...Object.values(guards), copy, parity, shield, shape, ...Object.values(queries)],
  };
}

test("the engine always agrees with evaluation from scratch", async () => {
  const parent = temporaryFolder();
  let folders = 0;
  const steps = fc.array(step, { minLength: 10, maxLength: 40 });
  const property = fc.asyncProperty(exactly(nodeSpec), exactly(shapeSpec), steps, play);
  await fc.assert(property, { seed: 20_251, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) });

  async function play(specs, shapes, actions) {
    const inputs = Array.from({ length: INPUTS }, () => 0);
    const runs = [];
    const { input, queryOf, keyOf, all } = build(specs, shapes, inputs, runs);
    let cacheDir = path.join(parent, String(folders++));
    const open = () => {
      const opened = openEngine({ queries: all, cacheDir, onWarning: expect.unreachable });
      inputs.forEach((value, key) => opened.set(input, key, value));
      return opened;
    };
    let engine = open();

    for (const action of actions) {
      if (action === "restart" || action === "crash") {
        // A crash leaves the files as the last save made them.
        const next = path.join(parent, String(folders++));
        if (action === "restart") engine.close();
        fs.cpSync(cacheDir, next, { recursive: true });
        if (action === "crash") engine.close();
        cacheDir = next;
        engine = open();
      } else if (typeof action === "string") {
        await engine[action]();
      } else if (action.ask) {
        runs.length = 0;
        const values = await Promise.all(action.ask.map((i) => engine.fetch(queryOf(i), keyOf(i))));
        expect(new Set(runs).size).toBe(runs.length);
        for (const [n, i] of action.ask.entries()) {
          const reported = new Set();
          expect(values[n]).toBe(fromScratch(specs, shapes, inputs, i, reported));
          const replayed = await engine.diagnostics(queryOf(i), keyOf(i));
          expect(new Set(replayed.map((d) => d.message))).toEqual(reported);
        }
      } else {
        const i = action.interrupt;
        const request = i === undefined ? undefined : engine.fetch(queryOf(i), keyOf(i));
        const outcome = request?.catch((error) => expect(error).toBeInstanceOf(CancelledError));
        if (request) await new Promise(setImmediate);
        engine.set(input, action.set, (inputs[action.set] = action.to));
        await outcome;
      }
    }
    engine.close();
  }
});
