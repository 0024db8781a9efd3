/**
 * In `[{ a: 1 }, { b: 1 }]` each object is filled up with the other's properties, as `b?: undefined`. The
 * checker keeps one such filler for each name, copied from the first property of that name that it meets in
 * any file. This gets hold of that private cache, to see every property that asks for a filler.
 */
import { ts, type TS } from "./api.js";

/** What a filler has copied. */
export interface Filler extends TS.Symbol {
  links: { checkFlags: number; nameType?: TS.Type; type: TS.Type & { checker: TS.TypeChecker } };
}

/** @param own What the filler would be if this property came first. */
type Listener = (own: Filler, first: Filler) => void;

const listeners = new WeakMap<TS.TypeChecker, Listener>();
let isWatching = true;

export const CHECKER_SOURCE: string = ts.createTypeChecker.toString();
const LINES_BEFORE_CACHE =
  CHECKER_SOURCE.slice(0, CHECKER_SOURCE.indexOf(" undefinedProperties = ")).split("\n").length - 1;

// A new checker asks for this constructor first, and makes its tables right after.
const { getSignatureConstructor } = ts.objectAllocator;
ts.objectAllocator.getSignatureConstructor = () => {
  if (
    isWatching &&
    callerOf(ts.objectAllocator.getSignatureConstructor).getFunctionName() === "createTypeChecker"
  )
    replaceNextCache();
  return getSignatureConstructor();
};

export function onFiller(checker: TS.TypeChecker, listener: Listener): void {
  listeners.set(checker, listener);
}

/** For checkers that go through the files as tsc does. */
export function withPlainFillers<T>(work: () => T): T {
  isWatching = false;
  try {
    return work();
  } finally {
    isWatching = true;
  }
}

/** It never has a filler, so the checker makes one each time, which is then turned into a copy of the first. */
class WatchedCache {
  private readonly firsts = new Map<string, Filler>();

  get(): undefined {
    return undefined;
  }

  set(name: string, filler: Filler): void {
    const first = this.firsts.get(name) ?? filler;
    this.firsts.set(name, first);
    listeners.get(filler.links.type.checker)?.(filler, first);
    const { flags, declarations, valueDeclaration, parent, links } = first as Filler & {
      parent: unknown;
    };
    Object.assign(filler, { flags, declarations, valueDeclaration, parent, links });
  }
}

function replaceNextCache(): void {
  const plain = Map;
  const construct = (_: unknown, entries: []): object => {
    const caller = callerOf(construct);
    const isCache =
      caller.getFunctionName() === "createTypeChecker" &&
      caller.getLineNumber()! - caller.getEnclosingLineNumber()! === LINES_BEFORE_CACHE;
    if (!isCache) return new plain(...entries);
    globalThis.Map = plain;
    return new WatchedCache();
  };
  globalThis.Map = new Proxy<MapConstructor>(plain, { construct });
}

function callerOf(callee: (...all: never[]) => unknown): NodeJS.CallSite {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, {
    prepareStackTrace: (_: Error, sites: unknown) => sites,
    stackTraceLimit: 1,
  });
  Error.captureStackTrace(holder, callee);
  const [caller] = holder.stack!;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return caller!;
}
