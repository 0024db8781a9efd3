// The value of a literal is nothing to other files if its type is widened.
const values = (text, number = "1", constant = "'a'", flag = "true") => `
export let version = ${text};
export const settings = { name: ${text}, sizes: [${number}], nested: { on: ${number === "1"} } };
export class Tools { static cdn = ${text}; count = ${number}; readonly kind = ${constant}; }
export const fixed = { kind: ${constant} } as const;
let flag = ${flag};
export const narrowed = flag;
`;
const local = { expect: "pass", rechecked: ["src/values.ts"] };

export default [
  {
    files: {
      "src/values.ts": values("'1.0'"),
      "src/user.ts": `import { version, settings, Tools, fixed, narrowed } from "./values";
export const texts: string[] = [version, settings.name, Tools.cdn];
export const kinds: "a"[] = [new Tools().kind, fixed.kind];
export const on: true = narrowed;
`,
    },
    expect: "pass",
  },
  { files: { "src/values.ts": values("`2.0`", "-2") }, ...local },
  { files: { "src/values.ts": values("2") }, expect: "fail" },
  { files: { "src/values.ts": values("'3.0'", "1", "'b'") }, expect: "fail" },
  { files: { "src/values.ts": values("'3.0'") }, expect: "pass" },
  { files: { "src/values.ts": values("'3.0'", "1", "'a'", "false") }, expect: "fail" },
];
