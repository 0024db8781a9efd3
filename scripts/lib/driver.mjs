// Drives the real binary and a fresh tsc on one project folder. The tests, the fuzzer and the
// benchmark share it.
import { isUtf8 } from "node:buffer";
import { spawn } from "node:child_process";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { withSlashes } from "../../dist/files/observe.js";
import { SocketConnection } from "../../dist/protocol/socket-connection.js";
import { locateCompiler } from "../../dist/typescript/compiler/locate.js";
import { repository, writeFiles } from "./projects.mjs";

export const BIN = path.join(repository, "dist/regreen.cjs");
export const TSC = locateCompiler(repository, "bundled").command[0];

/** Without what would change the output, or the time that Node takes to start. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(REGREEN_|NODE_|(FORCE|NO)_COLOR$|PWD$)/.test(name),
);
/** The audit would correct a stale answer before a test could see it. */
export const ENV = { ...Object.fromEntries(inherited), REGREEN_AUDIT: "off" };

/** Each line as UTF-8, with any byte-order mark, or else as Latin-1 after a sign that says so. */
function textOf(bytes) {
  if (isUtf8(bytes)) return bytes.toString();
  const decode = (line) =>
    isUtf8(Buffer.from(line, "latin1")) ? Buffer.from(line, "latin1").toString() : `\uD800${line}`;
  return bytes.toString("latin1").split("\n").map(decode).join("\n");
}

/** Runs a command to its end. Outputs that differ in any byte differ as text. */
export function run(command, args, options = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { env: ENV, stdio: ["ignore", "pipe", "pipe"], ...options });
    const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
      const chunks = [];
      stream.on("data", (chunk) => chunks.push(chunk));
      return () => textOf(Buffer.concat(chunks));
    });
    child.on("error", reject);
    child.on("close", (code) => resolve({ code, stdout: stdout(), stderr: stderr() }));
  });
}

export class Project {
  /** @param common Arguments that every regreen command gets. */
  constructor(root, env = {}, common = []) {
    this.root = root;
    /** The folder that goes when the project does. */
    this.top = root;
    this.env = { ...ENV, ...env };
    this.common = common;
    this.bin = BIN;
    /** What only a fresh tsc gets in its environment. */
    this.tscEnv = {};
  }

  path(file) {
    return withSlashes(path.join(this.root, file));
  }

  read(file) {
    return fs.readFileSync(this.path(file), "utf8");
  }

  write(files) {
    writeFiles(this.root, files);
  }

  regreen(args, options) {
    return run(process.execPath, [this.bin, ...args, ...this.common], {
      cwd: this.root,
      env: this.env,
      ...options,
    });
  }

  regreenTsc(args) {
    const bin = path.join(path.dirname(this.bin), "regreen-tsc.cjs");
    return run(process.execPath, [bin, ...args], { cwd: this.root, env: this.env });
  }

  /** The project's `tsc` as a shell in it would find it. Without one, regreen's own compiler. */
  tscCommand() {
    for (let folder = this.root; folder !== path.dirname(folder); folder = path.dirname(folder)) {
      const command = path.join(folder, "node_modules/.bin/tsc");
      if (fs.existsSync(command)) return command;
    }
    return TSC;
  }

  /** The program and the arguments that run it. Windows runs no script by itself. */
  tscLine(args) {
    const command = this.tscCommand();
    if (process.platform !== "win32" || command === TSC) return [command, args];
    return [process.execPath, [path.join(command, "../../typescript/bin/tsc"), ...args]];
  }

  /** As a number, such as 5.9. */
  async tscVersion() {
    const { stdout } = await (this.version ??= run(...this.tscLine(["--version"])));
    return parseFloat(stdout.slice("Version ".length));
  }

  /** Removes what an incremental project leaves, so that every run is a fresh one. */
  async tsc(args, options) {
    const result = await run(...this.tscLine(args), {
      cwd: this.root,
      ...options,
      env: { ...this.tscEnv, ...(options?.env ?? this.env) },
    });
    this.removeBuildInfo();
    return result;
  }

