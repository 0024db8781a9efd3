// A change reaches the users of that declaration, through barrels and namespace imports.
const lib = (a, b) => `export const a: ${a} = null!;\nexport const b: ${b} = null!;\n`;

export default [
  {
    files: {
      "src/lib.ts": lib("number", "number"),
      "src/index.ts": `export * from "./lib";\nexport * as lib from "./lib";\n`,
      "src/named-a.ts": `import { a } from "./index";\nexport const n: number = a;\n`,
      "src/dotted-a.ts": `import * as all from "./index";\nexport const n: number = all.lib.a;\n`,
      "src/dotted-b.ts": `import * as lib from "./lib";\nexport const n: number = lib.b;\n`,
      "src/escaping.ts": `import * as lib from "./lib";\nexport const all: Record<string, number> = lib;\n`,
    },
    paths: [
      ["check src/dotted-a.ts", "declarationSurface type src/lib.ts a"],
      ["check src/escaping.ts", "declarationSurface type src/lib.ts b"],
    ],
    noPaths: [
      ["check src/dotted-b.ts", "declarationSurface type src/lib.ts a"],
      ["check src/named-a.ts", "declarationSurface type src/lib.ts b"],
    ],
  },
  {
    files: { "src/lib.ts": lib("number", "1") },
    rechecked: ["src/lib.ts", "src/dotted-b.ts", "src/escaping.ts"],
  },
  {
    files: { "src/lib.ts": `${lib("number", "1")}export const c = 3;\n` },
    rechecked: ["src/lib.ts", "src/escaping.ts"],
  },
  {
    files: { "src/lib.ts": `${lib("string", "1")}export const c = 3;\n` },
    expect: "fail",
    forbidden: ["dotted-b"],
    rechecked: ["src/lib.ts", "src/named-a.ts", "src/dotted-a.ts", "src/escaping.ts"],
  },
];
