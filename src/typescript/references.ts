/**
 * Runs a graph of projects as `tsc -b` does. Each project sees the declarations of those that it
 * refers to straight from the graph, as inputs, so nothing has to be on the disk, and a change to
 * one declaration reaches only its users downstream.
 */
import { twinAmong } from "../files/case.js";
import type { Diagnostic } from "../query/define.js";
import { sortDiagnostics } from "./compiler/rules.js";
import type { ProjectParts } from "./compiler/settings.js";
import { type ProjectResult, type ProjectRun, runProject } from "./project-run.js";
import { config, referencedConfig } from "./project/config.js";
import { projectKey } from "./project/keys.js";
import { allUpstreamOf, type GraphRun, type Member, Publisher } from "./publish.js";

export interface ProjectGraph {
  /** Each after those that it refers to. */
  readonly order: readonly Member[];
  readonly cycles: readonly Diagnostic[];
}

export interface GraphResult extends Pick<Publisher, "contested"> {
  readonly results: ReadonlyMap<Member, ProjectResult>;
}

export async function loadGraph(
  { engine, signal, paths, rules }: ProjectRun,
  roots: readonly string[],
  parts: Pick<ProjectParts, "flags" | "salt">,
): Promise<ProjectGraph> {
  const members = new Map<string, Member>();
  const order: Member[] = [];
  const cycles: Diagnostic[] = [];
  const stack: string[] = [];
  const visit = async (configFile: string, mayBeCircular: boolean): Promise<Member | undefined> => {
    if (stack.includes(configFile)) {
      const chain = stack.map((file) => paths.pathOf(file)).join(rules.cycleSeparator);
      if (!mayBeCircular) cycles.push(cycleError(chain));
      return undefined;
    }
    if (members.has(configFile)) return members.get(configFile);
    const project = projectKey({ ...parts, configFile, mode: "references" });
    const member: Member = {
      configFile,
      project,
      config: await engine.fetch(config, project, { signal }),
      upstream: [],
      level: 0,
    };
    members.set(configFile, member);
    stack.push(configFile);
    for (const { path, circular } of member.config.references) {
      const other = await visit(referencedConfig(path), mayBeCircular || circular);
      if (other === undefined) continue;
      member.upstream.push(other);
      member.level = Math.max(member.level, other.level + 1);
    }
    stack.pop();
    order.push(member);
    return member;
  };
  for (const root of roots) await visit(root, false);
  return { order, cycles };
}

/** The projects of one level run side by side. */
export async function runGraph(run: GraphRun, { order }: ProjectGraph): Promise<GraphResult> {
  const results = new Map<Member, ProjectResult>();
  // Those that a build which halts at errors has given up on. A solution passes that on to nobody.
  const failed = new Set<Member>();
  const publisher = new Publisher(run, order, results);
  const referredTo = new Set(
    order.filter((member) => isBuilt(run, member)).flatMap((member) => [...allUpstreamOf(member)]),
  );
  for (let level = 0; results.size < order.length; level++) {
    const members = order.filter((member) => member.level === level);
    const isHeldUp = (member: Member): boolean =>
      member.config.rootFiles.length > 0 && member.upstream.some((other) => failed.has(other));
    const built = members.filter((member) => isBuilt(run, member) && !isHeldUp(member));
    await publisher.publishTo(built);
    const settled = await Promise.allSettled(
      members.map(async (member) =>
        built.includes(member)
          ? runProject(
              { ...run, wantsJavaScript: run.wantsJavaScript || referredTo.has(member) },
              member.project,
            )
          : skipped(run, member),
      ),
    );
    settled.forEach((outcome, i) => {
      if (outcome.status === "rejected") throw outcome.reason;
      const [member, { wasCompiled, exitCode }] = [members[i]!, outcome.value];
      results.set(member, outcome.value);
      const hasFailed =
        (wasCompiled && exitCode !== 0) || !member.config.exists || isHeldUp(member);
      if (hasFailed && run.stopsOnErrors) failed.add(member);
    });
  }
  return { results, contested: publisher.contested };
}

/** A project, or a file that one may take from another, under a second spelling. The graph then has it twice, or not at all. */
export function twinInGraph(
  { order }: ProjectGraph,
  results: GraphResult["results"],
): string | undefined {
  const downstream = order.filter(({ upstream }) => upstream.length > 0);
  return (
    twinAmong(order.map(({ configFile }) => configFile)) ??
    downstream.map((member) => results.get(member)!.twin).find((twin) => twin !== undefined)
  );
}

/** A solution only lists other projects. */
function isBuilt({ rules }: ProjectRun, { config: settings }: Member): boolean {
  const { exists, rootFiles, references } = settings;
  return exists && (rootFiles.length > 0 || (references.length === 0 && rules.buildsEmptyProjects));
}

function skipped(run: GraphRun, { config: settings }: Member): ProjectResult {
  const { errors, exists, rootFiles, options } = settings;
  const diagnostics = run.rules.sortsErrorsOfSkipped
    ? sortDiagnostics(errors, run.rules, run.paths)
    : errors;
  const exitCode = diagnostics.length > 0 ? 1 : 0;
  // What it wrote while it had sources is to be removed.
  const outputs = exists && rootFiles.length === 0 && !options.noEmit ? [] : undefined;
  return { diagnostics, files: [], outputs, exitCode, wasCompiled: false };
}

function cycleError(chain: string): Diagnostic {
  const message = `Project references may not form a circular graph. Cycle detected: ${chain}`;
  return { message, code: 6202, category: "error", source: "TS" };
}
