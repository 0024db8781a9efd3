// A file with an error depends on what the error quotes, and not on everything.
const shapes = "export interface Shape { area: number }\n";

export default [
  {
    files: {
      "src/shapes.ts": shapes,
      "src/other.ts": "export function f(): number { return 1; }\n",
      "src/wrong.ts": `import type { Shape } from "./shapes";\nexport const shape: Shape = {};\n`,
    },
    expect: "fail",
  },
  {
    files: { "src/other.ts": "export function f(): number { return 2; }\n" },
    expect: "fail",
    rechecked: ["src/other.ts"],
  },
  // Its related information points into the file, and has moved.
  { files: { "src/shapes.ts": `\n${shapes}` }, expect: "fail", dirty: ["check src/wrong.ts"] },
  // A syntax error hides it.
  { files: { "src/other.ts": "export function f( {\n" }, expect: "fail", forbidden: ["wrong.ts"] },
  {
    files: { "src/other.ts": "export function f(): number { return 3; }\n" },
    expect: "fail",
    output: ["src/wrong.ts(2,14): error TS2741"],
  },
];
