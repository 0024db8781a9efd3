/**
 * Remembers the diagnostics of recent states of a project, so that an undo, a stash or a switch of
 * branch and back hands no file to the checker.
 *
 * A state is looked up by its options and the texts of its files, which is cheap. It is used only
 * if its files are also linked to each other as they were.
 */
import { fingerprintOf, hashOf } from "../depgraph/fingerprint.js";
import type { Host } from "../frontend/language.js";
import { BUILD } from "../package-info.js";
import { BUILT, LINKED, outputBehind } from "./compiler/portable.js";
import type { Operation } from "./compiler/program.js";
import { isTiedToPlace, oddRootOf } from "./dependencies/quoted-paths.js";
import { quotesLookups } from "./dependencies/quotes.js";
import { partsOf } from "./dependencies/quoting.js";
import { options } from "./project/config.js";
import type { Project } from "./project/keys.js";
import { Lookups, lookups } from "./project/lookups.js";
import { builtFiles, outdatedFiles, program } from "./project/program.js";
import { linkage, loadedFrom } from "./project/resolutions.js";
import type { BuiltTexts } from "./project/sources.js";
import { programTies } from "./project/ties.js";
import { type Results, results } from "./stages/results.js";
import type { Recalled } from "./stages/stages.js";

export type StageResults = Partial<Record<Operation, Results>>;

interface State {
  /** The value of `linkage`, or that of `loadedFrom` if it was not indexed. */
  readonly linkage: string;
  readonly isUnindexed?: true;
  /** If its results rest on `lookups`: the link, and `lookupsAt` that. */
  readonly lookups: readonly [link: number, hash: string] | undefined;
  /** Where it holds, if some message would read otherwise in another place. */
  readonly root: string | undefined;
  readonly stages: StageResults;
}

/** The sum of a hash for each file and its text, so that an edit updates it in one step. */
interface Digest {
  readonly order: string;
  readonly terms: Map<string, bigint>;
  /** The files that no change is announced for: see `LINKED`. */
  readonly links: readonly string[];
  sum: bigint;
  settings: string;
}

export class History {
  private readonly digests = new Map<Project, Digest>();
  private readonly unsaved = new Map<Project, StageResults>();

  constructor(
    private readonly host: Host,
    private readonly built: BuiltTexts,
    private readonly recalled: Recalled,
    private readonly looked: Lookups,
  ) {}

  changed(files: readonly string[]): void {
    this.recalled.clear();
    this.unsaved.clear();
    for (const digest of this.digests.values()) {
      for (const file of files) if (digest.terms.has(file)) this.count(digest, file);
      for (const link of digest.links) this.count(digest, link);
    }
  }

  /** A digest is only told of changes, so its files must be swept even after the graph has let them go. */
  tracks(file: string): boolean {
    return [...this.digests.values()].some(({ terms }) => terms.has(file));
  }

  /** A guess, made before anything is verified. */
  mayKnow(project: Project): boolean {
    const digest = this.digests.get(project);
    return digest !== undefined && this.host.memos.get(keyOf(digest)) !== undefined;
  }

  /** If the project has been in this state, lets the stages take their results from then. */
  async recall(project: Project, wanted: readonly Operation[], signal: AbortSignal): Promise<void> {
    const { engine, memos, disk } = this.host;
    const isGreen = (stage: Operation): boolean =>
      engine.peek(results, [project, stage]) !== undefined;
    if (wanted.every(isGreen)) return;
    const state = memos.get(keyOf(await this.digestOf(project))) as State | undefined;
    if (state === undefined || (state.root ?? disk.paths.root) !== disk.paths.root) return;
    const links = state.isUnindexed ? loadedFrom : linkage;
    if (state.linkage !== (await engine.fetch(links, project, { signal }))) return;
    const [link, hash] = state.lookups ?? [];
    if (link !== undefined && hash !== (await this.lookupsAt(project, link, signal))) return;
    const stages = Object.entries(state.stages).map(([stage, found]) => [stage, new Map(found)]);
    this.recalled.set(project, Object.fromEntries(stages));
  }

