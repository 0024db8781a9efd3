// On 7.1 a syntax tree is some six times its source, so a fingerprint asks for one only if it must.
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Batch } from "../dist/typescript/compiler/native/batch.js";
import { Connection } from "../dist/typescript/compiler/native/connection.js";
import { assumedType } from "../dist/typescript/dependencies/assumed-types.js";
import { createProject } from "./support/project.js";
import { openWorkspace, runAfresh } from "./support/workspace.js";

const FILES = {
  "src/named.ts": "export class Point {}\nexport enum Side { Left, Right }\n",
  "src/augmenting.ts": 'export {};\ndeclare module "./named" { interface Point { x: 1 } }\n',
  "src/bare.ts": `import { Point, Side } from "./named";
    export const points = [new Point()];
    export function side(done: () => void, flip = false) { return flip ? Side.Left : undefined; }
    export class Pen {
      static size = Math.max(1, 2);
      get at() { return points[0]; }
      move(to: { x: number }) { return this; }
    }\n`,
  "src/literal.ts": "export const size = { width: 1 };\n",
  "src/asserted.ts": 'export const id = String(1) as "a";\n',
  "src/user.ts": ["bare", "literal", "asserted"]
    .map((name) => `import * as ${name} from "./${name}";\nvoid ${name};\n`)
    .join(""),
};

test("only a type without a name, or a value with a written type, has its tree sent", async () => {
  const sent = vi.spyOn(Connection.prototype, "tree");
  onTestFinished(() => sent.mockRestore());
  const workspace = await openWorkspace(createProject(FILES));
  await runAfresh(workspace);
  await workspace.settle();

  const { engine } = workspace;
  const hashed = engine.keysOf(assumedType).filter((key) => engine.get(assumedType, key)?.hash);
  expect(hashed).toHaveLength(7);
  const names = sent.mock.calls.map(([, file]) => path.basename(file));
  expect(names.toSorted()).toEqual(["asserted.ts", "literal.ts"]);
});

test("a type that a surface spells is not looked into", async () => {
  const asked = vi.spyOn(Batch.prototype, "ask");
  onTestFinished(() => asked.mockRestore());
  const project = createProject({
    "src/maps.ts": `declare function either<A, B>(): A & B;
      declare const options: { depth: number };
      export const map = either<<T>(item: T) => T[], { name: string }>();
      export const same = options;\n`,
    "src/user.ts": 'import { map, same } from "./maps";\nvoid [map, same];\n',
  });
  const workspace = await openWorkspace(project);
  await runAfresh(workspace);
  await workspace.settle();

  const { engine } = workspace;
  const hashed = engine.keysOf(assumedType).filter((key) => engine.get(assumedType, key)?.hash);
  expect(hashed.map((key) => key[2]).toSorted()).toEqual(["map", "same"]);
  const methods = asked.mock.calls.map(([method]) => method);
  expect(methods).toContain("getTypeFromTypeNode");
  expect(methods).not.toContain("getPropertiesOfType");
});
