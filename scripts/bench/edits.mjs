// The edits that the benchmark makes to each real project. Each takes the file's original text and
// a number that is new every time, so that no state is one that regreen has seen before.
import path from "node:path";
import { parseSync } from "oxc-parser";

export function replacing(file, old, replacement) {
  return {
    file,
    apply: (text, n) => {
      if (!text.includes(old)) throw new Error(`${file} no longer holds ${old}`);
      return text.replace(old, () => replacement(n));
    },
  };
}

const newExport = (file) => ({
  file,
  apply: (text, n) => `${text}\nexport const benchmark${n} = ${n};\n`,
});

/** A file beside the hub, and an import of it there. Those of earlier rounds stay. */
const newFile = (file) => ({
  file,
  apply: (text, n) => `${text}\nimport { added } from "./added${n}.js";\nvoid added;\n`,
  beside: (n) => ({ [path.posix.join(file, `../added${n}.ts`)]: `export const added = ${n};\n` }),
});

export const BASE_EXPORT = newExport("packages/p0/src/m0.ts");

const VECTOR = "src/Maths/math.vector.pure.ts";
const LENGTH = "public lengthSquared(): number {";
const ENGINE = "public getEngine(): AbstractEngine {";
const EFFECT = "extends Effect.Variance<A, E, R>, Pipeable {";
const OBJECTS = "src/util/ObjectUtils.ts";
const IS_OBJECT = "static isObject(val: any): val is Object {";
const DESTROY = "async destroy(): Promise<void> {";
const LIFT = "lift<R>(operator?: Operator<T, R>): Observable<R> {";

export const EDITS = {
  babylon: {
    newExport: newExport(VECTOR),
    newFile: newFile(VECTOR),
    body: replacing(VECTOR, LENGTH, (n) => `${LENGTH} void ${n};`),
    typo: replacing(VECTOR, LENGTH, (n) => `${LENGTH} void typo${n};`),
    signature: replacing("src/scene.pure.ts", ENGINE, (n) =>
      ENGINE.replace("()", `(_hint?: ${n})`),
    ),
    breaking: replacing("src/scene.pure.ts", ENGINE, (n) => ENGINE.replace("()", `(_hint: ${n})`)),
  },
  effect: {
    newExport: newExport("src/Function.ts"),
    newFile: newFile("src/Function.ts"),
    body: replacing(
      "src/Function.ts",
      "<A>(a: A): A => a",
      (n) => `<A>(a: A): A => (void ${n}, a)`,
    ),
    signature: replacing(
      "src/Effect.ts",
      EFFECT,
      (n) => `${EFFECT}\n  readonly benchmark${n}?: never`,
    ),
  },
  typeorm: {
    newExport: newExport(OBJECTS),
    newFile: newFile(OBJECTS),
    body: replacing(OBJECTS, IS_OBJECT, (n) => `${IS_OBJECT} void ${n};`),
    signature: replacing("src/data-source/DataSource.ts", DESTROY, (n) =>
      DESTROY.replace("()", `(_hint?: ${n})`),
    ),
  },
  rxjs: {
    newExport: newExport("src/internal/Observable.ts"),
    newFile: newFile("src/internal/Observable.ts"),
    body: replacing("src/internal/Observable.ts", LIFT, (n) => `${LIFT} void ${n};`),
    signature: replacing("src/internal/Observable.ts", LIFT, (n) =>
      LIFT.replace("R>)", `R>, _hint?: ${n})`),
    ),
  },
};

/** For the hub of any project. */
export function editsTo(file, text) {
  const at = firstFunctionBody(file, text);
  if (at === undefined) throw new Error(`${file} exports no function with a block for its body`);
  const body = { file, apply: (old, n) => `${old.slice(0, at)} void ${n};${old.slice(at)}` };
  return { newExport: newExport(file), newFile: newFile(file), body };
}

/** Where the statements of the first exported function or method begin. */
export function firstFunctionBody(file, text) {
  const functions = parseSync(file, text).program.body.flatMap(({ declaration }) => [
    declaration,
    ...(declaration?.declarations ?? []).map(({ init }) => init),
    ...(declaration?.type === "ClassDeclaration" ? declaration.body.body : [])
      .filter(({ kind }) => kind === "method")
      .map(({ value }) => value),
  ]);
  const found = functions.find((node) => node?.params && node.body?.type === "BlockStatement");
  return found && found.body.start + 1;
}

let serial = 0;

/** The files to write for a new instance of an edit. `originals` keeps each file's first text. */
export function nextEdit(project, { file, apply, beside }, originals) {
  if (!originals.has(file)) originals.set(file, project.read(file));
  return { [file]: apply(originals.get(file), ++serial), ...beside?.(serial) };
}
