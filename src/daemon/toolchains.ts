/** The compilers that clients have asked for. Each request looks its own up anew. */
import { whyNoAnswer } from "../protocol/no-answer.js";
import type { Language, Toolchain } from "../frontend/language.js";

export class Toolchains {
  /** That of the last request. */
  last: Toolchain | undefined;
  private readonly identities = new Map<string | undefined, string | undefined>();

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
    for (const choice of this.identities.keys()) {
      try {
        this.lookUp(choice);
      } catch {
        this.note(choice, undefined);
      }
    }
  }

  private lookUp(choice: string | undefined): Toolchain | undefined {
    const toolchain = this.language.locate?.(this.root, choice);
    this.note(choice, toolchain?.identity);
    return toolchain;
  }

  private note(choice: string | undefined, identity: string | undefined): void {
    const isReplaced = this.identities.has(choice) && this.identities.get(choice) !== identity;
    this.identities.set(choice, identity);
    if (isReplaced) this.onReplaced();
  }
}
