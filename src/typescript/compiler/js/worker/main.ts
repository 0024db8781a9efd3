/** The worker's process: `node main.js LIB_FOLDER VERSION ROOT`. It ends when the daemon's pipe closes. */
import { InputChanged } from "../../../../files/disk.js";
import { Probes } from "../../probes.js";
import type { Checked, Operation } from "../../program.js";
import type { ProgramHandle, Reply, Request, Requests } from "../messages.js";
import { expectedVersion, type Program, ts } from "./api.js";
import { Checking } from "./checking.js";
import { readConfig } from "./config.js";
import { resultOf } from "./convert.js";
import { Files, type Witness } from "./files.js";
import { takeMadeNames } from "./made-names.js";
import { LoadedProject } from "./project.js";
import { replayMismatches } from "./replay.js";
import { replayVariances } from "./variance-replay.js";
import { followReference, listFiles, resolve, survey } from "./structure.js";
import { useUniformTypes } from "./type-layout.js";
import { checkWhole } from "./whole-program.js";

const READS_IN_A_MESSAGE = 100;
const OUTDATED = Symbol("a later state has replaced this one");

const projects = new Map<number, LoadedProject>();
const checkings = new WeakMap<Program, Checking>();
const probes = new Probes();
const witness: Witness = {
  probes,
  relativeLookups: new Set(),
  flushIfFull: () => probes.reads.size >= READS_IN_A_MESSAGE && flush(),
};

const handlers: Requests = {
  readConfig: ({ project, texts }) => readConfig(project, new Files(witness, texts, new Map())),
  load: (load) => {
    const sources = projects.get(load.lineage)?.sources;
    // First, so that the old program's checker can be collected while the new one loads.
    projects.delete(load.lineage);
    projects.set(load.lineage, new LoadedProject(load, witness, sources));
  },
  update: (update) => projects.get(update.lineage)!.update(update),
  release: ({ lineage }) => void projects.delete(lineage),
  files: (handle) => listFiles(projectAt(handle)),
  survey: (params) => survey(projectAt(params), params.imported),
  resolve: (params) => params.wanted.map((wanted) => resolve(projectAt(params), wanted)),
  followReference: (params) => followReference(projectAt(params), params.file, params.directive),
  run: (params) => new Map(params.files.map((key) => [key, run(params, params.operation, key)])),
  infer: (params) => checkingAt(params).infer(params.questions),
  replay: ({ replay, ...handle }) =>
    replay.of === "mismatches"
      ? replayMismatches(projectAt(handle), replay.files)
      : replayVariances(projectAt(handle), replay),
  checkWhole: (params) =>
    checkWhole(projectAt(params), new Files(witness, params.texts, params.built)),
};

function run(handle: ProgramHandle, operation: Operation, key: string): Checked {
  const project = projectAt(handle);
  const file = project.sourceFile(key);
  // The duplicate of a package has the syntax tree of the first copy, which answers for both.
  if (file === undefined || file.redirectInfo) return resultOf(project, []);
  return operation === "syntax"
    ? resultOf(project, project.program.getSyntacticDiagnostics(file))
    : checkingAt(handle).run(operation, file);
}

function projectAt({ lineage, state }: ProgramHandle): LoadedProject {
  const project = projects.get(lineage);
  if (project?.state !== state) throw OUTDATED;
  return project;
}

function checkingAt(handle: ProgramHandle): Checking {
  const project = projectAt(handle);
  const { program } = project;
  if (!checkings.has(program)) checkings.set(program, new Checking(project, program));
  return checkings.get(program)!;
}

function send(reply: Reply): void {
  // If the daemon has gone, there is nobody to finish this work for.
  process.send!(reply, undefined, undefined, (error) => error && process.exit(0));
}

function flush(): void {
  const answers = [probes.kinds, probes.reads, probes.listings, probes.realPaths];
  if (answers.some(({ size }) => size > 0)) send({ kind: "observed", observations: probes });
  for (const answered of answers) answered.clear();
}

async function answer({ method, params }: Request): Promise<Reply> {
  try {
    if (ts.version !== expectedVersion) throw new InputChanged("TypeScript has been replaced");
    return { kind: "result", result: await handlers[method](params as never) };
  } catch (error) {
    if (error === OUTDATED) return { kind: "outdated" };
    console.error(error);
    return { kind: "failed", message: String(error), inputChanged: error instanceof InputChanged };
  }
}

useUniformTypes();
let turn = Promise.resolve();
process.on("message", (request: Request) => {
  turn = turn.then(async () => {
    const reply = await answer(request);
    flush();
    const names = takeMadeNames();
    const paths = [...witness.relativeLookups];
    witness.relativeLookups.clear();
    if (names.length + paths.length > 0) send({ kind: "noted", names, paths });
    send(reply);
  });
});
