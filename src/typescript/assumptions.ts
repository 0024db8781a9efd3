/**
 * Brings the inferred types that surfaces assume in line with those that the checker finds.
 *
 * An edit turns the fingerprints of its own file red. If they come out as they are assumed, it has
 * reached nothing else. Otherwise they become the new assumption, which turns red all that uses them,
 * the fingerprints of other files among it. That goes on until none differs. The checker always works
 * on the real program, so each fingerprint is right when it is first found, and the rounds are few.
 *
 * A type gets its first fingerprint when a surface is seen to need one, or is likely to.
 *
 * An answer waits only for the types that a green result may rest on. The others follow it. In a
 * state that has been seen before, the answer waits for nothing, and all of the graph follows it.
 */
import { Reliance } from "../depgraph/reliance.js";
import type { Query } from "../query/define.js";
import type { QueryEngine } from "../query/engine.js";
import type { Operation } from "./compiler/program.js";
import { assumedType, linkedType, type TypeKey } from "./dependencies/assumed-types.js";
import { madeNames } from "./dependencies/made-names.js";
import { declarationSurface, memberSurface } from "./dependencies/surfaces.js";
import type { FirstIndex } from "./first-index.js";
import { nameOfMember } from "./outline/declaration-key.js";
import type { Project } from "./project/keys.js";
import { BUCKETS } from "./project/program.js";
import type { Circles } from "./stages/circles.js";
import {
  bucketTypes,
  inferredType,
  isTypeOutdated,
  outdatedTypes,
} from "./stages/inferred-types.js";
import type { Provisional } from "./stages/provisional.js";
import { orderedResults } from "./stages/replay.js";
import { buckets, filesOf, type Results, results, STAGES } from "./stages/results.js";
import type { Recalled } from "./stages/stages.js";
import { Turns } from "./turns.js";

export class Assumptions {
  /** All that asks the engine about a project does so within `turns.shared`. */
  readonly turns = new Turns();
  private readonly confirmed = new Set<Project>();
  /** The projects whose answer has left without that, and the stages that it had. */
  private readonly postponed = new Map<Project, Set<Operation>>();
  /** The projects of which some edges were recorded before any circle was met. */
  private readonly settledEarly = new Set<Project>();
  /** For each project, how many of the compiler's names it has been given. */
  private readonly notedNames = new Map<Project, number>();
  /** For each project, how often `linkedType` had run when its missed types were last looked for. */
  private readonly linkedAtLastLook = new Map<Project, number>();
  /** A revision in which the files were as they are now. The earlier it is, the less an answer waits for. */
  private since: number | undefined;

  constructor(
    private readonly engine: QueryEngine,
    private readonly provisional: Provisional,
    private readonly recalled: Recalled,
    private readonly circles: Circles,
    private readonly firstIndex: FirstIndex,
  ) {}

  /** The files have changed. */
  changed(): void {
    for (const project of this.confirmed) this.provisional.forget(project);
    for (const known of [this.confirmed, this.postponed, this.settledEarly]) known.clear();
    this.since = undefined;
  }

  /** The results of these stages. No file's is green for an assumption that does not hold. */
  async results(
    project: Project,
    stages: readonly Operation[],
    signal?: AbortSignal,
  ): Promise<Results[]> {
    const since = (this.since ??= this.engine.table.graph.revision);
    const recalled = stages.map((stage) => this.recalledResults(project, stage));
    if (recalled.every((one) => one !== undefined)) {
      this.postpone(project, stages);
      return recalled;
    }
    // First, so that the files are checked in their order, and their errors are told early.
    let found = await this.fetch(project, stages, signal);
    if (this.engine.peek(outdatedTypes, project)?.length === 0 && !this.settledEarly.has(project))
      this.confirmed.add(project);
    if (this.confirmed.has(project)) return found;
    const areNew = await Promise.all(stages.map((stage) => this.areAllNew(project, stage, signal)));
    while (areNew.includes(false) && (await this.confirmNeeded(project, since, signal)))
      found = await this.fetch(project, stages, signal);
    this.postpone(project, stages);
    return found;
  }

