// Records what the JavaScript checker reads. It keeps all that it works out about a node or a symbol
// in tables by `id`, so whatever it looks into has its `id` read. A lookup that finds nothing is not seen.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";

const loaded = new Map();
/** The set that reads go to, if they are being recorded. */
let reads;

/** The checker's functions whose reads cannot change an answer, but for the text of an error. */
const HARMLESS = [
  // They print, also for an error that is then dropped. dependencies/quotes.ts covers those that stay.
  "typeToString",
  "symbolToString",
  "signatureToString",
  "getSpellingSuggestionForName",
  "reportNonExportedMember",
  // It makes up a signature for each intrinsic JSX element, with syntax that serves only to print it.
  "symbolToName",
  "typeToTypeNodeHelper",
  // Before it takes one member of a module, it finds which of all its exports are values.
  "getNamedMembers",
  // A re-export marks its target as visible, which that is already, being exported.
  "buildVisibleNodeList",
];

/**
 * They ask where one variable is assigned, and to answer look at all assignments in its file. What
 * is recorded is the question. Before 5.4 it was asked only of parameters.
 */
const ASKING_FOR_ASSIGNMENTS = ["isPastLastAssignment", "isSymbolAssignedDefinitely"];

function unrecorded(work, all) {
  const outer = reads;
  reads = undefined;
  try {
    return work(...all);
  } finally {
    reads = outer;
  }
}

function asking(work, all) {
  reads?.add({ assignmentsTo: all[0] });
  return unrecorded(work, all);
}

function instrumented(file) {
  let source = fs.readFileSync(file, "utf8");
  const wrap = (name, wrapper) => {
    const head = ` function ${name}(`;
    if (wrapper === unrecorded && !source.includes(head)) throw new Error(`${file} has no ${name}`);
    const call = `return ${wrapper.name}(${name}Itself, all);`;
    source = source.replace(head, `${head}...all) { ${call} } function ${name}Itself(`);
  };
  for (const name of HARMLESS) wrap(name, unrecorded);
  for (const name of ASKING_FOR_ASSIGNMENTS) wrap(name, asking);
  const module = { exports: {} };
  const scope = {
    module,
    require: createRequire(file),
    __filename: file,
    __dirname: path.dirname(file),
    unrecorded,
    asking,
  };
  vm.compileFunction(source, Object.keys(scope), { filename: file })(...Object.values(scope));
  return module.exports;
}

function load(libFolder) {
  if (loaded.has(libFolder)) return loaded.get(libFolder);
  const ts = instrumented(path.join(libFolder, "typescript.js"));
  for (const kind of ["Node", "Token", "Identifier", "PrivateIdentifier", "SourceFile", "Symbol"]) {
    Object.defineProperty(ts.objectAllocator[`get${kind}Constructor`]().prototype, "id", {
      configurable: true,
      get() {
        reads?.add(this);
        return this.storedId;
      },
      set(id) {
        this.storedId = id;
      },
    });
  }
  loaded.set(libFolder, { ts, libraries: new Map() });
  return loaded.get(libFolder);
}

export class Recorder {
  /**
   * @param apiFolder Holds the typescript.js to run.
   * @param libFolder Holds the default libraries, which may be those of another version.
   */
  constructor(configPath, apiFolder, libFolder) {
    const { ts, libraries } = load(apiFolder);
    const system = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} };
    const { options, fileNames, projectReferences } = ts.getParsedCommandLineOfConfigFile(
      configPath,
      {},
      system,
    );
    const plain = ts.createCompilerHost(options);
    const host = {
      ...plain,
      jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
      getDefaultLibLocation: () => libFolder,
      getDefaultLibFileName: () => path.join(libFolder, ts.getDefaultLibFileName(options)),
      getSourceFile: (name, how) => {
        if (!name.startsWith(libFolder) || !fs.existsSync(name))
          return plain.getSourceFile(name, how);
        if (!libraries.has(name)) libraries.set(name, plain.getSourceFile(name, how));
        return libraries.get(name);
      },
    };
    this.ts = ts;
    this.program = ts.createProgram({ rootNames: fileNames, options, projectReferences, host });
    ts.createTypeChecker(this.program);
    for (const file of this.program.getSourceFiles())
      if (!file.isDeclarationFile) this.#skipEndsOfVoidFunctions(file);
  }

  /**
   * A declared function or method that returns no value is `void` whether or not its end can be reached.
   * The checker finds that out all the same, by reading its calls. Those reads are harmless, but lead
   * anywhere and cannot be told from others afterwards, so they are prevented.
   */
  #skipEndsOfVoidFunctions(file) {
    const { ts } = this;
    const visit = (node) => {
      const isDeclared =
        ts.isFunctionDeclaration(node) ||
        (ts.isMethodDeclaration(node) && ts.isClassLike(node.parent));
      if (
        isDeclared &&
        node.body &&
        !node.type &&
        !ts.forEachReturnStatement(node.body, ({ expression }) => expression)
      ) {
        const { endFlowNode } = node;
        Object.defineProperty(node, "endFlowNode", {
          get: () => (this.current === file ? endFlowNode : undefined),
        });
      }
      ts.forEachChild(node, visit);
    };
    visit(file);
  }

  /** The files that tsc checks, but for the default libraries and second copies of a package. */
  files() {
    const { ts, program } = this;
    const isChecked = (file) =>
      !program.isSourceFileDefaultLibrary(file) &&
      !file.redirectInfo &&
      !ts.skipTypeChecking(file, program.getCompilerOptions(), program);
    return program.getSourceFiles().filter(isChecked);
  }

  /** Checks one file with a new checker. Each read is of a node, of a declaration's symbol, or of a variable's assignments. */
  readsOf(file) {
    const checker = this.ts.createTypeChecker(this.program);
    this.current = file;
    const seen = (reads = new Set());
    checker.getDiagnostics(file);
    reads = undefined;
    const all = [...seen].flatMap((read) => {
      if ("kind" in read) return [{ node: read }];
      const how = read.assignmentsTo ? { isOfAssignments: true } : { isOfSymbol: true };
      return ((read.assignmentsTo ?? read).declarations ?? []).map((node) => ({ node, ...how }));
    });
    const located = all.map((read) => ({
      ...read,
      source: this.ts.getSourceFileOfNode(read.node),
    }));
    // The checker makes some nodes of its own, which have no position.
    return located.filter(({ node, source }) => source && source !== file && node.pos >= 0);
  }
}
