/** Follows one checker's count of the names that it could not find. See `../order.ts` for why. */
import { MAX_SUGGESTIONS, type OrderNotes } from "../order.js";
import { type Program, type SourceFile, ts, type TS } from "./api.js";
import { keyOf } from "./files.js";
import { hasOptedOut, isSkipped } from "./skipped.js";

const WITH_SUGGESTION = new Set([2552, 2570, 2833]);
const WITHOUT_SUGGESTION = new Set([
  2304, 2311, 2503, 2580, 2581, 2582, 2583, 2584, 2591, 2592, 2593, 2867, 2868, 2874, 2879, 18004,
]);
export const isMiss = ({ code }: { code: number }): boolean =>
  WITH_SUGGESTION.has(code) || WITHOUT_SUGGESTION.has(code);

/**
 * The checker keeps its count to itself, and its errors fall short of it: repeats are dropped. But
 * each miss makes a diagnostic, and making one reads its message's category once.
 */
let misses = 0;
for (const message of Object.values(ts.Diagnostics).filter(isMiss)) {
  const { category } = message;
  Object.defineProperty(message, "category", { get: () => (misses++, category) });
}

export class MissedNames {
  private total = 0;
  private totalWhenListed = 0;
  /** Misses that may lie in files whose errors cannot be listed. */
  private unlisted = 0;
  private elsewhere: readonly string[] = [];

  constructor(private readonly program: Program) {}

  /** For all that the checker does. Returns how many names it missed meanwhile. */
  count(work: () => void): number {
    const before = misses;
    work();
    this.total += misses - before;
    return misses - before;
  }

  /** As `count`, for work that waits for nothing but its own promises. */
  async countUntil<T>(work: () => Promise<T>): Promise<T> {
    const before = misses;
    return work().finally(() => (this.total += misses - before));
  }

  /**
   * @param shown The file's diagnostics.
   * @param counted How many names were missed while it was checked.
   */
  notesOn(file: SourceFile, shown: readonly TS.Diagnostic[], counted: number): OrderNotes {
    if (this.total === 0) return {};
    const known = this.elsewhere.length;
    const elsewhere = this.listElsewhere();
    // Another file may have led the checker to some of this one's, and this one to a library's.
    const own = this.program.getTypeChecker().getDiagnostics(file).filter(isMiss).length;
    const missedNames = Math.max(own, counted - (elsewhere.length - known));
    if (
      missedNames > own &&
      this.program.getSourceFiles().some((other) => hasOptedOut(this.program, other))
    )
      this.unlisted = Math.min(this.unlisted + missedNames - own, MAX_SUGGESTIONS + 1);
    const places = [
      ...elsewhere,
      ...Array.from({ length: this.unlisted }, (_, i) => `unlisted ${i}`),
    ];
    const isWithheld =
      this.total > MAX_SUGGESTIONS && shown.some((error) => this.lacksSuggestion(error));
    return {
      ...(isWithheld && { isUncertain: true }),
      ...(shown.some(({ code }) => WITH_SUGGESTION.has(code)) && { suggests: true }),
      ...(missedNames > 0 && { missedNames }),
      ...(places.length > 0 && { missedElsewhere: places.slice(0, MAX_SUGGESTIONS + 1) }),
    };
  }

  /** The checker looks for a name once, so whichever file it checked so far may lead to any of these. */
  private listElsewhere(): readonly string[] {
    if (this.totalWhenListed === this.total || this.elsewhere.length > MAX_SUGGESTIONS)
      return this.elsewhere;
    const { program } = this;
    const checker = program.getTypeChecker();
    this.totalWhenListed = this.total;
    return (this.elsewhere = program
      .getSourceFiles()
      .filter((file) => isSkipped(program, file))
      .flatMap((file) => checker.getDiagnostics(file).filter(isMiss))
      .map(({ file, start }) => `${keyOf(file?.fileName ?? ".")} ${start}`));
  }

  private lacksSuggestion({ code, file, start }: TS.Diagnostic): boolean {
    if (!WITHOUT_SUGGESTION.has(code) || file === undefined) return false;
    const node = ts.getTokenAtPosition(file, start!);
    // For JSX, the missing name is a factory's, which is not spelled there.
    if (!ts.isIdentifier(node) || ts.isJsxOpeningLikeElement(node.parent)) return true;
    const { Value, Type, Namespace } = ts.SymbolFlags;
    const checker = this.program.getTypeChecker();
    return !!checker.getSuggestedSymbolForNonexistentSymbol(
      node,
      node.text,
      Value | Type | Namespace,
    );
  }
}
