/** From a file's bytes to its text. */
import { isUtf8 } from "node:buffer";

/** What a decoder puts for an invalid byte. */
export const REPLACEMENT = "\uFFFD";

/** In Latin-1: a sequence that may be UTF-8, or any other byte outside ASCII. */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const PRIVATE_USE = 0x10fe00;
/** An invalid byte travels to the CLI as this plus its value: a lone surrogate, which no text holds. */
export const ESCAPED_BYTE = 0xdc00;

/** UTF-8, or UTF-16 of either byte order if a byte-order mark says so. The mark is dropped. */
export function decodeText(bytes: Buffer): string {
  if (isUtf16(bytes)) {
    const units = Buffer.from(bytes.subarray(2, bytes.length & ~1));
    return (bytes[0] === 0xfe ? units.swap16() : units).toString("utf16le").toWellFormed();
  }
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return bytes.toString("utf8", hasMark ? 3 : 0);
}

/** As `decodeText`, but each invalid byte becomes a character of its own, and so stays distinct. */
export function decodeDistinctly(bytes: Buffer, base: number = PRIVATE_USE): string {
  if (isWellEncoded(bytes)) return decodeText(bytes);
  const text = bytes.toString("latin1").replace(SEQUENCE, (found) => {
    const part = Buffer.from(found, "latin1");
    if (isUtf8(part)) return part.toString();
    return String.fromCodePoint(...Array.from(part, (byte) => base + byte));
  });
  return text.replace(/^\uFEFF/, "");
}

export function isWellEncoded(bytes: Buffer): boolean {
  return isUtf16(bytes) || isUtf8(bytes);
}

function isUtf16([first, second]: Buffer): boolean {
  return (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
}
