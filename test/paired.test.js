// The statistics behind `npm run bench -- --against`.
import { expect, test } from "vitest";
import { pairedRatio } from "../scripts/bench/paired.mjs";

test("the ratio is a geometric mean, with Student's interval", () => {
  // The logarithms are 0, 1 and 2: their mean is 1, and its standard error 1/√3.
  const { ratio, low, high } = pairedRatio([0, 1, 2].map((log) => [5 * Math.exp(log), 5]));
  expect([ratio, low, high].map((value) => Math.log(value).toFixed(3))).toEqual([
    "1.000",
    "-1.484",
    "3.484",
  ]);
});

test("one pair shows nothing", () => {
  expect(pairedRatio([[6, 3]])).toEqual({ ratio: 2, low: 0, high: Infinity });
});