  /** Does what an answer did not have to wait for. */
  async catchUp(): Promise<void> {
    for (const [project, stages] of this.postponed)
      await this.turns.shared(() => this.confirm(project, [...stages]));
  }

  /** For once the edges are recorded. Returns whether there were any, and so more to catch up with. */
  async assumeMissed(): Promise<boolean> {
    for (const project of this.provisional.projects()) {
      if (!this.confirmed.has(project)) continue;
      await this.turns.shared(async () => {
        const missed = await this.missedTypes(project);
        if (missed.length === 0) return;
        const ran = this.provisional.of(project);
        const stages = Object.keys(STAGES) as Operation[];
        this.confirmed.delete(project);
        this.postpone(
          project,
          stages.filter((stage) => ran.has(STAGES[stage])),
        );
        await this.assume(project, missed);
      });
    }
    return this.postponed.size > 0;
  }

  /** For a project that no run may have asked about. */
  async confirmAll(project: Project): Promise<void> {
    if (!this.confirmed.has(project) && this.engine.has(outdatedTypes, project))
      await this.turns.shared(() => this.confirm(project, []));
  }

  /** For before the state ends: adds these to the names that the projects' results may rest on. */
  async noteMadeNames(made: ReadonlySet<number>): Promise<void> {
    const { engine } = this;
    for (const project of this.provisional.projects()) {
      if (this.notedNames.get(project) === made.size) continue;
      const isRead = engine.has(madeNames, project);
      const before = isRead
        ? await engine.fetch(madeNames, project).catch(() => null)
        : new Set<number>();
      const count = made.size;
      const names = before && new Set([...before, ...made]);
      const set = (): void => void engine.set(madeNames, project, names);
      if (!isRead) set();
      else if (!names || names.size > before.size)
        await this.turns.shared(() => this.change(project, set));
      this.notedNames.set(project, count);
    }
  }

  /** For before the state ends, or is stored: see `Provisional`. */
  dropUnconfirmed(): void {
    for (const project of this.provisional.projects()) {
      if (this.confirmed.has(project)) continue;
      if (this.hasAssumptions(project)) this.turnRed(project);
      this.provisional.forget(project);
      this.postponed.delete(project);
    }
  }

  /** The projects that have been run in this state, and whose types are still to be confirmed. */
  unconfirmed(): Project[] {
    const run = new Set([...this.postponed.keys(), ...this.provisional.projects()]);
    return [...run].filter((project) => !this.confirmed.has(project));
  }

  /** Leaves all that follows an answer undone. What has no edges yet turns red. */
  abandon(): void {
    this.dropUnconfirmed();
    this.engine.nextRevision();
    this.changed();
  }

  /** Whether a result from before the last change of files may rest on a type. */
  private isNeeded(project: Project, since: number): (key: TypeKey) => boolean {
    const { table } = this.engine;
    const reliance = new Reliance(since, table.kindFor(inferredType));
    return ([other, file, name, member]) =>
      other === project &&
      [
        table.find(declarationSurface, [project, "type", file, name]),
        table.find(declarationSurface, [project, "called", file, name]),
        member && table.find(memberSurface, [project, file, name, nameOfMember(member)]),
      ].some((surface) => surface && reliance.has(surface));
  }

  /** Takes the types that are needed. Returns whether any was outdated. */
  private async confirmNeeded(
    project: Project,
    since: number,
    signal?: AbortSignal,
  ): Promise<boolean> {
    const { engine } = this;
    // To find one green may take surfaces that nothing had needed.
    for (;;) {
      // A run that was cancelled may have found one outdated, and not have come to assume it.
      const found = (this.provisional.of(project).get(inferredType) ?? []) as readonly TypeKey[];
      const left = found.filter((key) => engine.peek(isTypeOutdated, key));
      const keys = [...left, ...engine.dirtyKeysOf(isTypeOutdated)].filter(
        this.isNeeded(project, since),
      );
      if (keys.length === 0) return false;
      const areOutdated = await engine.fetchAll(isTypeOutdated, keys, signal);
      const outdated = keys.filter((_, i) => areOutdated[i]);
      if (outdated.length === 0) continue;
      await this.assume(project, outdated, signal);
      return true;
    }
  }

