// An augmentation holds a class's non-public members to something only if it brings an index signature.
const base = (members) => ({
  "src/base.ts": `export class Base {\n  private serial = 0;\n  ${members}\n}\n`,
});
const extension = (members) => ({
  "src/extension.ts": `export {};\ndeclare module "./child" {\n  interface Child { ${members} }\n}\n`,
});

export default [
  {
    files: {
      ...base(""),
      ...extension("extra: number"),
      "src/child.ts": `import { Base } from "./base";\nexport class Child extends Base {}\n`,
    },
  },
  { files: base("private count = 0;"), rechecked: ["src/base.ts"] },
  { files: extension("[key: string]: number") },
  { files: base(`private count = "";`), expect: "fail", output: ["TS2411"] },
];
