/**
 * Keeps the bytecode of the daemon and its libraries from one start to the next. Node's own compile cache
 * needs version 22, and leaves out the functions that are compiled when they are first called.
 */
import { hash } from "node:crypto";
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import v8 from "node:v8";
import vm from "node:vm";
import { seal, unseal } from "../cache/seal.js";

/** The step of Node's loader that runs the text of a CommonJS module. */
const loader = Module.prototype as unknown as Record<"_compile", Compile>;
type Compile = (this: Module, text: string, file: string, format?: string) => unknown;

/**
 * V8 takes the bytecode of any build that has its version number, and of any text that has the same length.
 * It also keeps the file's name, by which `bindings` finds an addon.
 */
const keyOf = (text: string, file: string): string =>
  [process.execPath, process.version, file, hash("sha1", text)].join("\0");

export class CodeCache {
  private readonly file: string;
  private readonly stored: ReadonlyMap<string, Buffer>;
  private readonly scripts = new Map<string, vm.Script>();

  /** @param folder Will hold code that runs, so only this user may be able to write to it. */
  constructor(folder: string) {
    // One for each install, or those of two projects would keep replacing each other's.
    this.file = path.join(folder, `${hash("sha1", import.meta.dirname).slice(0, 16)}.code`);
    this.stored = read(this.file);
  }

  /** Covers the CommonJS modules that `start` loads. They cannot use `import()`. */
  async during<T>(start: () => Promise<T>): Promise<T> {
    const { _compile: compile } = loader;
    const functionFor = this.functionFor.bind(this);
    loader["_compile"] = function (text, file, format) {
      if (format === "module") return compile.call(this, text, file, format);
      const parameters = [this.exports, createRequire(file), this, file, path.dirname(file)];
      return functionFor(text, file).apply(this.exports, parameters);
    };
    try {
      return await start();
    } finally {
      loader["_compile"] = compile;
    }
  }

  /** Writes all that has been compiled so far, unless the file has served every module. */
  save(): void {
    const scripts = [...this.scripts];
    if (scripts.every(([, script]) => script.cachedDataRejected === false)) return;
    const code = new Map(scripts.map(([key, script]) => [key, script.createCachedData()]));
    try {
      fs.rmSync(this.file, { force: true });
      // A daemon that reads it half written finds that by the checksum.
      fs.writeFileSync(this.file, seal(v8.serialize(code), false), { mode: 0o600, flag: "wx" });
    } catch {
      // The next start compiles again.
    }
  }

  private functionFor(text: string, file: string): (...parameters: unknown[]) => unknown {
    const key = keyOf(text, file);
    const script = new vm.Script(Module.wrap(text.replace(/^#!.*/, "")), {
      filename: file,
      cachedData: this.stored.get(key),
    });
    this.scripts.set(key, script);
    return script.runInThisContext();
  }
}

function read(file: string): Map<string, Buffer> {
  try {
    // Its folder may once have been open to others.
    const { uid } = fs.lstatSync(file);
    if (uid !== (process.getuid?.() ?? uid)) return new Map();
    return v8.deserialize(unseal(fs.readFileSync(file)));
  } catch {
    return new Map();
  }
}
