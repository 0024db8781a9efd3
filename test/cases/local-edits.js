// Edits that nobody else can see recheck the edited file alone, from the first one on.
const hub = `export interface Point { x: number }
export function origin(): Point { return { x: 0 }; }
export const NAME = 'hub';
`;
const only = (text, more) => ({
  files: { "src/hub.ts": text },
  rechecked: ["src/hub.ts"],
  ...more,
});

export default [
  {
    files: {
      "src/hub.ts": hub,
      "src/user.ts": `import { origin, NAME } from "./hub";\nexport const x: number = origin().x + NAME.length;\n`,
    },
    rechecked: ["src/hub.ts", "src/user.ts"],
  },
  { rechecked: [], loaded: ["results semantics"], clean: ["outline src/hub.ts"] },
  only(`/** The hub. */\n${hub}`, { dirty: ["outline src/hub.ts"], clean: ["uses src/user.ts"] }),
  only(hub.replaceAll("{ ", "{\n  ").replaceAll("'", '"').replace("number", "number;")),
  only(hub.replace("x: 0", "x: 1"), { clean: ["declarationSurface called src/hub.ts origin"] }),
  only(`export const unused = 1;\n${hub}`, { clean: ["load"] }),
  only(hub.replace("x: 0", "x: 'no'"), { expect: "fail", output: ["src/hub.ts(2,44)"] }),
  {
    files: { "src/hub.ts": hub.replace("x: number", "x: string") },
    expect: "fail",
    output: ["src/user.ts(2,14): error TS2322"],
    rechecked: ["src/hub.ts", "src/user.ts"],
  },
];
