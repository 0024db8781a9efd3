/**
 * Room for bytes that SQLite copies at once. A buffer for each row of a large revision would wait for
 * the next collection, and the process would keep that memory.
 */
const SIZE = 1 << 20;

export class Scratch {
  private readonly bytes = Buffer.allocUnsafeSlow(SIZE);

  /** They are overwritten after the next call. */
  take(length: number): Buffer {
    return length > SIZE ? Buffer.allocUnsafe(length) : this.bytes.subarray(0, length);
  }
}
