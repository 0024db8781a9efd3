// A private or protected member matters only to the code that spells its name.
const base = (members, weight = "number") => ({
  "src/base.ts": `export class Base<T> {
  private serial = 0;
  protected weight: ${weight} = null!;
  ${members}
  name(): string { return String(this.serial); }
}
`,
});

export default [
  {
    files: {
      ...base(""),
      "src/user.ts": `import { Base } from "./base";\nexport const wide: Base<string> = new Base<"a">();\n`,
      "src/label.ts":
        "import './user';\nexport function label(n: number) { let text = ''; text = `${n}_${n}`; return `${text}`; }\n",
      "src/child.ts": `import { Base } from "./base";\nexport class Child extends Base<1> { heavy(): number { return this.weight; } }\n`,
    },
  },
  { files: base("private helper(): void {}"), rechecked: ["src/base.ts"] },
  { files: base("protected hook(times: number): void {}"), rechecked: ["src/base.ts"] },
  { files: base("", "1"), rechecked: ["src/base.ts", "src/child.ts"] },
  // It is private, but it makes the class contravariant.
  { files: base("private take?: (item: T) => void;"), expect: "fail", output: ["src/user.ts"] },
  // It is private, but a subclass declares the same name.
  { files: base("private heavy(): void {}"), expect: "fail", output: ["src/child.ts"] },
];
