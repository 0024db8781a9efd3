import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { KeptTrees } from "../src/typescript/compiler/native/kept-trees.js";
import { temporaryFolder } from "./support/folders.js";

test("a tree comes back for its own parse alone, and leaves no file", () => {
  const folder = temporaryFolder();
  const trees = new KeptTrees(folder);
  onTestFinished(() => trees.close());
  trees.keep("a", "1", Buffer.from("first"));
  trees.keep("b", "2", Buffer.from("second"));
  trees.keep("a", "3", Buffer.from("third"));
  const asked = [trees.get("a", "1"), trees.get("a", "3"), trees.get("b", "2")];
  expect(asked.map((data) => data?.toString())).toEqual([undefined, "third", "second"]);
  expect(fs.readdirSync(folder)).toEqual([]);
});

test("where no file can be made, nothing is kept", () => {
  const trees = new KeptTrees(path.join(temporaryFolder(), "gone"));
  trees.keep("a", "1", Buffer.from("first"));
  expect([trees.has("a"), trees.get("a", "1")]).toEqual([false, undefined]);
});
