/** Where a project's daemon listens and keeps its cache. Every client works this out alike. */
import fs from "node:fs";
import path from "node:path";
import { BUILD } from "../package-info.js";

export interface Address {
  /** The folder of the project's configuration. */
  readonly root: string;
  /** The module of a custom front end. */
  readonly frontend: string | undefined;
  readonly cacheDir: string;
  readonly socket: string;
  /** Whoever holds this is the daemon. It lies in the runtime folder. */
  readonly lock: string;
}

/** The longest socket path that every system takes, less room for our own name. */
const MAX_RUNTIME_PATH = 75;

export function addressOf(root: string, frontend?: string): Address {
  const shared = process.env.REGREEN_CACHE_DIR;
  const name = path
    .basename(root)
    .replace(/[^\w.-]/g, "_")
    .slice(0, 40);
  const base = shared
    ? path.resolve(shared, `${name}-${shortHash(root)}`)
    : path.join(root, "node_modules/.cache/regreen");
  const cacheDir = frontend ? `${base}-${shortHash(path.relative(root, frontend))}` : base;
  const id = shortHash(`${root}\0${cacheDir}`);
  const folder = runtimeFolder();
  const pipe = `\\\\.\\pipe\\regreen-${shortHash(folder)}-${id}`;
  const socket = process.platform === "win32" ? pipe : path.join(folder, `${id}.sock`);
  return { root, frontend, cacheDir, socket, lock: path.join(folder, `${id}.d`) };
}

/** Makes the folder for sockets, and refuses one, or a socket, that another user could have made. */
export function ensurePrivate({ lock, socket }: Address): void {
  const folder = path.dirname(lock);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const uid = process.getuid?.();
  if (uid === undefined) return;
  for (const file of [folder, socket]) {
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (stats !== undefined && stats.uid !== uid) {
      throw new Error(`${file} belongs to another user; remove it, or set REGREEN_RUNTIME_DIR`);
    }
  }
  if (fs.statSync(folder).mode & 0o022) {
    throw new Error(
      `other users can write to ${folder}; close it to them, or set REGREEN_RUNTIME_DIR`,
    );
  }
}

export function frontendStampOf({ frontend }: Pick<Address, "frontend">): string {
  if (frontend === undefined) return BUILD;
  const stats = fs.statSync(frontend, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new Error(`the front end ${frontend} is not a file`);
  return `${BUILD} ${stats.size} ${stats.mtimeMs}`;
}

/** Not TMPDIR: an editor and a shell often disagree on that, and must find the same daemon. */
function runtimeFolder(): string {
  const chosen = process.env.REGREEN_RUNTIME_DIR;
  if (chosen) {
    const folder = path.resolve(chosen);
    if (process.platform === "win32" || Buffer.byteLength(folder) <= MAX_RUNTIME_PATH)
      return folder;
    throw new Error(
      `REGREEN_RUNTIME_DIR is too long for a socket; keep it to ${MAX_RUNTIME_PATH} bytes`,
    );
  }
  if (process.platform === "win32")
    return path.join(process.env.LOCALAPPDATA ?? process.env.TEMP ?? ".", "regreen");
  return `/tmp/regreen-${process.getuid!()}`;
}

/** 64-bit FNV-1a. Loading node:crypto would cost the CLI more than all the rest of its start. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, "0");
}
