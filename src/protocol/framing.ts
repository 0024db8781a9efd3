/** JSON-RPC's framing on a stream: a Content-Length header, a blank line, and that many bytes. */

const HEADER_END = "\r\n\r\n";
const MAX_HEADER_BYTES = 4096;

/** The stream cannot be read on: there is no telling where the next message starts. */
export class FramingError extends Error {}

export function frame(body: string): string {
  return `Content-Length: ${Buffer.byteLength(body)}${HEADER_END}${body}`;
}

export class FrameDecoder {
  private chunks: Buffer[] = [];
  private missing = 0;

  constructor(private readonly maxBytes: number = Infinity) {}

  /** Calls back with each message that this chunk completes. */
  push(chunk: Buffer, onMessage: (body: string) => void): void {
    this.chunks.push(chunk);
    this.missing -= chunk.length;
    if (this.missing > 0) return;
    const data = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    let at = 0;
    for (let end = data.indexOf(HEADER_END); end >= 0; end = data.indexOf(HEADER_END, at)) {
      const start = end + HEADER_END.length;
      const next = start + this.lengthIn(data.toString("latin1", at, end));
      this.missing = next - data.length;
      if (this.missing > 0) break;
      onMessage(data.toString("utf8", start, next));
      at = next;
    }
    this.chunks = at < data.length ? [data.subarray(at)] : [];
    if (this.missing <= 0 && data.length - at > MAX_HEADER_BYTES) {
      throw new FramingError(`no end of header within ${MAX_HEADER_BYTES} bytes`);
    }
  }

  private lengthIn(header: string): number {
    const length = Number(/^content-length: *(\d+) *$/im.exec(header)?.[1]);
    if (Number.isNaN(length)) throw new FramingError("a message needs a Content-Length header");
    if (length <= this.maxBytes) return length;
    throw new FramingError(`a message of ${length} bytes is over the limit of ${this.maxBytes}`);
  }
}
