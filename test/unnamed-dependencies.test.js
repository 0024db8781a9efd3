// Edits that change the errors of a file which does not name what was edited. In each row, `a` has
// one place marked «before|after», and `b` imports it as "./a". All rows share one project.
import { expect, test } from "vitest";
import { createProject, tsconfig } from "./support/project.js";

const ROWS = {
  "a namespace as this": [
    "export function f(this: { n: number }) {}\nexport const n = «1|''»;",
    "import * as ns from './a';\nns.f();",
  ],
  "a namespace as a generic this": [
    "export function f<T>(this: T): T { return this; }\nexport const n = «1|''»;",
    "import * as ns from './a';\nexport const n: number = ns.f().n;",
  ],
  "a barrel as this": [
    "export * from './c';\nexport const n = «1|''»;",
    "import * as ns from './a';\nns.g();",
    "export const g = function (this: { n: number }) {};",
  ],
  "a namespace as the this of an alias": [
    "import type { F } from './c';\nexport declare const f: F;\nexport const n = «1|''»;",
    "import * as ns from './a';\n(ns.f!)();",
    "interface G { (this: { n: number }): void }\nexport type F = G & { name: string };",
  ],
  "a namespace as this, under another name": [
    "export { g as h } from './c';\nexport const n = «1|''»;",
    "import * as ns from './a';\nns.h``;",
    "export function g(this: { n: number }, text: unknown) {}",
  ],
  "a namespace as the this of an inferred function": [
    "declare function make(): (this: { n: number }) => void;\nexport const f = make();\nexport const n = «1|''»;",
    "import * as ns from './a';\nns.f();",
  ],
  "a private name from a template": [
    "export class C { private hiddenOne: «number|string» = null!; }",
    "import { C } from './a';\nexport const n: number = new C()[`hidden${'One'}`];",
  ],
  "a private name from a change of case": [
    "export class C { private lowered: «number|string» = null!; }",
    "import { C } from './a';\ndeclare const key: Lowercase<'LOWERED'>;\nexport const n: number = new C()[key];",
  ],
  "a private name that a type cuts out of a string": [
    "export class C { private cutOut: «number|string» = null!; }",
    "import { C } from './a';\nimport { tail } from './c';\nexport const n: number = new C()[tail('a.cutOut')];",
    "export declare function tail<T extends string>(path: `a.${T}`): T;",
  ],
  "a private name from a sum of constants": [
    "export class C { private added: «number|string» = null!; }",
    "import { C } from './a';\nexport function f(): number { const key = 'add' + 'ed'; return new C()[`${key}`]; }",
  ],
  "a private name from an enum": [
    "export class C { private summed: «number|string» = null!; }",
    "import { C } from './a';\nenum Key { K = 'sum' + 'med' }\nexport const n: number = new C()[Key.K];",
  ],
  "a first private member under a protected one that is made public": [
    "export class C { protected opened = 1; «|private firstPrivate = 1;» }",
    "import { C } from './a';\nexport function f(): void { class D extends C { opened = 2; } const d: D = { opened: 3 }; }",
  ],
  "an assignment in a function that is called at once": [
    "let v: string | number = 1;\n((): void => { «|v = '';» })();\nexport const n = v;",
    "import { n } from './a';\nexport const m: number = n;",
  ],
  "an assignment in a static block": [
    "let v: string | number = 1;\nclass K { static { «|v = '';» } }\nexport const n = v;",
    "import { n } from './a';\nexport const m: number = n;",
  ],
  "an assignment that a closure no longer comes after": [
    "let v: string | number = 1;\nexport const f = () => v;\nexport function g(): void { «|v = '';» }",
    "import { f } from './a';\nexport const m: number = f();",
  ],
  "an assignment in a typed function within an inferred one": [
    "export function f() { let v: string | number = 1; const g = (): void => { «|v = '';» }; return () => v; }",
    "import { f } from './a';\nexport const m: number = f()();",
  ],
  "parentheses around a negated literal": [
    "export const k = «-1|-(1)»;",
    "import { k } from './a';\nexport const n: -1 = k;",
  ],
  "a private name from a constant": [
    "export class C { private secretTwo: «number|string» = null!; }\nexport const key = 'secretTwo';",
    "import { C, key } from './a';\nexport const n: number = new C()[key];",
  ],
  "a private member against an optional one": [
    "export class C { x = 1; private one = 1; private «another|optionalKey» = 1; }",
    "import { C } from './a';\nimport type { O } from './c';\nexport const o: O = new C();",
    "export interface O { x: number; optionalKey?: number }",
  ],
  "a private member against an inferred literal": [
    "export class C { private one = 1; private «yetAnother|spreadKey» = 1; }",
    "import { C } from './a';\nimport { make } from './c';\nObject.assign(new C(), make()).toString();",
    "export function make() { const spreadKey = 1; return { spreadKey }; }",
  ],
  "a private then": [
    "export class C { private one = 1; private «later|then»(f: number): void {} }",
    "import { C } from './a';\nexport async function f() { await new C(); }",
  ],
  "a private toString": [
    "export class C { private one = 1; private «size2|toString» = 1; }",
    "import { C } from './a';\nexport const o: Object = new C();",
  ],
  "a missing private member in a message": [
    "export class C { private «first|second» = 1; }",
    "import { C } from './a';\nexport const c: C = {};",
  ],
  "a protected abstract member": [
    "export abstract class C { protected one = 1; «|protected abstract todo(): void;» }",
    "import { C } from './a';\nexport class D extends C {}",
  ],
  "a private constructor": [
    "export class C { private one = 1; «|private» constructor() {} }",
    "import { C } from './a';\nnew C();",
  ],
  "a parameter property": [
    "export class C { constructor(«private|public» p = 1) {} }",
    "import { C } from './a';\nexport const n = new C().p;",
  ],
  "a private member and a weak type": [
    "export class C { private one = 1; «|weak = 1;» }",
    "import { C } from './a';\nexport const w: { weak?: number } = new C();",
  ],
  "a private member and an index signature": [
    "export class C { private one = 1; protected indexed: «number|string» = null!; }",
    "import { C } from './a';\nexport class D extends C { [key: string]: number }",
  ],
  "a private static member": [
    "export class C { private one = 1; «|private static onlyStatic = 1;» }",
    "import { C } from './a';\nimport { D } from './c';\nexport const k: typeof C = D;",
    "import { C } from './a';\nexport declare const D: { new (): C; prototype: C };",
  ],
  "a private member of a subclass": [
    "export class Base { private one = 1; }\nexport class Sub extends Base { «|private onlySub = 1;» }",
    "import { Base, Sub } from './a';\nexport const s: Sub = new Base();",
  ],
  "narrowing by in": [
    "export class C { private one = 1; private «inOther|inKey» = 1; }",
    "import { C } from './a';\nexport function f(x: C | { inKey: 1; y: 1 }) { return 'inKey' in x && x.y; }",
  ],
  "a property typed by the constructor": [
    "export class C { p; constructor() { this.p = «1|''»; } }",
    "import { C } from './a';\nexport const n: number = new C().p;",
  ],
  "a getter typed by its setter": [
    "export class C { get p() { return null!; } set p(v: «number|string») {} }",
    "import { C } from './a';\nexport const n: number = new C().p;",
  ],
  "an expando": [
    "export function f() {}\nif (Math.random()) {}\nf.p = «1|''»;",
    "import { f } from './a';\nexport const n: number = f.p;",
  ],
  "an expando in a block": [
    "export function f() {}\n{ f.p = «1|''»; }",
    "import { f } from './a';\nexport const n: number = f.p;",
  ],
  "narrowing by a statement": [
    "declare const v: string | number;\nif (typeof v «===|!==» 'string') throw 1;\nexport const n = v;",
    "import { n } from './a';\nexport const m: number = n;",
  ],
  "an evolving array": [
    "const list = [];\nlist.push(«1|''»);\nexport const all = list;",
    "import { all } from './a';\nexport const m: number[] = all;",
  ],
  "a let without a type": [
    "let v;\nv = «1|''»;\nexport const n = v;",
    "import { n } from './a';\nexport const m: number = n;",
  ],
  "an arrow that only throws": [
    "export const f = () => { «throw 1;|» };",
    "import { f } from './a';\nexport const m: number = f();",
  ],
  "a function that becomes async": [
    "export «|async» function f() {}",
    "import { f } from './a';\nf().then();",
  ],
  "a default parameter": [
    "export function f(a = «1|''»): void {}",
    "import { f } from './a';\nf(1);",
  ],
  "a parameter's name in a message": [
    "export function f(«first|second»: number): void {}",
    "import { f } from './a';\nf();",
  ],
  "a literal under a contextual type": [
    "export const o = { k: '«a|b»' } satisfies { k: 'a' | 'b' };",
    "import { o } from './a';\nexport const k: 'a' = o.k;",
  ],
  "a literal through a call": [
    "export const o = Object.freeze({ k: '«a|b»' });",
    "import { o } from './a';\nexport const k: 'a' = o.k;",
  ],
  "a readonly literal": [
    "export class C { static readonly k = «-1|-2»; }",
    "import { C } from './a';\nexport const k: -1 = C.k;",
  ],
  "a literal that a pattern takes": [
    "export const [k] = «[1]|[]»;",
    "import { k } from './a';\nexport const n: number = k;",
  ],
  "a literal as a computed key": [
    "const key = '«a|b»';\nexport const o = { [key]: 1 };",
    "import { o } from './a';\no.a;",
  ],
  "a widening constant": [
    "export const k = «1|1 as const»;",
    "import { k } from './a';\nlet v = k;\nv = 2;",
  ],
  "an enum's value": [
    "export enum E { «A, B|A = 5, B» }",
    "import { E } from './a';\nexport const e: E = 1;",
  ],
  "an assertion through an alias": [
    "function is(x: unknown): asserts x {}\nexport const ok«: typeof is|» = is;",
    "import { ok } from './a';\nok(1);",
  ],
  "a mixin": [
    "const mix = <T extends new (...a: any[]) => {}>(B: T) => class extends B { m() { return «1|''»; } };\nexport class C extends mix(class {}) {}",
    "import { C } from './a';\nexport const n: number = new C().m();",
  ],
  "a generator's yield": [
    "export function* g() { yield «1|''»; }",
    "import { g } from './a';\nexport const n: number[] = [...g()];",
  ],
  "a variance annotation": [
    "export interface Box<«out|in out» T> { v: T }",
    "import { Box } from './a';\ndeclare const b: Box<1>;\nexport const w: Box<number> = b;",
  ],
  "an interface that becomes an alias": [
    "export «interface I|type I =» { a: 1 }",
    "import { I } from './a';\ndeclare const i: I;\nexport const r: Record<string, 1> = i;",
  ],
  "a method that becomes a property": [
    "export class C { «m() {}|m = () => {}» }",
    "import { C } from './a';\nexport class D extends C { m() { super.m(); } }",
  ],
  "an accessor under a property": [
    "export class C { p!: number; «|get q() { return 1; }» }",
    "import { C } from './a';\nexport class D extends C { q = 2; }",
  ],
  "a thenable module": [
    "export const n = 1;\n«|export function then(f: (x: 1) => void) {}»",
    "export async function f() { return (await import('./a')).n; }",
  ],
  "a destructured namespace": [
    "export const n = 1;\nexport const rest = «1|''»;",
    "import * as ns from './a';\nconst { n, ...others } = ns;\nexport const m: Record<string, number> = others;",
  ],
  "a namespace that becomes a value": [
    "export namespace N { export type T = 1; «|export const v = 1;» }",
    "import { N } from './a';\nexport const v = N;",
  ],
};

