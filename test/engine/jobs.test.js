import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import {
  CancelledError,
  CycleError,
  defineInput,
  defineQuery,
  DepthLimitError,
  openEngine,
} from "../../src/index.js";

const input = defineInput({ name: "input" });
const failureOf = (promise) => promise.then(expect.unreachable, (error) => error);

test("requests for one key share one job", async () => {
  let runs = 0;
  const slow = defineQuery({ name: "slow", provide: () => sleep(5, ++runs) });
  const engine = openEngine();
  expect(await Promise.all([engine.fetch(slow), engine.fetch(slow)])).toEqual([1, 1]);
});

describe("cycles", () => {
  const next = { a: "b", b: "c", c: "a", outside: "b" };
  const ring = (provide, modifiers) => {
    const query = defineQuery({
      name: "ring",
      describe: (key) => `visiting ${key}`,
      provide: (cx, key) => provide(cx, query, cx.get(input, key)),
      ...modifiers,
    });
    const engine = openEngine();
    for (const [key, to] of Object.entries(next)) engine.set(input, key, to);
    return { engine, query };
  };
  const onStack = (cx, query, to) => (to ? `>${cx.get(query, to)}` : "end");
  const waiting = (cx, query, to) => sleep(1).then(() => (to ? cx.fetch(query, to) : "end"));
  const CHAIN = ["visiting a", "visiting b", "visiting c"];

  test.each(["a", "b", "c", "outside"])("one on the stack reads the same from %s", (start) => {
    const { engine, query } = ring(onStack);
    expect(() => engine.get(query, start)).toThrow(new CycleError(CHAIN));
  });

  test.each(["abc", "cba", "ba"])("jobs that wait for each other, from roots %s", async (roots) => {
    const { engine, query } = ring(waiting);
    const errors = await Promise.all([...roots].map((key) => failureOf(engine.fetch(query, key))));
    for (const error of errors) expect(error).toMatchObject({ name: "CycleError", cycle: CHAIN });
    expect(errors[0].message).toBe(
      "cycle detected when visiting a\n  which requires visiting b\n  which requires visiting c\n  which requires visiting a again",
    );
  });

  test("a cycle that is mended leaves nothing behind", () => {
    const { engine, query } = ring(onStack);
    expect(() => engine.get(query, "a")).toThrow(CycleError);
    engine.set(input, "c", null);
    expect(engine.get(query, "a")).toBe(">>end");
  });

  test("a fallback stands in while the cycle lasts", async () => {
    const onCycle = (key, cycle, cx) => {
      cx.report({ message: `${key} is in a ring of ${cycle.length}` });
      return "?";
    };
    const { engine, query } = ring(onStack, { onCycle });
    expect(engine.get(query, "outside")).toBe(">?");
    expect(await engine.diagnostics(query, "outside")).toContainEqual({
      message: "b is in a ring of 3",
    });
    engine.set(input, "a", null);
    expect(engine.get(query, "outside")).toBe(">>>end");
    expect(await engine.diagnostics(query, "outside")).toEqual([]);
  });
});

test("the depth limit names the outermost query and the depth", () => {
  const expand = defineQuery({
    name: "expand",
    describe: (n) => `expanding ${n}`,
    depthLimit: 10,
    provide: (cx, n) => (n === 0 ? 0 : cx.get(expand, n - 1)),
  });
  expect(openEngine().get(expand, 9)).toBe(0);
  expect(() => openEngine().get(expand, 50)).toThrow(new DepthLimitError("expanding 50", 11));
});

test("a provider that throws fails its request, and the next one tries again", async () => {
  let isBroken = true;
  const flaky = defineQuery({
    name: "flaky",
    provide: () => (isBroken ? Promise.reject(new Error("broken")) : 1),
  });
  const reader = defineQuery({ name: "reader", provide: (cx) => cx.get(flaky) + 1 });
  const careful = defineQuery({ name: "careful", provide: (cx) => cx.fetch(flaky).catch(() => 0) });
  const engine = openEngine();
  await expect(engine.fetch(reader)).rejects.toThrow("broken");
  expect(await engine.fetch(careful)).toBe(0);
  isBroken = false;
  expect([await engine.fetch(reader), await engine.fetch(careful)]).toEqual([2, 1]);
});

describe("cancellation", () => {
  const setUp = () => {
    const log = [];
    const quick = defineQuery({ name: "quick", provide: () => log.push("quick") });
    const slow = defineQuery({
      name: "slow",
      provide: async (cx) => {
        cx.get(quick);
        const value = cx.get(input, "n");
        cx.signal.addEventListener("abort", () => log.push("told"));
        return sleep(20, value);
      },
    });
    const engine = openEngine();
    engine.set(input, "n", 1);
    return { engine, slow, log };
  };

  test("a new input ends the requests under way, and keeps what is finished", async () => {
    const { engine, slow, log } = setUp();
    const outdated = failureOf(engine.fetch(slow));
    engine.set(input, "n", 2);
    expect(await outdated).toBeInstanceOf(CancelledError);
    expect([await engine.fetch(slow), log]).toEqual([2, ["quick", "told"]]);
  });

  test("one request's abort leaves the job to another that shares it", async () => {
    const { engine, slow, log } = setUp();
    const controller = new AbortController();
    const aborted = failureOf(engine.fetch(slow, undefined, { signal: controller.signal }));
    const kept = engine.fetch(slow);
    controller.abort();
    expect(await aborted).toBeInstanceOf(CancelledError);
    expect([await kept, log]).toEqual([1, ["quick"]]);
  });
});

describe("misuse gets an error that names the cause", () => {
  const returning = (value) => defineQuery({ name: "bad", provide: () => value });
  const circular = { items: [] };
  circular.items.push(circular);

  test.each([
    [{ items: [1, { run: () => {} }] }, "value.items[1].run is a function"],
    [new Map([["key", new URL("a:b")]]), 'value.get("key") is an instance of URL'],
    [[Symbol("s")], "value[0] is a symbol"],
    [circular, "is circular"],
  ])("a value that is not plain data (%#)", (value, message) => {
    const get = () => openEngine().get(returning(value));
    expect(get).toThrow(message);
    expect(get).toThrow(/^bad cannot be fingerprinted or stored/);
  });

  test("an input that was never set", () => {
    expect(() => openEngine().get(input, "x")).toThrow("input input was not set");
  });

  test("get, of an asynchronous provider", () => {
    expect(() => openEngine().get(returning(sleep(1)))).toThrow("use fetch, not get");
  });

  test("two queries of one name", () => {
    expect(() => openEngine({ queries: [returning(1), returning(2)] })).toThrow("named bad");
  });

  test("a key that is not JSON data", () => {
    expect(() => openEngine().get(returning(1), new Date())).toThrow("opaqueKey");
  });
});
