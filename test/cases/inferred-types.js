// An edit under an inferred type reaches others only if the type changes, and then only as far as types do.
const make = (body) => ({
  "src/make.ts": `export function make(n: number) { return ${body}; }\nexport function unit() { return 1; }\n`,
});

export default [
  {
    files: {
      ...make("{ size: n }"),
      "src/user.ts": `import { make } from "./make";\nexport const size = make(1).size;\nexport const text = String(size);\n`,
      "src/far.ts": `import { size } from "./user";\nexport const far: number = size;\n`,
      "src/other.ts": `import { unit } from "./make";\nimport { text } from "./user";\nexport const one: number = unit() + text.length;\n`,
    },
  },
  { files: make("{ size: n * 2 }"), rechecked: ["src/make.ts"] },
  {
    files: make("{ size: Math.abs(n) }"),
    rechecked: ["src/make.ts"],
    clean: ["uses src/user.ts"],
  },
  { files: make("{ size: n, more: n }"), rechecked: ["src/make.ts", "src/user.ts"] },
  {
    files: make("{ size: String(n) }"),
    expect: "fail",
    output: ["src/far.ts(2,14): error TS2322"],
    rechecked: ["src/far.ts", "src/make.ts", "src/user.ts"],
  },
];
