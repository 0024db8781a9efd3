/** Standard output is the compiler's. Everything of our own goes to standard error. */
import fs from "node:fs";
import path from "node:path";
import type { Notifications, Terminal } from "../protocol/messages.js";

const PROGRESS_AFTER_MS = 500;
let progressShown = false;

/** Straight to the descriptor: making process.stdout takes longer than a check without changes. */
export function print(text: string): void {
  clearProgress();
  write(1, text);
}

export function remark(message: string): void {
  clearProgress();
  write(2, `regreen: ${message}\n`);
}

export function printAside(text: string): void {
  clearProgress();
  write(2, text);
}

export function showProgress({ phase, done, total }: Notifications["progress"]): void {
  if (performance.now() >= PROGRESS_AFTER_MS) showInPassing(`${phase} ${done} of ${total} files`);
}

/** On a line that the next text replaces. Returns false if this is no terminal for that. */
export function showInPassing(message: string): boolean {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return false;
  progressShown = true;
  write(2, `\r\x1b[Kregreen: ${message}`);
  return true;
}

/** With forward slashes on every system, as tsc prints it. */
export function shownPath(cwd: string, file: string): string {
  return path.relative(cwd, file).replaceAll(path.sep, "/");
}

export function describeTerminal(): Terminal {
  const { FORCE_COLOR, NO_COLOR } = process.env;
  const isTTY = fs.fstatSync(1).isCharacterDevice() && process.stdout.isTTY === true;
  return { isTTY, noColor: Boolean(NO_COLOR), forceColor: Boolean(FORCE_COLOR) };
}

/** As TypeScript 7 decides it. */
export function isPrettyByDefault({ isTTY, noColor }: Terminal): boolean {
  const { FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR !== undefined) return ["", "1", "2", "3", "true"].includes(FORCE_COLOR);
  return !noColor && TERM !== "dumb" && isTTY;
}

/** The reader of standard output has gone, as `head` does. */
export class OutputClosed extends Error {}

function clearProgress(): void {
  if (progressShown) write(2, "\r\x1b[K");
  progressShown = false;
}

/** A lone surrogate stands for a byte of a source that is not UTF-8, which tsc prints as it is. */
function encode(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(/([\udc80-\udcff])/u);
  return Buffer.concat(parts.map((part, i) => Buffer.from(part, i % 2 ? "latin1" : "utf8")));
}

function write(descriptor: number, text: string): void {
  const bytes = encode(text);
  // A Windows console takes its own encoding, which only Node's stream knows.
  if (process.platform === "win32" && fs.fstatSync(descriptor).isCharacterDevice())
    return void (descriptor === 1 ? process.stdout : process.stderr).write(bytes);
  for (let at = 0; at < bytes.length;) {
    try {
      at += fs.writeSync(descriptor, bytes, at);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else if (descriptor === 2) return;
      else throw ["EPIPE", "ECONNRESET", "EOF"].includes(code!) ? new OutputClosed() : error;
    }
  }
}
