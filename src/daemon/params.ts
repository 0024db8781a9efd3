/** Checks the parameters of a request, so that a bad one gets an error that names the field. */
import path from "node:path";
import type { MethodName } from "../protocol/messages.js";

export class InvalidParams extends Error {}

interface Field {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  readonly required?: boolean;
}

const isText = (value: unknown): value is string =>
  typeof value === "string" && !value.includes("\0");
const text: Field = { expected: "a string", accepts: isText };
const file: Field = {
  expected: "an absolute path",
  accepts: (value) => isText(value) && path.isAbsolute(value),
};
const oneOf = (...choices: unknown[]): Field => ({
  expected: `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`,
  accepts: (value) => choices.includes(value),
});
const required = (field: Field): Field => ({ ...field, required: true });
const flag = oneOf(true, false);

const task = {
  project: file,
  projects: {
    expected: "a list of absolute paths",
    accepts: (value: unknown) => Array.isArray(value) && value.every(file.accepts),
  },
  cwd: file,
  flags: {
    expected: "a list of strings",
    accepts: (value: unknown) => Array.isArray(value) && value.every(isText),
  },
  references: oneOf(true, false, "auto"),
  onlyDiagnostics: flag,
  typescript: {
    expected: '"bundled" or an absolute path',
    accepts: (value: unknown) => value === "bundled" || file.accepts(value),
  },
};
const run = {
  ...task,
  format: oneOf("plain", "pretty", "auto-plain", "auto-pretty"),
  terminal: {
    expected: "an object",
    accepts: (value: unknown) => typeof value === "object" && value !== null,
  },
  projectAsTyped: text,
  umask: {
    expected: "a number from 0 to 511",
    accepts: (value: unknown) => Number.isInteger(value) && Number(value) >>> 9 === 0,
  },
  diagnostics: flag,
  verify: flag,
  timings: flag,
  trace: flag,
};

/** Fields that are not listed are ignored, so that a newer client can add some. */
export const FIELDS: Record<MethodName, Record<string, Field>> = {
  initialize: {},
  status: {},
  shutdown: {},
  flush: {},
  check: run,
  build: run,
  prepare: task,
  subscribe: { ...run, build: flag },
  unsubscribe: {},
  setOverlay: {
    file: required(file),
    text: required({
      expected: "a string or null",
      accepts: (value) => value === null || typeof value === "string",
    }),
  },
  files: task,
  explain: {
    ...task,
    file,
    limit: {
      expected: "a count",
      accepts: (value) => Number.isInteger(value) && Number(value) >= 0,
    },
  },
  impact: { ...task, file: required(file), name: text },
  query: { ...task, name: required(text) },
  force: { ...task, node: required(text) },
  graph: { ...task, filter: text, format: oneOf("json", "dot", "html") },
};

export function checkParams(method: MethodName, params: unknown): void {
  if (typeof params !== "object" || params === null || Array.isArray(params)) {
    throw new InvalidParams(`the params of ${method} must be an object`);
  }
  for (const [name, field] of Object.entries(FIELDS[method])) {
    const value = (params as Record<string, unknown>)[name];
    if (value === undefined ? field.required : !field.accepts(value)) {
      throw new InvalidParams(`${name}, in the params of ${method}, must be ${field.expected}`);
    }
  }
}
