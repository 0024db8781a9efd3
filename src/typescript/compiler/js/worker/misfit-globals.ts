/** Finds the declarations that `late-globals.ts` is about. */
import { LATE_GLOBALS } from "../../late-globals.js";
import type { Dialect } from "../dialect.js";
import { type Checker, ts, type TS } from "./api.js";

export function declaresMisfitGlobal(
  file: TS.SourceFile,
  checker: Checker,
  dialect: Dialect,
): boolean {
  const { Class, Interface, Type } = ts.SymbolFlags;
  for (const [name, arity] of LATE_GLOBALS) {
    const { declarations = [], flags = 0 } =
      checker.resolveName(name, undefined, Type, false) ?? {};
    if (!declarations.some((node) => node.getSourceFile() === file)) continue;
    const parameters = declarations
      .filter((node) => ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node))
      .flatMap((node) => ts.getEffectiveTypeParameterDeclarations(node));
    const wanted = dialect.iterablesHaveOneParameter && name.includes("Iterable") ? 1 : arity;
    const found = new Set(parameters.map((one) => one.name.text)).size;
    if (!(flags & (Class | Interface)) || found !== wanted) return true;
  }
  return false;
}
