// What the graph says that a file depends on, in a form that positions can be looked up in.
import { Workspace } from "../../../dist/daemon/workspace.js";
import { decodeDistinctly } from "../../../dist/files/text.js";
import { Flag } from "../../../dist/depgraph/node.js";
import { typescript } from "../../../dist/typescript/language.js";
import { outlineOf } from "../../../dist/typescript/outline/outline.js";
import { program } from "../../../dist/typescript/project/program.js";

const PROJECT = "tsconfig.json";
const ignore = () => {};
/** The default libraries are the same for all projects of a run. */
const libraryLayouts = new Map();

/** The real front end on a project, in this process and with no cache. */
export class Graph {
  /** @param without A query whose nodes are left out, with all that only they lead to. */
  static async open(root, choice, without) {
    const toolchain = typescript.locate(root, choice);
    const events = {
      log: ignore,
      warn: ignore,
      progress: ignore,
      countChecked: ignore,
      announce: ignore,
    };
    const workspace = await Workspace.open(
      { root, language: typescript, historyBytes: 0, ...events },
      toolchain,
    );
    return Object.assign(new Graph(), { workspace, toolchain, without, layouts: new Map() });
  }

  /** Takes in the disk as it is now. */
  async refresh() {
    const { workspace } = this;
    workspace.disk.sweep(workspace.disk.keys());
    await workspace.advance(new Map());
    this.layouts.clear();
    const { files } = await workspace.engine.fetch(program, PROJECT);
    this.files = new Set(files);
  }

  keyOf(name) {
    return this.workspace.disk.paths.keyOf(name);
  }

  /** Adds a surface to a file's coverage, with all that it exposes. */
  async extend(coverage, query, ...key) {
    const { engine } = this.workspace;
    let level = [engine.table.nodeFor(query, [PROJECT, ...key])];
    while (level.length > 0) {
      level = [...new Set(level)].filter(
        (node) => !coverage.nodes.has(node) && node.kind.name !== this.without,
      );
      await Promise.all(
        level.filter(({ flags }) => flags & Flag.Dirty).map((node) => engine.fetchNode(node)),
      );
      for (const node of level) coverage.add(node);
      level = level.flatMap((node) => node.exposes);
    }
  }

  /** A file's outline, and where each of its surfaces lies. */
  layoutOf(file) {
    const layouts = file.startsWith("<") ? libraryLayouts : this.layouts;
    const name = this.workspace.disk.paths.pathOf(file);
    if (!layouts.has(name)) {
      const parts = [];
      const spans = (nodes) => Array.from(nodes, ({ start, end }) => ({ start, end }));
      const outline = outlineOf(
        file,
        decodeDistinctly(this.workspace.disk.read(file)),
        (part, nodes, omitted) =>
          parts.push({ ...part, spans: spans(nodes), omitted: spans(omitted) }),
      );
      layouts.set(name, { outline, parts, partsByNode: new WeakMap() });
    }
    return layouts.get(name);
  }

  close() {
    return this.workspace.close();
  }
}

export class Coverage {
  nodes = new Set();
  /** The global namespaces of which some member is covered, which takes the heads of all their blocks. */
  namespaces = new Set();
  #byFile = new Map();

  add(node) {
    this.nodes.add(node);
    const [, first, second, third] = node.key;
    switch (node.kind.name) {
      case "declarationSurface":
        return this.of(second)[first === "called" ? "type" : first]?.add(third);
      case "globalMemberSurface":
        return this.namespaces.add(second);
      case "memberSurface":
        return this.of(first).members.add(`${second}.${third}`);
      case "exportSurface":
        return this.of(second).exports.add(third);
      case "moduleSurface":
        return this.of(second).module.add(first);
    }
  }

  /** The names of the file's surfaces that are covered. `type` and `kind` are the views of declarations. */
  of(file) {
    if (!this.#byFile.has(file)) {
      const sets = ["type", "kind", "members", "exports", "module"].map((name) => [
        name,
        new Set(),
      ]);
      this.#byFile.set(file, Object.fromEntries(sets));
    }
    return this.#byFile.get(file);
  }
}
