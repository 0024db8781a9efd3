/**
 * A message prints the type of an object, a function or a class expression with the names that are
 * in scope where that stands, unless it is context-sensitive. A computed key is always printed so,
 * in a .d.ts too. Neither the type nor its fingerprint tells any of that.
 */
import type { Tokens } from "./tokens.js";

export class InnerScopes {
  /** All that decides how such types and keys are printed. */
  ofLiterals = "";
  /** The part of it that decides the keys. */
  ofKeys = "";

  /** For tokens that users see as they are, so that only the bodies which they leave out are missing. */
  addLocals(owner: string, tokens: Tokens): void {
    if (tokens.hiddenLocals) this.add(`${owner}:${tokens.hiddenLocals}`, tokens);
  }

  /** For tokens of which users see only a fingerprint, or one member. */
  addCode(owner: string, tokens: Tokens): void {
    if (tokens.printedInPlace > 0)
      this.add(`${owner}:${tokens.written}${tokens.hiddenLocals}`, tokens);
  }

  private add(text: string, { hasComputedNames }: Tokens): void {
    this.ofLiterals += text;
    if (hasComputedNames) this.ofKeys += text;
  }
}
