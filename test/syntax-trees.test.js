// On 7.1 a syntax tree is some six times its source, so a fingerprint asks for one only if it must.
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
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
