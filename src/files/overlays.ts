/** An editor's unsaved texts. Each stands for its file under every path that leads to it. */
import { hashOf } from "../depgraph/fingerprint.js";

export interface Overlay {
  readonly text: string;
  readonly bytes: Buffer;
  readonly hash: string;
}

/** The files as they are saved. */
export interface Saved {
  hash(key: string): string | null;
  realPath(key: string): string;
}

export class Overlays {
  private readonly given = new Map<string, Overlay>();
  /** Other keys of the same files, as far as they have been asked about. */
  private readonly aliases = new Set<string>();
  private readonly byRealPath = new Map<string, Overlay>();
  /** Only a file with the same saved bytes can be the same, and few are. */
  private readonly savedHashes = new Set<string>();

  constructor(
    private readonly saved: Saved,
    texts: ReadonlyMap<string, string> = new Map(),
    before?: Overlays,
  ) {
    for (const [key, text] of texts) {
      const kept = before?.given.get(key);
      const overlay = kept?.text === text ? kept : overlayOf(text);
      this.given.set(key, overlay);
      const hash = saved.hash(key);
      if (hash === null) continue;
      this.savedHashes.add(hash);
      // Of two buffers for one file, an untouched one says nothing.
      const real = saved.realPath(key);
      if (overlay.hash !== hash || !this.byRealPath.has(real)) this.byRealPath.set(real, overlay);
    }
  }

  get isEmpty(): boolean {
    return this.given.size === 0;
  }

  keys(): string[] {
    return [...this.given.keys(), ...this.aliases];
  }

  has(key: string): boolean {
    return this.given.has(key) || this.aliases.has(key);
  }

  /** For a file that exists. */
  at(key: string, savedHash: string): Overlay | undefined {
    const own = this.given.get(key);
    if ((own && own.hash !== savedHash) || !this.savedHashes.has(savedHash)) return own;
    const found = this.byRealPath.get(this.saved.realPath(key));
    if (found && !own) this.aliases.add(key);
    return found ?? own;
  }

  differFrom(texts: ReadonlyMap<string, string>): boolean {
    if (texts.size !== this.given.size) return true;
    return [...texts].some(([key, text]) => this.given.get(key)?.text !== text);
  }
}

function overlayOf(text: string): Overlay {
  const bytes = Buffer.from(text);
  return { text, bytes, hash: hashOf(bytes) };
}
