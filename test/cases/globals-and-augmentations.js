// What merges into a declaration is attached to it, and not to every file.
const merging = (flag, extra) => ({
  "src/merging.ts": `export {};
declare global { var flag: ${flag}; }
declare module "./shapes" { interface Circle { extra: ${extra} } }
`,
});

export default [
  {
    files: {
      ...merging("boolean", "number"),
      "src/shapes.ts": "export interface Circle { r: 1 }\nexport interface Square { side: 1 }\n",
      "src/round.ts": `import type { Circle } from "./shapes";\nexport const f = (c: Circle): number => c.extra;\n`,
      "src/square.ts": `import type { Square } from "./shapes";\nexport const f = (s: Square): number => s.side;\n`,
      "src/flagged.ts": "export const on: boolean = flag;\n",
    },
  },
  { files: merging("true", "number"), rechecked: ["src/merging.ts", "src/flagged.ts"] },
  {
    files: merging("true", "string"),
    expect: "fail",
    dirty: ["check src/round.ts"],
    clean: ["check src/square.ts", "check src/flagged.ts"],
  },
];