  /** For when a result has proved wrong: any state may hold it. */
  forget(): void {
    this.recalled.clear();
    this.unsaved.clear();
    this.host.memos.clear();
  }

  note(project: Project, stages: StageResults): void {
    this.unsaved.set(project, stages);
  }

  /** For after the answer, and before the revision ends: it needs every resolution. */
  async save(): Promise<void> {
    for (const [project, stages] of this.unsaved) {
      this.unsaved.delete(project);
      await this.saveState(project, stages, {});
    }
  }

  /** In the place of `save`, for a project whose files are not all outlined. Other projects' states are dropped. */
  async saveUnindexed(project: Project): Promise<void> {
    const stages = this.unsaved.get(project);
    this.unsaved.clear();
    if (stages) await this.saveState(project, stages, { isUnindexed: true });
  }

  private async saveState(
    project: Project,
    stages: StageResults,
    how: Pick<State, "isUnindexed">,
  ): Promise<void> {
    const { engine, memos, disk } = this.host;
    const all = Object.values(stages).flatMap((found) => found.map(([, result]) => result));
    const diagnostics = all.flatMap((result) => result.diagnostics);
    const hasLookups =
      diagnostics.some(quotesLookups) || all.some(({ quotes }) => quotes?.includes("lookups"));
    const link = hasLookups ? this.looked.lastLink() : undefined;
    const settings = await engine.fetch(options, project);
    const parts = diagnostics.flatMap(partsOf);
    const isTied = parts.some((part) => isTiedToPlace(part, disk.paths, settings));
    const state: State = {
      ...how,
      linkage: await engine.fetch(how.isUnindexed ? loadedFrom : linkage, project),
      lookups: link === undefined ? undefined : [link, await this.lookupsAt(project, link)],
      root: isTied ? disk.paths.root : undefined,
      stages,
    };
    // Not for the state: with these at hand, another place need not load the program.
    if (!how.isUnindexed) await engine.fetch(programTies, project);
    memos.set(keyOf(await this.digestOf(project)), state, !disk.hasOverlays);
  }

  private async lookupsAt(project: Project, link: number, signal?: AbortSignal): Promise<string> {
    const { engine } = this.host;
    return fingerprintOf([
      await engine.fetch(lookups, link, { signal }),
      await engine.fetch(builtFiles, project),
      await engine.fetch(outdatedFiles, project),
    ]);
  }

  private async digestOf(project: Project): Promise<Digest> {
    const { files, order } = await this.host.engine.fetch(program, project);
    const settings = fingerprintOf([
      BUILD,
      // Another command with the same options lacks the `madeNames` that these results rest on.
      project,
      oddRootOf(this.host.disk.paths),
      await this.host.engine.fetch(options, project),
    ]);
    let digest = this.digests.get(project);
    if (digest?.order !== order) {
      const old = digest?.terms;
      const links = files.filter((file) => file.startsWith(LINKED));
      digest = { order, terms: new Map(), links, sum: 0n, settings };
      for (const file of files) this.count(digest, file, old?.get(file));
      this.digests.set(project, digest);
    }
    digest.settings = settings;
    return digest;
  }

  private count(digest: Digest, file: string, known?: bigint): void {
    const { disk } = this.host;
    const hashNow = (): unknown =>
      file.startsWith(BUILT)
        ? this.built.get(outputBehind(file, (link) => disk.realPath(link)))?.hash
        : disk.hash(file);
    const term = known ?? BigInt(`0x${hashOf(`${file}\0${hashNow()}`)}`);
    digest.sum += term - (digest.terms.get(file) ?? 0n);
    digest.terms.set(file, term);
  }
}

function keyOf({ order, sum, settings }: Digest): string {
  return `state ${hashOf(`${order} ${sum} ${settings}`)}`;
}
