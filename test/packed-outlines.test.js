import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { hashOf } from "../dist/depgraph/fingerprint.js";
import { LIBS } from "../dist/typescript/compiler/portable.js";
import { outlineOf } from "../dist/typescript/outline/outline.js";
import { packOutline, unpackOutline } from "../dist/typescript/outline/packing.js";
import { packedOutlineOf } from "../dist/typescript/outline/recent-outlines.js";
import { shippedOutline } from "../dist/typescript/outline/shipped.js";
import { TSC } from "../scripts/lib/driver.mjs";
import { scenarios } from "./support/scenarios.js";

test("JSON loses nothing of the outline of any file of the scenarios", () => {
  const sources = scenarios()
    .flatMap(([, { steps }]) => steps.flatMap(Object.entries))
    .filter(([file, text]) => /\.[cm]?[jt]sx?$/.test(file) && typeof text === "string");
  expect(sources.length).toBeGreaterThan(1000);
  for (const [file, text] of sources) {
    const outline = { ...outlineOf(file, text), lastSourceOrder: new Map([["0 a", 1.5]]) };
    const bytes = packOutline(outline);
    const unpacked = unpackOutline(bytes);
    expect(unpacked, file).toEqual(outline);
    // An edit that leaves it as it was must give the same fingerprint.
    expect(packOutline({ ...unpacked }).equals(bytes), file).toBe(true);
  }
});

test("a default library's outline is shipped, for its very bytes alone", () => {
  const file = `${LIBS}/lib.es5.d.ts`;
  const bytes = fs.readFileSync(path.join(path.dirname(TSC), "lib.es5.d.ts"));
  const parsed = packedOutlineOf({ file, text: `${bytes}`, hasShortHashes: false });
  expect(parsed.equals(packOutline(shippedOutline(file, hashOf(bytes))))).toBe(true);
  expect(shippedOutline(file, hashOf(`${bytes} `))).toBeUndefined();
});
