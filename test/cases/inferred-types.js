// An edit under an inferred return type reaches the users of that function, and no others.
const make = (body) => ({
  "src/make.ts": `export function make(n: number) { return ${body}; }\nexport function unit() { return 1; }\n`,
});

export default [
  {
    files: {
      ...make("{ size: n }"),
      "src/user.ts": `import { make } from "./make";\nexport const size: number = make(1).size;\n`,
      "src/other.ts": `import { unit } from "./make";\nexport const one: number = unit();\n`,
    },
  },
  { files: make("{ size: n * 2 }"), rechecked: ["src/make.ts", "src/user.ts"] },
  { files: make("{ size: Math.abs(n) }"), rechecked: ["src/make.ts", "src/user.ts"] },
  { files: make("{ size: String(n) }"), expect: "fail", rechecked: ["src/make.ts", "src/user.ts"] },
];
