/**
 * To list a module's exports, the checker walks its `export *` statements and enters each module once. It
 * reports a name that two of them bring in wherever it meets that. So a walk that starts at an outer module
 * may find a conflict in an inner one that the inner one's own walk does not, and the order decides if it shows.
 * A `declare module` block has no walk of its own at all.
 */
import { type Checker, type Program, type SourceFile, ts, type TS } from "./api.js";
import { isChecked } from "./skipped.js";

type Exports = Map<TS.__String, TS.Symbol>;

interface Conflict {
  readonly module: TS.Symbol;
  readonly name: TS.__String;
  readonly stars: readonly [first: TS.ExportDeclaration, later: TS.ExportDeclaration];
  readonly symbols: readonly [TS.Symbol, TS.Symbol];
}

/** It only looks names up, and so leaves the checker's types in their order. */
export function hasConflictFromOutside(program: Program): boolean {
  const checker = program.getTypeChecker();
  const modules = [
    ...program.getSourceFiles().flatMap(({ symbol }) => symbol ?? []),
    ...checker.getAmbientModules(),
  ].map((symbol) => checker.getMergedSymbol(symbol));
  const barrels = modules.filter((module) => starsOf(module).length > 0);
  const canShow = (star: TS.ExportDeclaration): boolean =>
    isChecked(program, star.getSourceFile() as SourceFile);
  if (!barrels.some((module) => starsOf(module).slice(1).some(canShow))) return false;

  const walks = new Walks(checker, barrels);
  const targetOf = (symbol: TS.Symbol): TS.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const errorsFrom = (module: TS.Symbol): Conflict[] =>
    walks
      .from(module)
      .filter(
        ({ stars, symbols }) => canShow(stars[1]) && targetOf(symbols[0]) !== targetOf(symbols[1]),
      );
  const isOwn = ({ module, name, stars: [first, later] }: Conflict): boolean =>
    ts.isSourceFile(later.parent) &&
    errorsFrom(module).some(
      (own) => own.name === name && own.stars[0] === first && own.stars[1] === later,
    );
  return !barrels.flatMap(errorsFrom).every(isOwn);
}

/** The checker's walks, for the names that more than one module has. */
class Walks {
  private readonly targets = new Map<TS.ExportDeclaration, TS.Symbol | undefined>();
  private readonly contested = new Map<TS.Symbol, Exports>();
  private readonly conflicts = new Map<TS.Symbol, Conflict[]>();

  constructor(checker: Checker, barrels: readonly TS.Symbol[]) {
    for (const star of barrels.flatMap(starsOf))
      this.targets.set(star, checker.getSymbolAtLocation(star.moduleSpecifier!));
    const modules = new Set([...this.targets.values()].flatMap((module) => module ?? []));
    const counts = new Map<TS.__String, number>();
    for (const { exports } of modules)
      exports?.forEach((_, name) => counts.set(name, (counts.get(name) ?? 0) + 1));
    counts.delete(ts.InternalSymbolName.Default);
    counts.delete(ts.InternalSymbolName.ExportStar);
    counts.delete(ts.InternalSymbolName.ExportEquals);
    for (const module of new Set([...modules, ...barrels])) {
      const own = [...(module.exports ?? [])].filter(([name]) => (counts.get(name) ?? 0) > 1);
      this.contested.set(module, new Map(own));
    }
  }

  from(root: TS.Symbol): Conflict[] {
    if (!this.conflicts.has(root)) {
      this.conflicts.set(root, []);
      this.visit(root, new Set(), this.conflicts.get(root)!);
    }
    return this.conflicts.get(root)!;
  }

  private visit(module: TS.Symbol | undefined, seen: Set<TS.Symbol>, found: Conflict[]): Exports {
    if (module === undefined || seen.has(module)) return new Map();
    seen.add(module);
    const own = this.contested.get(module)!;
    const all = new Map(own);
    const firstStars = new Map<TS.__String, TS.ExportDeclaration>();
    for (const star of starsOf(module)) {
      for (const [name, symbol] of this.visit(this.targets.get(star), seen, found)) {
        if (own.has(name)) continue;
        const first = firstStars.get(name);
        if (first) {
          found.push({ module, name, stars: [first, star], symbols: [all.get(name)!, symbol] });
        } else {
          firstStars.set(name, star);
          all.set(name, symbol);
        }
      }
    }
    return all;
  }
}

function starsOf(module: TS.Symbol): TS.ExportDeclaration[] {
  const stars = module.exports?.get(ts.InternalSymbolName.ExportStar)?.declarations;
  return (stars ?? []) as TS.ExportDeclaration[];
}
