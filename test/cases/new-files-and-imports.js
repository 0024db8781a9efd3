// A change to the program's shape does not recheck the project.
const b = "export const b: number = 2;\n";

export default [
  {
    files: {
      "src/a.ts": "export const a: number = 1;\n",
      "src/b.ts": b,
      "src/c.ts": `import { b } from "./b";\nexport const c: number = b;\n`,
      "src/waits.ts": `import { late } from "./late";\nexport const n: number = late;\n`,
    },
    expect: "fail",
    output: ["TS2307"],
  },
  {
    files: { "src/late.ts": "export const late = 1;\n" },
    rechecked: ["src/late.ts", "src/waits.ts"],
  },
  { files: { "src/new.ts": "export const fresh = 1;\n" }, rechecked: ["src/new.ts"] },
  { files: { "src/b.ts": `import { a } from "./a";\nvoid a;\n${b}` }, rechecked: ["src/b.ts"] },
  { files: { "src/new.ts": null }, rechecked: [] },
  // It pulls late.ts ahead of b.ts. Only the users of what has moved can tell.
  {
    files: { "src/b.ts": `import "./late";\n${b}` },
    rechecked: ["src/b.ts", "src/late.ts", "src/waits.ts"],
  },
];