  private async confirm(project: Project, stages: readonly Operation[]): Promise<void> {
    const { engine, firstIndex } = this;
    if (!firstIndex.isDone(project)) {
      const seen = await firstIndex.outlineAndInfer(project);
      await this.assume(project, seen.among(await this.allTypes(project)));
    }
    for (;;) {
      const outdated = await engine.fetch(outdatedTypes, project);
      if (outdated.length > 0) {
        await this.assume(project, outdated);
        continue;
      }
      await this.fetch(project, stages);
      if (this.circles.has(project) && this.settledEarly.delete(project)) {
        await this.change(project, () => this.turnRed(project));
        continue;
      }
      this.confirmed.add(project);
      this.postponed.delete(project);
      return;
    }
  }

  private async assume(
    project: Project,
    keys: readonly TypeKey[],
    signal?: AbortSignal,
  ): Promise<void> {
    const { engine } = this;
    const types = await engine.fetchAll(inferredType, keys, signal);
    const set = (): void => keys.forEach((key, i) => engine.set(assumedType, key, types[i]!));
    // An input that nothing has read yet begins no revision.
    if (keys.some((key) => engine.has(assumedType, key))) await this.change(project, set);
    else set();
  }

  /** A new revision drops the edges that are still put off. */
  private change(project: Project, apply: () => void): Promise<void> {
    return this.turns.alone(async () => {
      await this.engine.settle();
      for (const other of [project, ...this.provisional.projects()])
        if (!this.circles.has(other)) this.settledEarly.add(other);
      apply();
    });
  }

  private postpone(project: Project, stages: readonly Operation[]): void {
    this.postponed.set(project, new Set([...(this.postponed.get(project) ?? []), ...stages]));
  }

  /** Those of a state that has been seen before, if the answer needs nothing else of the graph. */
  private recalledResults(project: Project, stage: Operation): Results | undefined {
    const byFile = this.recalled.get(project)?.[stage];
    const found = byFile && [...byFile];
    // What is checked again in order is taken from the graph.
    return found?.some(([, { orderNotes }]) => orderNotes) ? undefined : found;
  }

  /** Whether the checker has just given every file's result, which then holds whatever is assumed. */
  private async areAllNew(
    project: Project,
    stage: Operation,
    signal?: AbortSignal,
  ): Promise<boolean> {
    if (this.recalled.get(project)?.[stage]) return false;
    const made = new Set(
      this.provisional
        .of(project)
        .get(STAGES[stage])
        ?.map(([, file]) => file),
    );
    if (made.size === 0) return false;
    const all = await this.engine.fetch(buckets, project, { signal });
    return [...all.values()].every((one) => filesOf(one, stage).every((file) => made.has(file)));
  }

  private fetch(
    project: Project,
    stages: readonly Operation[],
    signal?: AbortSignal,
  ): Promise<Results[]> {
    return Promise.all(
      stages.map((stage) => this.engine.fetch(results, [project, stage], { signal })),
    );
  }

  private async allTypes(project: Project): Promise<TypeKey[]> {
    const keys = BUCKETS.map((name) => [project, name] as const);
    return (await this.engine.fetchAll(bucketTypes, keys)).flat();
  }

  /** Those that a surface has looked for in vain. */
  private async missedTypes(project: Project): Promise<TypeKey[]> {
    const { engine } = this;
    const { runs } = engine.table.kindFor(linkedType);
    if (runs === (this.linkedAtLastLook.get(project) ?? 0)) return [];
    const types = await this.allTypes(project);
    this.linkedAtLastLook.set(project, runs);
    return types.filter(
      (key) => engine.has(linkedType, key) && engine.holds(assumedType, key, null),
    );
  }

  private hasAssumptions(project: Project): boolean {
    const { engine } = this;
    return engine
      .keysOf(assumedType)
      .some((key) => key[0] === project && !engine.holds(assumedType, key, null));
  }

  private turnRed(project: Project): void {
    const { engine } = this;
    for (const [query, keys] of this.provisional.of(project))
      for (const key of keys) engine.invalidate(query as Query<typeof key, unknown>, key);
    if (engine.has(orderedResults, project)) engine.invalidate(orderedResults, project);
  }
}
