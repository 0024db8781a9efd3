import { expect, test } from "vitest";
import { defineInput, defineQuery, openEngine } from "../../src/index.js";
import { recording } from "../support/engine.js";

const text = defineInput({ name: "text" });

test("a rerun with the old result stops there", () => {
  const { define, ran } = recording();
  const length = define("length", (cx, key) => cx.get(text, key).length);
  const total = define("total", (cx) => cx.get(length, "a") + cx.get(length, "b"));
  const engine = openEngine();
  engine.set(text, "a", "one");
  engine.set(text, "b", "two");
  expect([engine.get(total), ran()]).toEqual([6, ["length a", "length b", "total"]]);
  expect([engine.get(total), ran()]).toEqual([6, []]);
  engine.set(text, "a", "uno");
  expect([engine.get(total), ran()]).toEqual([6, ["length a"]]);
  engine.set(text, "b", "deux");
  expect([engine.get(total), ran()]).toEqual([7, ["length b", "total"]]);
});

test("an earlier read guards a later one", () => {
  const { define, ran } = recording();
  const upper = define("upper", (cx) => cx.get(text, "word").toUpperCase());
  const shown = define("shown", (cx) => (cx.get(text, "word") === null ? "none" : cx.get(upper)));
  const engine = openEngine();
  engine.set(text, "word", "a");
  engine.get(shown);
  ran();
  engine.set(text, "word", null);
  expect([engine.get(shown), ran()]).toEqual(["none", ["shown"]]);
});

test("the order of an object's keys changes neither a value nor a key", () => {
  const { define, ran } = recording();
  const reader = define("reader", (cx) => cx.get(text, { x: 1, y: 2 }).a);
  const engine = openEngine();
  engine.set(text, { x: 1, y: 2 }, { a: 1, b: 2 });
  engine.get(reader);
  expect(engine.set(text, { y: 2, x: 1 }, { b: 2, a: 1 })).toBe(false);
  expect([engine.get(reader), ran()]).toEqual([1, ["reader"]]);
});

test("values that only look alike are told apart", () => {
  const values = [0, -0, "0", 0n, null, undefined, [], {}, [[]], new Map(), new Set(), "\ud800"];
  const engine = openEngine();
  for (const value of [...values, "\ud801", ["a", "b"], ["ab"], { a: undefined }]) {
    expect(engine.set(text, "key", [value])).toBe(true);
  }
});

test("edges that form a cycle turn red together, and settle", () => {
  const { define, ran } = recording();
  const type = define("type", (cx, name) => {
    const { refers, size } = cx.get(text, name);
    for (const other of refers) cx.expose(type, other);
    return size;
  });
  const check = define("check", (cx, name) => cx.reliesOn(type, name));
  const engine = openEngine();
  const checkAll = () => {
    for (const name of ["a", "lone"]) engine.get(check, name);
    return ran().filter((run) => run.startsWith("check"));
  };
  engine.set(text, "a", { refers: ["b"], size: 1 });
  engine.set(text, "b", { refers: ["a"], size: 1 });
  engine.set(text, "lone", { refers: [], size: 1 });
  expect(checkAll()).toEqual(["check a", "check lone"]);
  engine.set(text, "b", { refers: ["a"], size: 1, comment: true });
  expect(checkAll()).toEqual([]);
  engine.set(text, "b", { refers: ["a"], size: 2 });
  expect(checkAll()).toEqual(["check a"]);
});

test("a chain 100,000 deep runs and reruns without overflowing the stack", () => {
  const depth = defineQuery({
    name: "depth",
    provide: (cx, n) => (n === 0 ? cx.get(text, "base") : cx.get(depth, n - 1) + 1),
  });
  const engine = openEngine();
  engine.set(text, "base", 0);
  expect(engine.get(depth, 100_000)).toBe(100_000);
  engine.set(text, "base", 5);
  expect(engine.get(depth, 100_000)).toBe(100_005);
});