  removeBuildInfo() {
    for (const file of filesUnder(this.root))
      if (file.endsWith(".tsbuildinfo")) fs.rmSync(this.path(file));
  }

  async status() {
    return JSON.parse((await this.regreen(["status", "--json"])).stdout);
  }

  /** A connection to the running daemon. */
  async connect() {
    this.socket ??= (await this.status()).socket;
    return new Promise((resolve, reject) => {
      const socket = net.connect(this.socket, () => resolve(new SocketConnection(socket)));
      socket.once("error", reject);
    });
  }

  async request(method, params = {}) {
    const connection = await this.connect();
    return connection.request(method, params).finally(() => connection.close());
  }

  /** Waits until no work is left. Returns the daemon's status. */
  async idle() {
    const connection = await this.connect();
    try {
      for (const start = performance.now(); ;) {
        const status = await connection.request("status", {});
        if (status.state === "idle") return status;
        // Each question takes time from the work that is waited for.
        await sleep(10 + (performance.now() - start) / 100);
      }
    } finally {
      connection.close();
    }
  }

  stop() {
    return this.regreen(["stop"]);
  }
}

/** Relative paths, sorted, but for links and what is in node_modules. */
export function filesUnder(root, folder = "") {
  return fs
    .readdirSync(path.join(root, folder), { withFileTypes: true })
    .flatMap((entry) => {
      const file = path.posix.join(folder, entry.name);
      if (entry.isDirectory()) return entry.name === "node_modules" ? [] : filesUnder(root, file);
      return entry.isFile() ? [file] : [];
    })
    .toSorted();
}

/** Every file's bytes, as Latin-1 so that none is lost. */
export function treeOf(root) {
  const files = filesUnder(root).filter((file) => !file.endsWith(".tsbuildinfo"));
  return Object.fromEntries(
    files.map((file) => [file, fs.readFileSync(path.join(root, file), "latin1")]),
  );
}

/**
 * What a clean `tsc` prints and leaves, on a copy of the project that holds only the files that
 * `isSource` accepts. Paths in its output are made to read as if it had run in the project.
 */
export async function cleanBuild(project, args, isSource) {
  const copy = `${project.root.slice(0, -1)}_`;
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(project.root, copy, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (file) => {
      const name = withSlashes(path.relative(project.root, file));
      if (name.includes("node_modules")) return !name.includes(".cache");
      if (name.endsWith(".tsbuildinfo")) return false;
      const stats = fs.lstatSync(file);
      return stats.isSymbolicLink() || isSource(stats.isDirectory() ? `${name}/` : name);
    },
  });
  try {
    const { code, stdout } = await run(...project.tscLine(args), {
      cwd: copy,
      env: { ...ENV, ...project.tscEnv },
    });
    return {
      code,
      stdout: stdout.replaceAll(withSlashes(copy), withSlashes(project.root)),
      tree: treeOf(copy),
    };
  } finally {
    fs.rmSync(copy, { recursive: true, force: true });
  }
}

/** A process and all below it. Only Linux tells of the latter. */
export function processTree(pid) {
  try {
    const children = fs
      .readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => fs.readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").split(" "));
    return [pid, ...children.filter(Boolean).flatMap((child) => processTree(Number(child)))];
  } catch {
    return process.platform === "linux" ? [] : [pid];
  }
}

export function residentBytes(pid) {
  return processTree(pid).reduce((sum, member) => {
    try {
      return sum + Number(fs.readFileSync(`/proc/${member}/statm`, "utf8").split(" ")[1]) * 4096;
    } catch {
      return sum;
    }
  }, 0);
}

/** The processor time of a process and all below it, in hundredths of a second. */
export function cpuTicks(pid) {
  return processTree(pid).reduce((sum, member) => {
    try {
      const fields = fs
        .readFileSync(`/proc/${member}/stat`, "latin1")
        .split(") ")
        .at(-1)
        .split(" ");
      return sum + Number(fields[11]) + Number(fields[12]);
    } catch {
      return sum;
    }
  }, 0);
}
