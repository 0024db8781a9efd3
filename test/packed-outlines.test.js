import { expect, test } from "vitest";
import { outlineOf } from "../dist/typescript/outline/outline.js";
import { packOutline, unpackOutline } from "../dist/typescript/outline/packing.js";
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
