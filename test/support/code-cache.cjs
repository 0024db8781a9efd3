// Preloaded into each fresh tsc before 7, which on a small project spends half its time on compiling
// its own JavaScript. This keeps V8's bytecode from one run to the next, as Node 22 does by itself,
// and leaves out the optimiser. Nothing of any project is kept.
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const Module = require("node:module");
const path = require("node:path");
const v8 = require("node:v8");
const vm = require("node:vm");

const LARGE = 1 << 20;
const folder = path.join(__dirname, "../../node_modules/.cache/tsc-bytecode");
const compile = Module.prototype._compile;

v8.setFlagsFromString("--no-turbofan");

Module.prototype._compile = function (source, filename, ...rest) {
  if (source.length < LARGE) return compile.call(this, source, filename, ...rest);
  const { size, ctimeMs } = fs.statSync(filename);
  const id = `${process.version} ${filename} ${size} ${ctimeMs}`;
  const file = path.join(folder, createHash("sha1").update(id).digest("hex"));
  const cachedData = fs.existsSync(file) ? fs.readFileSync(file) : undefined;
  const script = new vm.Script(Module.wrap(source), { filename, cachedData });
  process.once("exit", () => {
    // A run that stopped early, as for --version, has compiled too little to be worth keeping.
    if ((cachedData && !script.cachedDataRejected) || !process.argv.includes("--noEmit")) return;
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(`${file}.${process.pid}`, script.createCachedData());
    fs.renameSync(`${file}.${process.pid}`, file);
  });
  const parameters = [
    this.exports,
    Module.createRequire(filename),
    this,
    filename,
    path.dirname(filename),
  ];
  return script.runInThisContext().apply(this.exports, parameters);
};
