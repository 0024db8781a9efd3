/**
 * Declarations that merge are checked against each other once, where the first one stands, and the
 * errors may fall in any of their files. So a file has all its errors only after those before it.
 */
import type { Program, SourceFile, TS } from "./api.js";

/** The files before this one in the program that declare something that it declares too. */
export function earlierPartners(program: Program, file: SourceFile): SourceFile[] {
  const checker = program.getTypeChecker();
  const tables = [
    file.locals,
    file.symbol?.exports,
    ...file.moduleAugmentations.map(({ parent }) => parent.symbol?.exports),
  ];
  const partners = new Set<TS.SourceFile>();
  for (const table of tables) {
    table?.forEach((symbol) => {
      for (const declaration of checker.getMergedSymbol(symbol).declarations ?? [])
        partners.add(declaration.getSourceFile());
    });
  }
  partners.delete(file);
  if (partners.size === 0) return [];
  const all = program.getSourceFiles();
  return all.slice(0, all.indexOf(file)).filter((other) => partners.has(other));
}
