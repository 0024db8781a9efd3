// The edits that the benchmark makes to each real project. Each takes the file's original text and
// a number that is new every time, so that no state is one that regreen has seen before.
import { parseSync } from "oxc-parser";

function replacing(file, old, replacement) {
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

export const BASE_EXPORT = newExport("packages/p0/src/m0.ts");

const VECTOR = "src/Maths/math.vector.pure.ts";
const LENGTH = "public lengthSquared(): number {";
const ENGINE = "public getEngine(): AbstractEngine {";
const EFFECT = "extends Effect.Variance<A, E, R>, Pipeable {";
const LIFT = "lift<R>(operator?: Operator<T, R>): Observable<R> {";

export const EDITS = {
  babylon: {
    newExport: newExport(VECTOR),
    body: replacing(VECTOR, LENGTH, (n) => `${LENGTH} void ${n};`),
    typo: replacing(VECTOR, LENGTH, (n) => `${LENGTH} void typo${n};`),
    signature: replacing("src/scene.pure.ts", ENGINE, (n) =>
      ENGINE.replace("()", `(_hint?: ${n})`),
    ),
    breaking: replacing("src/scene.pure.ts", ENGINE, (n) => ENGINE.replace("()", `(_hint: ${n})`)),
  },
  effect: {
    newExport: newExport("src/Function.ts"),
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
  rxjs: {
    newExport: newExport("src/internal/Observable.ts"),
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
  return { newExport: newExport(file), body };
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
export function nextEdit(project, { file, apply }, originals) {
  if (!originals.has(file)) originals.set(file, project.read(file));
  return { [file]: apply(originals.get(file), ++serial) };
}
