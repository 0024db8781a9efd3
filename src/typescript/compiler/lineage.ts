/**
 * Keeps one project's program in step with the disk.
 *
 * The compiler is never trusted to work out what a change means. If only the text of source files
 * differs from what it was told, it updates its program in place. On any other difference it
 * builds the program anew, from the files that it has already parsed.
 */
import type { Host } from "../../frontend/language.js";
import type { Probes } from "./probes.js";
import type { Program } from "./program.js";
import type { ProgramSpec } from "./settings.js";

export interface Difference {
  readonly changed: string[];
  readonly created: string[];
  readonly deleted: string[];
  /** More than the text of source files differs. */
  structural: boolean;
}

export abstract class Lineage<P extends Program = Program> {
  /** Paths that have changed since the last `sync`. */
  readonly pending: Set<string> = new Set();
  program: P | undefined;
  spec: ProgramSpec | undefined;

  /** @param outsideLoads What the compiler has looked at outside any load, and may still remember. */
  constructor(
    protected readonly host: Host,
    private readonly outsideLoads?: Probes,
  ) {}

  /** Not to be called again before it has ended. */
  async sync(spec: ProgramSpec): Promise<Program> {
    const old = this.program;
    const difference = old && this.differenceFrom(old, spec);
    const touched = [...this.pending];
    this.pending.clear();
    if (old && !difference) return old;
    this.program = undefined;
    this.spec = spec;
    return (this.program = await this.load(spec, old && { old, ...difference! }, touched));
  }

  /** Whether the checker would have to do no more than read these source files again. */
  onlyTextsChanged(): string[] | undefined {
    const difference = this.program && this.differenceFrom(this.program, this.spec!);
    return difference && !difference.structural ? difference.changed : undefined;
  }

  /** Lets the compiler forget the project. */
  abstract close(): void;

  /**
   * @param update How the last program, which is then no longer needed, differs from the new one.
   * @param touched All paths that have changed since the last load, whether that read them or not.
   */
  protected abstract load(
    spec: ProgramSpec,
    update: (Difference & { readonly old: P }) | undefined,
    touched: readonly string[],
  ): Promise<P>;

  private differenceFrom(old: Program, spec: ProgramSpec): Difference | undefined {
    const { disk } = this.host;
    const structural = spec.id !== this.spec!.id;
    const difference: Difference = { changed: [], created: [], deleted: [], structural };
    for (const key of this.pending) {
      const { reads } = old.probes;
      const read = reads.has(key) ? reads.get(key) : this.outsideLoads?.reads.get(key);
      const hash = read === undefined ? read : disk.hash(key);
      if (hash !== read || (read !== undefined && !reads.has(key))) {
        difference[hash === null ? "deleted" : read === null ? "created" : "changed"].push(key);
        difference.structural ||= !hash || !read || key.endsWith(".json");
      }
      difference.structural ||= [old.probes, this.outsideLoads].some((probes) =>
        probes?.isOutdatedAt(key, disk),
      );
    }
    if (spec.built !== old.built) {
      for (const [key, now] of spec.built) {
        const before = old.built.get(key);
        if (before !== undefined && before?.hash === now?.hash) continue;
        difference.changed.push(key);
        difference.structural ||= !before || !now || key.endsWith(".json");
      }
      difference.structural ||= spec.built.size !== old.built.size;
    }
    return difference.structural || difference.changed.length > 0 ? difference : undefined;
  }
}