const side = (text, which) => text.replace(/«(.*?)\|(.*?)»/, `$${which}`);

test("each edit reaches the file whose errors it changes", async () => {
  const rows = Object.entries(ROWS).map(([name, texts]) => [
    `src/${name.replaceAll(" ", "-")}`,
    texts,
  ]);
  const files = rows.flatMap(([folder, texts]) =>
    texts.map((text, i) => [`${folder}/${"abc"[i]}.ts`, `${side(text, 1)}\n`]),
  );
  const project = createProject({ ...Object.fromEntries(files), "tsconfig.json": tsconfig() });
  const errorsOf = ({ stdout }, folder) =>
    stdout.split(/\n(?=\S*src)/).filter((error) => error.includes(`${folder}/b.ts`));
  const flags = ["--pretty", "true"];
  let before = await project.expectExact(flags);
  for (const [folder, [text]] of rows) {
    await project.idle();
    project.write({ [`${folder}/a.ts`]: `${side(text, 2)}\n` });
    const [ours, theirs] = await Promise.all([
      project.regreen(["check", ...flags]),
      project.tsc(["--noEmit", ...flags]),
    ]);
    const [was, actual, expected] = [before, ours, theirs].map((result) =>
      errorsOf({ stdout: result.stdout.split("\nFound ")[0] }, folder)
        .join("\n")
        .trim(),
    );
    expect.soft(expected, `${folder} changes nothing`).not.toBe(was);
    expect.soft(actual, folder).toBe(expected);
    before = theirs;
  }
});
