/** TypeScript also ends a line at U+2028 and U+2029. LSP does not, so its positions differ after one. */
import { bytesOf, isTooRecent, sameStamp, type Stamp, stampOf } from "../files/observe.js";
import { decodeText } from "../files/text.js";
import type { WirePosition } from "../protocol/messages.js";
import type { Documents } from "./documents.js";

const SEPARATOR = /[\u2028\u2029]/;
const LINE_END = /\r\n|[\r\n\u2028\u2029]/g;

/** Where each of the compiler's lines starts, as the editor counts. Undefined if they count alike. */
type Starts = readonly WirePosition[] | undefined;

export class Lines {
  private readonly saved = new Map<string, { stamp: Stamp; starts: Starts }>();
  private readonly current = new Map<string, Starts>();

  constructor(
    private readonly documents: Documents,
    private readonly differ: boolean,
  ) {}

  toEditor(file: string, position: WirePosition): WirePosition {
    if (!this.differ || position.line === 0) return position;
    if (!this.current.has(file)) this.current.set(file, this.startsIn(file));
    const start = this.current.get(file)?.[position.line];
    return start ? { line: start.line, character: start.character + position.character } : position;
  }

  /** The files may have changed. */
  forget(): void {
    for (const file of this.saved.keys()) if (!this.current.has(file)) this.saved.delete(file);
    this.current.clear();
  }

  private startsIn(file: string): Starts {
    const unsaved = this.documents.textOf(file);
    if (unsaved !== undefined) return startsOf(unsaved.replace(/^\uFEFF/, ""));
    const [stamp, known] = [stampOf(file), this.saved.get(file)];
    if (known && sameStamp(known.stamp, stamp)) return known.starts;
    const isSettled = !isTooRecent(stamp, Date.now());
    const bytes = bytesOf(file, stamp);
    const starts = bytes && startsOf(decodeText(bytes));
    if (isSettled) this.saved.set(file, { stamp, starts });
    return starts;
  }
}

function startsOf(text: string): Starts {
  if (!SEPARATOR.test(text)) return undefined;
  const starts = [{ line: 0, character: 0 }];
  let [line, lineStart] = [0, 0];
  for (const { 0: end, index } of text.matchAll(LINE_END)) {
    if (!SEPARATOR.test(end)) [line, lineStart] = [line + 1, index + end.length];
    starts.push({ line, character: index + end.length - lineStart });
  }
  return starts;
}
