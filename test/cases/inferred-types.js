// An edit under an inferred return type stays local for as long as the type stays the same.
const make = (body) => ({ "src/make.ts": `export function make(n: number) { return ${body}; }\n` });

export default [
  {
    files: {
      ...make("{ size: n }"),
      "src/user.ts": `import { make } from "./make";\nexport const size: number = make(1).size;\n`,
    },
  },
  { files: make("{ size: n * 2 }"), rechecked: ["src/make.ts"] },
  { files: make("{ size: Math.abs(n) }"), rechecked: ["src/make.ts"] },
  { files: make("{ size: String(n) }"), expect: "fail", rechecked: ["src/make.ts", "src/user.ts"] },
];
