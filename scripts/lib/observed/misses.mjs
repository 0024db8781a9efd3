// Compares what the checker has read for each file with what the graph says that file depends on.
import path from "node:path";
import { memberSurface, uses } from "../../../dist/typescript/dependencies/surfaces.js";
import { COMMENTS, declarationKey } from "../../../dist/typescript/outline/declaration-key.js";
import { packageOf } from "../compilers.mjs";
import { Coverage } from "./coverage.mjs";
import { Recorder } from "./recorder.mjs";

/** The reads that need no edge, since they cannot change an answer. Each says why. */
const HARMLESS = [
  // To find one export it lists them all, which enters every module behind an `export *`. The graph
  // has which of those bring in the name.
  ({ ts, node }) => ts.isSourceFile(node),
  // The syntax is newer than the recording compiler, which has made something else of it.
  ({ source }) => source.parseDiagnostics.length > 0,
];

/** @param only Whether to check the file at this index. Each miss names the file and what it read. */
export async function missesIn(graph, { only = () => true, onFile = () => {} } = {}) {
  await graph.refresh();
  const { kind, libFolder } = graph.toolchain.api;
  const apiFolder = kind === "js" ? libFolder : path.join(packageOf("6.0"), "lib");
  const recorder = new Recorder(
    graph.workspace.disk.paths.pathOf("tsconfig.json"),
    apiFolder,
    libFolder,
  );
  const misses = [];
  for (const source of recorder.files().filter((_, i) => only(i))) {
    const found = await missesOf(source, graph, recorder);
    misses.push(...found.misses);
    onFile(found);
  }
  return misses;
}

async function missesOf(checked, graph, recorder) {
  const { ts } = recorder;
  const file = graph.keyOf(checked.fileName);
  const reads = recorder.readsOf(checked);
  const coverage = new Coverage();
  await graph.extend(coverage, uses, file);

  const keys = new Map();
  const all = reads.map((read) => {
    if (!keys.has(read.source)) keys.set(read.source, graph.keyOf(read.source.fileName));
    return { ...read, ts, key: keys.get(read.source) };
  });
  const uncovered = (list) => list.filter((read) => !isCovered(read, graph, coverage));
  let open = uncovered(all.filter((read) => !HARMLESS.some((isHarmless) => isHarmless(read))));
  // A member that stands apart is read when its class is compared with itself or with a subclass, and
  // then agrees with itself whatever it is. So it is harmless too, with all that it leads to.
  for (let size = -1; size !== coverage.nodes.size;) {
    size = coverage.nodes.size;
    for (const read of open) {
      for (const { declaration, member } of partsAt(read, graph)) {
        if (member !== undefined && coverage.of(read.key).type.has(declaration))
          await graph.extend(coverage, memberSurface, read.key, declaration, member);
      }
    }
    open = uncovered(open);
  }
  return {
    reads: all.length,
    misses: [...new Set(open.map((read) => `${file} reads ${describe(read)}`))],
  };
}

function isCovered(read, graph, coverage) {
  const { ts, node, key, isOfSymbol } = read;
  if (!graph.files.has(key)) return false;
  const { outline } = graph.layoutOf(key);
  const covered = coverage.of(key);
  if (outline.imports.isOpaque) return covered.module.has("whole");
  if (read.isOfAssignments && isInFileScope(ts, node)) {
    const assignments = declarationKey({ of: "assignments", name: node.name.text });
    return covered.type.has(assignments) && outline.declarations.has(assignments);
  }
  const comment = ts.findAncestor(node, ts.isJSDoc);
  if (comment) {
    if (/@(typedef|callback|import)\b/.test(comment.getText())) return covered.type.has(COMMENTS);
    // Its tags are tokens of the code that it stands before.
    const { parent } = comment;
    const owner = parent.declarationList?.declarations[0] ?? parent;
    return isCovered({ ...read, node: owner }, graph, coverage);
  }
  // Each member's surface has the head of its namespace.
  if (ts.isModuleDeclaration(node) && ts.isIdentifier(node.name)) {
    const hasMember = [...covered.type].some((name) => name.startsWith(`${node.name.text}.`));
    if (hasMember || coverage.namespaces.has(node.name.text)) return true;
  }
  const isInCovered = ({ declaration, member }) =>
    member === undefined
      ? covered.type.has(declaration) ||
        (isOfSymbol && covered.kind.has(declaration) && isTopLevel(ts, node))
      : covered.members.has(`${declaration}.${member}`);
  if (partsAt(read, graph).some(isInCovered)) return true;

  const alias = ts.findAncestor(node, (other) => isAliasSyntax(ts, other));
  if (alias?.name === undefined) return false;
  const name = alias.name.text;
  if (ts.isExportSpecifier(alias) || ts.isNamespaceExport(alias)) return covered.exports.has(name);
  const names = ({ references }) => references.imports.some(({ local }) => local === name);
  const isUsedBy = (owner) => {
    const declaration = outline.declarations.get(owner);
    return (
      declaration &&
      [declaration, ...(declaration.separableMembers ?? [])]
        .flatMap((part) => [part, ...(part.inferred ?? [])])
        .some((part) => names(part) || part.references.hasJsx)
    );
  };
  return (
    [...covered.type].some(isUsedBy) ||
    [...covered.exports].some((other) => outline.exports.get(other)?.from?.local === name)
  );
}

/** The surfaces that have this node among their tokens. */
function partsAt({ ts, node, source, key }, graph) {
  if (!graph.files.has(key)) return [];
  const { parts, partsByNode } = graph.layoutOf(key);
  if (!partsByNode.has(node)) {
    // The start of a declaration may be a keyword that the outline's node leaves out.
    const isModuleBlock = ts.isModuleDeclaration(node) && ts.isStringLiteral(node.name);
    const [from, to] = [node.getStart(source), (isModuleBlock ? node.name : node).end];
    const holds = ({ spans, omitted }) =>
      spans.some(({ start, end }) => start < to && to <= end) &&
      !omitted.some(({ start, end }) => start <= from && to <= end);
    partsByNode.set(node, parts.filter(holds));
  }
  return partsByNode.get(node);
}

function isAliasSyntax(ts, node) {
  const { ImportSpecifier, ImportClause, NamespaceImport, ExportSpecifier, NamespaceExport } =
    ts.SyntaxKind;
  return [
    ImportSpecifier,
    ImportClause,
    NamespaceImport,
    ExportSpecifier,
    NamespaceExport,
  ].includes(node.kind);
}

function isTopLevel(ts, node) {
  return ts.isSourceFile(node.parent) || ts.isVariableDeclaration(ts.getRootDeclaration(node));
}

function isInFileScope(ts, node) {
  return ts.isSourceFile(ts.getEnclosingBlockScopeContainer(node));
}

function describe({ node, source, key, isOfAssignments }) {
  const { line } = source.getLineAndCharacterOfPosition(node.getStart(source));
  const text = source.text.slice(source.getLineStarts()[line], source.getLineStarts()[line + 1]);
  return `${isOfAssignments ? "the assignments to " : ""}${key}:${line + 1}: ${text.trim().slice(0, 100)}`;
}
