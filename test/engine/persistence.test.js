import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { defineInput, defineQuery, openEngine } from "../../src/index.js";
import { alterDatabase } from "../support/database.js";
import { recording, restartable } from "../support/engine.js";
import { temporaryFolder } from "../support/folders.js";

const text = defineInput({ name: "text" });

function counting({ define }, modifiers = {}) {
  const words = define("words", (cx, key) => cx.get(text, key).split(" "), modifiers);
  const count = define("count", (cx) => cx.getAll(words, ["a", "b"]).flat().length);
  return { words, count, all: [text, words, count] };
}

function warm(open, { all, count }) {
  const engine = open(...all);
  engine.set(text, "a", "one two");
  engine.set(text, "b", "three");
  engine.get(count);
}

const loadsOf = (engine) =>
  Object.fromEntries(
    [...engine.table.kinds.values()].filter(({ loads }) => loads).map((k) => [k.name, k.loads]),
  );

test("after a restart nothing runs, and only the value that is asked for is loaded", () => {
  const [open, record] = [restartable(), recording()];
  const queries = counting(record);
  warm(open, queries);
  record.ran();
  const engine = open(...queries.all);
  expect([engine.get(queries.count), record.ran()]).toEqual([3, []]);
  expect(loadsOf(engine)).toEqual({ count: 1 });
});

test("a stored node is forced from its DepNode, without its reader", () => {
  const [open, record] = [restartable(), recording()];
  const size = record.define("size", (cx, [key]) => cx.get(text, key).length);
  const root = record.define("root", (cx) => cx.get(size, ["a"]));
  const first = open(text, size, root);
  first.set(text, "a", "old");
  first.get(root);
  record.ran();
  const second = open(text, size, root);
  second.set(text, "a", "new");
  expect([second.get(root), record.ran()]).toEqual([3, ["size a"]]);
});

test("a node with an opaque key cannot be forced, so its reader reruns", () => {
  const [open, record] = [restartable(), recording()];
  const size = record.define("size", (cx, url) => cx.get(text, url.pathname).length, {
    opaqueKey: String,
  });
  const root = record.define("root", (cx) => cx.get(size, new URL("key:a")));
  const first = open(text, size, root);
  first.set(text, "a", "old");
  first.get(root);
  record.ran();
  const second = open(text, size, root);
  second.set(text, "a", "new");
  expect([second.get(root), record.ran()]).toEqual([3, ["size key:a", "root"]]);
});

test("another version of a provider turns its stored results red", () => {
  const [open, record] = [restartable(), recording()];
  warm(open, counting(record, { version: 1 }));
  record.ran();
  const changed = counting(record, { version: 2 });
  expect([open(...changed.all).get(changed.count), record.ran()]).toEqual([
    3,
    ["words a", "words b"],
  ]);
});

test("a value that cacheOnDisk leaves out is computed again, and its readers stay green", () => {
  const [open, record] = [restartable(), recording()];
  const queries = counting(record, { cacheOnDisk: (key) => key === "a" });
  warm(open, queries);
  record.ran();
  const engine = open(...queries.all);
  const values = [engine.get(queries.words, "a"), engine.get(queries.words, "b")];
  expect([values, engine.get(queries.count), record.ran()]).toEqual([
    [["one", "two"], ["three"]],
    3,
    ["words b"],
  ]);
});

test("diagnostics are replayed for a green node, and go with the run that made them", async () => {
  const [open, record] = [restartable(), recording()];
  const lint = record.define("lint", (cx) => {
    if (cx.get(text, "a") === "bad") cx.report({ message: "it is bad", code: 1 });
  });
  const root = record.define("root", (cx) => cx.get(lint));
  const first = open(text, lint, root);
  first.set(text, "a", "bad");
  first.get(root);
  record.ran();
  const second = open(text, lint, root);
  expect(await second.diagnostics(root)).toEqual([{ message: "it is bad", code: 1 }]);
  expect(record.ran()).toEqual([]);
  second.set(text, "a", "good");
  expect(await second.diagnostics(root)).toEqual([]);
});

