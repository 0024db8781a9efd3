// What the docs claim of the code.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { repository } from "../scripts/lib/projects.mjs";
import { FIELDS } from "../src/daemon/params.js";
import { ErrorCode } from "../src/protocol/messages.js";

const read = (file) => fs.readFileSync(path.join(repository, file), "utf8");

test("imports point only where the map of the architecture says", () => {
  const rows = [...read("docs/architecture.md").matchAll(/^\| `src\/(\w+)` .*\|(.*)\|$/gm)];
  const allowed = Object.fromEntries(
    rows.map(([, name, list]) => [name, list.match(/\w+/g) ?? []]),
  );
  const found = {};
  for (const file of fs.readdirSync(path.join(repository, "src"), { recursive: true })) {
    const [folder, inside] = file.split("/");
    if (inside === undefined || !file.endsWith(".ts")) continue;
    const targets = [...read(`src/${file}`).matchAll(/^import (?!type )[^;]*"(\.[^"]*)";/gm)]
      .map(([, specifier]) => path.join(file, "..", specifier).split("/"))
      .flatMap(([other, name]) => (name && other !== folder ? [other] : []));
    found[folder] = [...new Set([...(found[folder] ?? []), ...targets])].toSorted();
  }
  expect(found).toEqual(allowed);
});

test("no import of the front end leads in a circle, be it of types alone", () => {
  const isOpen = new Map();
  const visit = (file, way) => {
    expect(isOpen.get(file), [...way, file].join(" -> ")).not.toBe(true);
    if (isOpen.has(file) || !file.startsWith("typescript/")) return;
    isOpen.set(file, true);
    for (const [, specifier] of read(`src/${file}`).matchAll(/ from "(\.[^"]*)\.js";/g))
      visit(path.join(file, "..", `${specifier}.ts`), [...way, file]);
    isOpen.set(file, false);
  };
  const files = fs.readdirSync(path.join(repository, "src"), { recursive: true });
  for (const file of files.filter((name) => name.endsWith(".ts"))) visit(file, []);
  expect(isOpen.size).toBeGreaterThan(50);
});

test("the protocol's page lists every method and error", () => {
  const page = read("docs/protocol.md");
  for (const method of Object.keys(FIELDS)) expect(page).toContain(`| \`${method}\` `);
  for (const code of Object.values(ErrorCode)) expect(page).toContain(`| ${code} `);
});
