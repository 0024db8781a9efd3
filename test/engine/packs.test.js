// Graphs large enough for their rows to be packed.
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { seal, unseal } from "../../src/cache/seal.js";
import { openSqlite } from "../../src/cache/sqlite.js";
import { cacheStats } from "../../src/cache/stats.js";
import { exportCache, importCache } from "../../src/cache/transfer.js";
import { defineInput, defineQuery, openEngine } from "../../src/index.js";
import { alterDatabase } from "../support/database.js";
import { recording, restartable } from "../support/engine.js";
import { temporaryFolder } from "../support/folders.js";

const SIZE = 600;
const ALL = Array.from({ length: SIZE }, (_, key) => key);
const length = defineInput({ name: "length", initial: () => 1 });
const range = defineInput({ name: "range", initial: () => [0, SIZE] });

function lines({ define }) {
  const line = define("line", (cx, key) => `${key}`.padEnd(cx.get(length, key), "."));
  const page = define("page", (cx) => cx.getAll(line, ALL.slice(...cx.get(range))));
  return { line, page, all: [length, range, line, page] };
}

function query(cacheDir, sql) {
  const db = openSqlite(path.join(cacheDir, "cache.db"));
  const statement = db.prepare(sql);
  const result = sql.startsWith("SELECT") ? statement.pluck().get() : statement.run().changes;
  db.close();
  return result;
}

test("after any large and small saves, a restart finds every value and runs nothing", () => {
  const span = fc.tuple(fc.nat(SIZE), fc.constantFrom(1, 7, 8, 40, SIZE));
  const step = fc.oneof(
    fc.record({ span, to: fc.constantFrom(5, 6, 1500, 3000) }),
    fc.record({ span }),
    fc.constant("restart"),
  );
  fc.assert(fc.property(fc.array(step, { minLength: 4, maxLength: 8 }), play), {
    seed: 20_261,
    numRuns: 20,
  });

  function play(steps) {
    const [open, record] = [restartable(), recording()];
    const { line, page, all } = lines(record);
    const lengths = ALL.map(() => 1);
    let shown = ALL;
    let engine = open(...all);
    for (const { span: [start, count] = [], to } of [...steps, "restart"]) {
      const keys = start === undefined ? undefined : ALL.slice(start, start + count);
      if (to) for (const key of keys) engine.set(length, key, (lengths[key] = to));
      else if (keys) engine.set(range, undefined, [start, start + (shown = keys).length]);
      const expected = shown.map((key) => `${key}`.padEnd(lengths[key], "."));
      expect(engine.get(page)).toEqual(expected);
      engine.collect();
      engine.save();
      if (keys) continue;
      engine = open(...all);
      record.ran();
      expect(shown.map((key) => engine.peek(line, key))).toEqual(expected);
      expect([engine.get(page), record.ran()]).toEqual([expected, []]);
      expect(engine.keysOf(line)).toHaveLength(shown.length);
    }
  }
});

test("a large save leaves few rows, and packs whose nodes have all gone are dropped", () => {
  const open = restartable();
  const { page, all } = lines(recording());
  const engine = open(...all);
  engine.get(page);
  engine.save();
  expect(query(open.cacheDir, "SELECT count(*) FROM nodes")).toBeLessThan(SIZE / 10);
  expect(cacheStats(open.cacheDir).kinds).toContainEqual({
    name: "line",
    nodes: SIZE,
    valueBytes: expect.toSatisfy((bytes) => bytes > SIZE),
  });
  engine.set(range, undefined, [0, 0]);
  engine.get(page);
  engine.collect();
  engine.save();
  expect(query(open.cacheDir, "SELECT count(*) FROM packs WHERE kind = 'line'")).toBe(0);
});

test("keys of every sort come back from a pack", () => {
  const keys = [...ALL, NaN, -Infinity, 0.5, "", "1", "\ud800", "\0", ["a", 1], undefined];
  const open = restartable();
  const echo = (provide) => defineQuery({ name: "echo", provide });
  const [writer, reader] = [echo((_cx, key) => [key]), echo(expect.unreachable)];
  const first = open(writer);
  for (const key of keys) first.get(writer, key);
  const second = open(reader);
  expect(keys.map((key) => second.get(reader, key)[0])).toEqual(keys);
});

test.each([
  ["a damaged pack of nodes", "UPDATE packs SET data = randomblob(99) WHERE part = 'nodes'"],
  [
    "a damaged pack of values",
    "UPDATE packs SET data = randomblob(99) WHERE kind = 'line' AND part = 'results'",
  ],
  ["a lost pack", "DELETE FROM packs WHERE rowid = 1"],
  ["a lost node that hid a packed one", "DELETE FROM nodes WHERE kind = 'line'"],
  [
    "a lost value that hid a packed one",
    "DELETE FROM results WHERE id IN (SELECT id FROM nodes WHERE kind = 'line')",
  ],
])("%s is told once, and computed again", (_, statement) => {
  const warnings = [];
  const open = restartable((message) => warnings.push(message));
  const { line, page, all } = lines(recording());
  const first = open(...all);
  first.get(page);
  first.save();
  first.set(length, 7, 3);
  const expected = first.get(page);
  open(...all).close();
  expect(query(open.cacheDir, statement)).toBeGreaterThan(0);

  for (let restarts = 0; restarts < 2; restarts++) {
    const engine = open(...all);
    engine.set(length, 7, 3);
    expect(ALL.map((key) => engine.get(line, key))).toEqual(expected);
    expect(warnings).toEqual([expect.stringMatching(/cache\.db is damaged/)]);
  }
});

test("format 1 is read where it cannot be written, and imported, and exported", async () => {
  const [old, imported, again] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
  const fixture = fs.readFileSync(path.join(import.meta.dirname, "../fixtures/format-1.sql"));
  const file = path.join(old, "cache.db");
  alterDatabase(file, `${fixture}`);
  fs.writeFileSync(path.join(old, "old export"), zlib.gzipSync(fs.readFileSync(file)));
  expect(cacheStats(old)).toMatchObject({ formatVersion: 1, nodes: 5 });
  const named = (name) => ({ name, read: () => fs.readFileSync(path.join(old, name)) });
  await importCache(imported, named("old export"));
  await exportCache(old, path.join(old, "new export"));
  await importCache(again, named("new export"));

  const text = defineInput({ name: "text" });
  const [words, count] = ["words", "count"].map((name) =>
    defineQuery({ name, provide: expect.unreachable }),
  );
  for (const cacheDir of [imported, again]) {
    const queries = [text, words, count];
    const engine = openEngine({ queries, cacheDir, onWarning: expect.unreachable });
    expect([engine.get(count), engine.get(words, "a")]).toEqual([3, ["one", "two"]]);
    engine.close();
    expect(cacheStats(cacheDir)).toMatchObject({ formatVersion: 2, nodes: 5 });
  }
});

test("a short pack comes back as it was, whatever its first byte", () => {
  for (let first = 0; first < 256; first++) {
    const bytes = Buffer.of(first, 0, 0, 0);
    expect(unseal(seal(bytes))).toEqual(bytes);
  }
});
