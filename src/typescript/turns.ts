/** To set an input ends all requests to the engine. So it waits until no other run has one under way. */
export class Turns {
  private running = 0;
  private waiting: { change: () => Promise<void>; resume: (done: Promise<void>) => void }[] = [];
  private changing: Promise<void> | undefined;

  /** Runs side by side with others. It must not be called from within itself. */
  async shared<T>(work: () => Promise<T>): Promise<T> {
    while (this.changing) await this.changing;
    this.running++;
    try {
      return await work();
    } finally {
      this.pause();
    }
  }

  /** For within `shared`. The change is made when all other runs have ended, or wait here too. */
  alone(change: () => Promise<void>): Promise<void> {
    return new Promise((resume) => {
      this.waiting.push({ change, resume });
      this.pause();
    });
  }

  private pause(): void {
    if (--this.running === 0 && this.waiting.length > 0) this.changing = this.makeChanges();
  }

  private async makeChanges(): Promise<void> {
    const waiting = this.waiting.splice(0);
    const outcomes: Promise<void>[] = [];
    for (const { change } of waiting) {
      outcomes.push(change());
      await outcomes.at(-1)!.catch(() => {});
    }
    this.running += waiting.length;
    this.changing = undefined;
    waiting.forEach(({ resume }, i) => resume(outcomes[i]!));
  }
}
