/** The compilers that clients have asked for. Each request looks its own up anew. */
import { whyNoAnswer } from "../protocol/no-answer.js";
import type { Language, Toolchain } from "../frontend/language.js";

export class Toolchains {
  /** That of the last request. */
  last: Toolchain | undefined;
  private readonly found = new Map<string | undefined, Toolchain | undefined>();

  /** @param onReplaced Told when a choice leads to another compiler than it did before. */
  constructor(
    private readonly language: Language,
    private readonly root: string,
    private readonly onReplaced: () => void,
  ) {}

  locate(choice: string | undefined): Toolchain | undefined {
    return (this.last = this.lookUp(choice));
  }

  /** As `locate`, for work that has no use for the compiler's own command. */
  usable(choice: string | undefined): Toolchain | undefined {
    const toolchain = this.locate(choice);
    if (toolchain?.uncached) throw new Error(whyNoAnswer(toolchain));
    return toolchain;
  }

  /** An upgrade may only lead a link elsewhere, and leave all that the graph has read in place. */
  lookAgain(): void {
    for (const choice of this.found.keys()) {
      try {
        this.lookUp(choice);
      } catch {
        // Whoever needs that compiler is told why there is none.
      }
    }
  }

  /** The paths at which a change may lead to another compiler. */
  places(): string[] {
    return [...this.found].flatMap(
      ([choice, found]) => this.language.placesOfCompiler?.(this.root, choice, found) ?? [],
    );
  }

  private lookUp(choice: string | undefined): Toolchain | undefined {
    let toolchain: Toolchain | undefined;
    try {
      return (toolchain = this.language.locate?.(this.root, choice));
    } finally {
      const { found } = this;
      const isReplaced = found.has(choice) && found.get(choice)?.identity !== toolchain?.identity;
      found.set(choice, toolchain);
      if (isReplaced) this.onReplaced();
    }
  }
}