test("every kind of plain data comes back from the store as it went in", () => {
  const value = {
    numbers: [0, -0, NaN, Infinity, 2 ** 53, 0.1, 10n ** 30n],
    texts: ["", "\ud800", "\0", "😀"],
    nothing: [null, undefined],
    map: new Map([[{ key: 1 }, new Set(["b", "a"])]]),
    date: new Date(1234),
    bytes: new Uint8Array([1, 2]),
    odd: JSON.parse('{ "__proto__": 1 }'),
  };
  const open = restartable();
  const part = (provide) => defineQuery({ name: "part", provide });
  const writer = part((_cx, name) => value[name]);
  const first = open(writer);
  for (const name of Object.keys(value)) first.get(writer, name);
  const reader = part(expect.unreachable);
  const second = open(reader);
  for (const name of Object.keys(value)) expect(second.get(reader, name)).toEqual(value[name]);
});

test("a save writes only the rows that changed", () => {
  const open = restartable();
  const size = defineQuery({ name: "size", provide: (cx, key) => cx.get(text, key).length });
  const engine = open(text, size);
  for (let key = 0; key < 1000; key++) {
    engine.set(text, key, "text");
    engine.get(size, key);
  }
  engine.save();
  const changes = () => engine.table.store.sql("SELECT total_changes()").pluck().get();
  const before = changes();
  engine.set(text, 7, "longer text");
  engine.get(size, 7);
  engine.save();
  // Two nodes, their two values, and the header.
  expect(changes() - before).toBe(5);
});

test.each([
  ["a damaged value", "UPDATE results SET value = randomblob(40)"],
  ["a damaged node", "UPDATE nodes SET record = randomblob(60) WHERE kind = 'words'"],
  ["a lost node", "DELETE FROM nodes WHERE kind = 'words'"],
  ["a lost table", "DROP TABLE nodes"],
])("%s is told once, and computed again", (_, statement) => {
  const warnings = [];
  const open = restartable((message) => warnings.push(message));
  const queries = counting(recording());
  warm(open, queries);
  open(...queries.all).close();
  alterDatabase(path.join(open.cacheDir, "cache.db"), statement);

  const engine = open(...queries.all);
  engine.set(text, "a", "one two");
  engine.set(text, "b", "three and four");
  expect(engine.get(queries.count)).toBe(5);
  expect(warnings).toEqual([expect.stringMatching(/cache\.db is damaged/)]);
});

test("an input whose stored value is damaged must be set again, and is never made up", () => {
  const cacheDir = temporaryFolder();
  const size = defineInput({ name: "size", initial: () => 0 });
  const open = () => openEngine({ queries: [size], cacheDir, onWarning: () => {} });
  const first = open();
  first.set(size, "a", 5);
  first.close();
  alterDatabase(`${cacheDir}/cache.db`, "UPDATE results SET value = x'00'");
  const engine = open();
  expect(() => engine.get(size, "a")).toThrow("input size is lost; set it again");
  engine.set(size, "a", 5);
  expect(engine.get(size, "a")).toBe(5);
  engine.close();
});

test("a cache in format 1 opens whole", () => {
  const [open, record] = [restartable(), recording()];
  const fixture = path.join(import.meta.dirname, "../fixtures/format-1.sql");
  alterDatabase(path.join(open.cacheDir, "cache.db"), fs.readFileSync(fixture, "utf8"));
  const { all, count, words } = counting(record);
  const engine = open(...all);
  expect([engine.get(count), engine.get(words, "a"), record.ran()]).toEqual([
    3,
    ["one", "two"],
    [],
  ]);
  engine.set(text, "b", "four");
  expect([engine.get(count), record.ran()]).toEqual([3, ["words b", "count"]]);
});

test("a serial form is fingerprinted and stored in place of the value", () => {
  const [open, { define, ran }] = [restartable(), recording()];
  const queriesWith = (read) => {
    const url = define("url", (cx) => new URL(cx.get(text, "a")), {
      serial: { write: (value) => value.href, read },
    });
    const host = define("host", (cx) => cx.get(url).host);
    return { url, host, engine: open(text, url, host) };
  };
  const first = queriesWith((href) => new URL(href));
  for (const href of ["http://a.test/", "HTTP://A.test"]) {
    first.engine.set(text, "a", href);
    first.engine.get(first.host);
  }
  expect(ran()).toEqual(["url", "host", "url"]);

  const second = queriesWith((href) => new URL(href));
  expect([second.engine.get(second.url).host, ran()]).toEqual(["a.test", []]);
  const unreadable = queriesWith(() => undefined);
  expect([unreadable.engine.get(unreadable.url).host, ran()]).toEqual(["a.test", ["url"]]);
});