test("evalAlways runs in every revision, and its readers only if it changed", () => {
  const { define, ran } = recording();
  let world = 1;
  const look = define("look", () => world, { evalAlways: true });
  const reader = define("reader", (cx) => cx.get(look) * 2);
  const engine = openEngine();
  engine.get(reader);
  ran();
  engine.nextRevision();
  expect([engine.get(reader), ran()]).toEqual([2, ["look"]]);
  world = 2;
  engine.nextRevision();
  expect([engine.get(reader), ran()]).toEqual([4, ["look", "reader"]]);
});

test("a noHash value may be anything, and every run of it is a change", () => {
  const { define, ran } = recording();
  const pattern = define("pattern", (cx) => new RegExp(cx.get(text, "p").trim()), { noHash: true });
  const matches = define("matches", (cx) => cx.get(pattern).test("abc"));
  const engine = openEngine();
  engine.set(text, "p", "b");
  engine.get(matches);
  ran();
  engine.set(text, "p", "b ");
  expect([engine.get(matches), ran()]).toEqual([true, ["pattern", "matches"]]);
});

test("keys outside the project go to the extern provider", () => {
  const origin = defineQuery({
    name: "origin",
    provide: () => "local",
    extern: { when: (key) => key.startsWith("lib/"), provide: () => "extern" },
  });
  const engine = openEngine();
  expect(["src/a", "lib/a"].map((key) => engine.get(origin, key))).toEqual(["local", "extern"]);
});

test("a batch provider gets the red keys of a round in one call", async () => {
  const batches = [];
  const upper = defineQuery({
    name: "upper",
    provideBatch: (calls) => {
      batches.push(calls.map(({ key }) => key).join(""));
      return calls.map(({ cx, key }) => cx.get(text, key).toUpperCase());
    },
  });
  const all = defineQuery({ name: "all", provide: (cx) => cx.getAll(upper, ["a", "b", "c"]) });
  const engine = openEngine();
  for (const key of "abc") engine.set(text, key, key);
  await engine.fetch(all);
  engine.set(text, "a", "x");
  engine.set(text, "c", "z");
  expect(await engine.fetch(all)).toEqual(["X", "B", "Z"]);
  expect(batches).toEqual(["abc", "ac"]);
});

test("collect drops what no request depends on any more", () => {
  const { define } = recording();
  const leaf = define("leaf", (_cx, key) => key);
  const root = define("root", (cx) => cx.get(leaf, cx.get(text, "which")));
  const engine = openEngine();
  for (const which of ["a", "b", "c"]) {
    engine.set(text, "which", which);
    engine.get(root);
  }
  expect([engine.collect(), engine.collect(), engine.get(root)]).toEqual([2, 0, "c"]);
});

test("a shield keeps doubt from its readers, unless something that is not eager is in doubt", () => {
  const words = defineQuery({ name: "words", eager: true, provide: (cx) => cx.get(text, "a") });
  const wanted = defineQuery({ name: "wanted", provide: (cx) => cx.get(text, "b").trim() });
  const has = defineQuery({
    name: "has",
    shields: true,
    provide: (cx) => cx.get(words).includes(cx.get(wanted)),
  });
  const reader = defineQuery({ name: "reader", provide: (cx) => cx.get(has) });
  const engine = openEngine();
  const doubtedAfter = (key, value) => {
    engine.set(text, key, value);
    engine.get(words);
    return engine.dirtyKeysOf(reader).length;
  };
  engine.set(text, "a", "one");
  engine.set(text, "b", "one");
  expect(engine.get(reader)).toBe(true);

  expect(doubtedAfter("a", "one two")).toBe(0);
  expect(doubtedAfter("b", "one ")).toBe(1);
  expect(engine.get(reader)).toBe(true);
  expect(doubtedAfter("a", "two")).toBe(1);
  expect(engine.get(reader)).toBe(false);
});
