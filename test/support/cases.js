// The runner of test/cases, in the manner of rustc's incremental suite. A case is a list of
// revisions. Each is compared with a fresh tsc, and may also say:
//
//   files      what to write: a text, null (delete) or { symlink }, by path
//   expect     "pass" (the default) or "fail"
//   output     texts that must be in the output;  forbidden: texts that must not
//   rechecked  all the files that are handed to the checker
//   dirty      nodes that must run;               clean: nodes that must exist, and not run
//   loaded     nodes that must be loaded from the cache, where there was a restart
//   paths      [from, to]: `from` depends on `to`; noPaths: it does not
//
// A node is written as its query and its key, less the project: "check src/a.ts". All output is also
// compared with the case's .snap file. `npm test -- --update` blesses those.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createProject } from "./project.js";

const folder = path.join(import.meta.dirname, "../cases");

const MODES = {
  live: { flags: [], rest: (project) => project.idle() },
  restarted: { flags: [], rest: (project) => project.stop() },
  "without a daemon": { flags: ["--no-daemon"], rest: () => {} },
};

export function playCases(mode) {
  for (const file of fs.readdirSync(folder).filter((name) => name.endsWith(".js"))) {
    const name = path.basename(file, ".js");
    test(`${name}, ${mode}`, async () => {
      const { default: revisions } = await import(path.join(folder, file));
      const transcript = await play(revisions, mode);
      await expect(transcript).toMatchFileSnapshot(path.join(folder, `${name}.snap`));
    });
  }
}

async function play(revisions, mode) {
  const { flags, rest } = MODES[mode];
  const project = createProject({});
  const profile = path.join(project.root, "../profile.json");
  let transcript = "";
  let before = new Map();
  for (const [index, revision] of revisions.entries()) {
    const label = `revision ${index}`;
    project.write(revision.files ?? {});
    const ours = [...flags, "--profile", profile];
    const { stdout, code } = await project.expectExact([], { ours, label });
    transcript += `${label}: exit code ${code}\n${stdout}`;
    expect(code === 0 ? "pass" : "fail", `${label}\n${stdout}`).toBe(revision.expect ?? "pass");
    for (const text of revision.output ?? []) expect(stdout, label).toContain(text);
    for (const text of revision.forbidden ?? []) expect(stdout, label).not.toContain(text);

    const { traceEvents } = JSON.parse(fs.readFileSync(profile, "utf8"));
    const loaded = traceEvents.flatMap(({ args }) =>
      args?.event === "loaded" ? nameOf(args) : [],
    );
    if (mode !== "live")
      expect(loaded, label).toEqual(expect.arrayContaining(revision.loaded ?? []));

    const graph = JSON.parse((await project.regreen(["graph", "--json", ...flags])).stdout);
    const ranAt = new Map(graph.nodes.map((node) => [nameOf(node), node.ranAt]));
    expectRuns(revision, before, ranAt, label);
    for (const [from, to] of revision.paths ?? [])
      expect(hasPath(graph, from, to), `${label}: ${from} -> ${to}`).toBe(true);
    for (const [from, to] of revision.noPaths ?? [])
      expect(hasPath(graph, from, to), `${label}: ${from} -> ${to}`).toBe(false);
    before = ranAt;
    await rest(project);
  }
  return transcript.replaceAll(project.root, "ROOT");
}

function expectRuns({ rechecked, dirty = [], clean = [] }, before, after, label) {
  const ran = [...after.keys()].filter((name) => after.get(name) !== before.get(name));
  const checks = ran.flatMap((name) => /^check (.*)/.exec(name)?.[1] ?? []);
  if (rechecked) expect(checks.toSorted(), `${label}: rechecked`).toEqual(rechecked.toSorted());
  for (const name of [...dirty, ...clean]) {
    expect(after.has(name), `${label}: there is a node ${name}`).toBe(true);
    expect(ran.includes(name), `${label}: ${name} ran`).toBe(dirty.includes(name));
  }
}

function nameOf({ query, key }) {
  const parts = key.startsWith("[") ? JSON.parse(key) : [key];
  return [query, ...parts.filter((part) => part !== "tsconfig.json")].join(" ");
}

function hasPath({ nodes, edges }, from, to) {
  const [start, end] = [from, to].map((name) => nodes.findIndex((node) => nameOf(node) === name));
  expect(Math.min(start, end), `there are nodes ${from} and ${to}`).not.toBe(-1);
  // The program's indexes read every file's outline, which says nothing of what a file relies on.
  const relied = edges.filter(([, , kind]) => kind === "relies");
  const reached = new Set([start]);
  for (const node of reached)
    for (const [source, target] of relied) if (source === node) reached.add(target);
  return reached.has(end);
}
