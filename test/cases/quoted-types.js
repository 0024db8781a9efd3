// An error that prints a type follows the files whose surfaces it reaches, and not all behind a barrel.
const shapes = (parameter, members = "") => ({
  "src/shapes.ts": `export class Shape {
  private serial = 0;
  scale(${parameter}: number): void {}
  ${members}
}
`,
});
const tools = (imports, members = "") => ({
  "src/tools.ts": `${imports}\nexport class Tool { private wear = 0; ${members} }\n`,
});

export default [
  {
    files: {
      ...shapes("factor"),
      ...tools(""),
      "src/index.ts": `export * from "./shapes";\nexport * from "./tools";\n`,
      "src/wrong.ts": `import { Shape } from "./index";\nexport const n: number = new Shape().scale;\n`,
      "src/heir.ts": `import { Shape } from "./index";\nexport class Heir extends Shape { f(): void { lost; } }\n`,
    },
    expect: "fail",
  },
  { files: tools(`import "./shapes";`), expect: "fail", rechecked: ["src/tools.ts"] },
  {
    files: tools(`import "./shapes";`, "private oil(): void {}"),
    expect: "fail",
    rechecked: ["src/tools.ts"],
  },
  { files: shapes("times"), expect: "fail", output: ["(times: number) => void"] },
  // A missing name follows the non-public members of that name alone.
  {
    files: shapes("times", "private helper(): void {}"),
    expect: "fail",
    clean: ["check src/heir.ts"],
  },
  {
    files: shapes("times", "protected lost(): void {}"),
    expect: "fail",
    output: ["Did you mean the instance member 'this.lost'?"],
  },
];
