// A small project that is dense with the ways in which files can depend on each other. A random
// edit to it is far likelier to find a missing edge than one to a real project.

export const EMITTING = {
  rootDir: "src",
  outDir: "dist",
  declaration: true,
  declarationMap: true,
  sourceMap: true,
};

const SOURCES = {
  base: `
export interface Named { name: string; tags?: string[] }
export type Id = number;
export enum Level { Low, High = Low + 4 }
export const enum Flag { On = 1, Off = 2 }
export const LIMIT = 10;
export const key: unique symbol = Symbol();
export abstract class Entity implements Named {
  name = "entity";
  private serial: Id = 0;
  protected weight: number = 1;
  protected touch(times: number): void { this.serial += times; }
  private secret() { return "secret"; }
  static create(): Entity | undefined { return undefined; }
  abstract describe(): string;
  get label() { return this.name.toUpperCase(); }
}
export class Box<T> {
  #hidden = 0;
  private value?: T;
  private spare: string = "";
  constructor(public readonly id: Id) {}
  get(): T | undefined { return this.value; }
  map<U>(change: (value: T) => U) { return new Box<U>(this.#hidden); }
}
export function fail(reason: string): never { throw new Error(reason); }
export function assertText(value: unknown): asserts value is string { if (typeof value !== "string") fail("text"); }`,
  shapes: `
import { Entity, Box, Level, type Id, key } from "./base.js";
export class Circle extends Entity {
  radius = 1;
  private cache: number[] = [];
  describe(): string { this.touch(this.weight); return this.label; }
  area() { return this.radius * this.radius; }
}
export class Square extends Entity {
  constructor(readonly side: number, protected level = Level.Low) { super(); }
  describe() { return "square"; }
  boxed() { return new Box<Square>(1); }
}
export interface Keyed { [key]: Id }
export type Shape = Circle | Square;
export default function pick(round: boolean) { return round ? new Circle() : new Square(2); }`,
  inferred: `
import pick, { Circle } from "./shapes.js";
import { LIMIT, Flag, fail } from "./base.js";
function helper(count: number) { return { count, doubled: count * 2 }; }
export function summary() { const made = helper(LIMIT); return { ...made, shape: pick(true) }; }
export const isCircle = (value: unknown) => value instanceof Circle;
export const bolt = { thread: 1 };
export const nail = { length: 2 };
export function mode(on: boolean) { return on ? "on" : "off"; }
let current: string | number = 1;
export const snapshot = current;
const maybe: string | undefined = LIMIT > 3 ? "yes" : undefined;
if (!maybe) fail("no");
export const surely = maybe;
export function tool() { return Flag.On; }
tool.version = 2;
export function mixin<T extends new (...args: any[]) => object>(Base: T) { return class extends Base { mixed = true; }; }`,
  barrel: `
export * from "./base.js";
export * from "./inferred.js";
export * as shapes from "./shapes.js";
export { default as pick, type Shape, Circle as Round } from "./shapes.js";`,
  plugin: `
import type { Box } from "./barrel.js";
declare module "./barrel.js" { interface Named { plugin?: Box<string> } }
declare module "./shapes.js" { interface Circle { spin(turns: number): void } }
declare global { interface Registry { box: Box<number> } var registry: Registry; }
export const installed = true;`,
  globals: `
interface Registry { size: number }
declare function lookup(name: string): Registry;
declare function lookup(id: number): number;
declare module "virtual" { export const setting: boolean; export default class Thing { private inner; size: number } }
var counter = 0;
namespace Units { export const metre = 1; export type Length = number; }`,
  namespaced: `
import * as all from "./barrel.js";
import Thing, { setting } from "virtual";
export const round: all.Round = new all.shapes.Circle();
export const area: number = round.area() + all.summary().doubled + all.tool.version;
export const text: string = all.surely;
export const flag: boolean = setting && new Thing().size > all.Level.High;
export const keyed: all.shapes.Keyed = { [all.key]: all.Flag.Off };
export const parts = [all.bolt, all.nail];
round.spin(Units.metre + counter + registry.size + lookup(1));`,
  consumer: `
import { Box, Entity, type Named, type Shape, assertText, isCircle, mode, pick, snapshot, mixin } from "./barrel.js";
import type { Square } from "./shapes.js";
export function widen(box: Box<"a">): Box<string> { return box; }
export function radius(shape: Shape): number { return isCircle(shape) ? shape.radius : shape.side; }
export function shout(value: unknown): string { assertText(value); return value; }
export class Pet extends Entity {
  private age: number = 3;
  describe(): string { this.touch(this.age); return String(this.weight); }
}
export const named: Named = { name: pick(false).label };
export const count: number = snapshot;
export type Serial = Entity["serial"];
export function peek(square: Square): number { return square["weight"]; }
export const both = (value: Entity & { spare: string }) => value.name;
export function toggle(): string { let now = mode(true); now = "other"; return now; }
export const Mixed = mixin(Pet);
export async function lazily() { return (await import("./inferred.js")).summary().count; }`,
  mistakes: `
import { Entity, Box, bolt, nail, sumary } from "./barrel.js";
import * as base from "./base.js";
export const entity: Entity = { name: "x" };
export const number: number = [bolt, nail];
export const table: Record<string, string> = base;
export const size = countr + new Box<string>(1).gett();
export const boxed: Box<string> = new Box<number>();
// @ts-expect-error
export const wrong: string = base.LIMIT;`,
  ring: `
import { next } from "./ring-back.js";
import type { Entity } from "./base.js";
export interface Link { owner: Entity; next?: import("./ring-back.js").Back }
export function first(link: Link): number { return next(link).depth; }
export class Bag { [name: string]: number | undefined; size = 0; }`,
  "ring-back": `
import { first, type Link } from "./ring.js";
export interface Back { link: Link; depth: number }
export function next(link: Link) { return { link, depth: link.next ? first(link) : 0 }; }
export type Owner = Link["owner"]["label"];`,
};

export function sampleProject(options = {}) {
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "nodenext",
    types: [],
    lib: ["es2022"],
    skipLibCheck: true,
    moduleDetection: "legacy",
    ...options,
  };
  return {
    ...Object.fromEntries(
      Object.entries(SOURCES).map(([name, text]) => [`src/${name}.ts`, `${text.trim()}\n`]),
    ),
    "package.json": '{ "type": "module" }\n',
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"] }),
  };
}
