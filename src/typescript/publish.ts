/** Hands what the projects of a graph would write to those downstream, as inputs. */
import type { Disk } from "../files/disk.js";
import type { Input } from "../query/define.js";
import type { BuiltFile } from "./compiler/built-files.js";
import { BUILT } from "./compiler/portable.js";
import { type Leavings, leavingsOf, ownLeftOver } from "./leavings.js";
import type { PendingOutput, ProjectResult, ProjectRun } from "./project-run.js";
import type { Config } from "./project/config.js";
import type { Project } from "./project/keys.js";
import { builtFiles, doubtfulBuiltFiles, outdatedFiles } from "./project/program.js";
import { builtHash, type BuiltTexts } from "./project/sources.js";

export interface Member {
  readonly configFile: string;
  readonly project: Project;
  readonly config: Config;
  readonly upstream: Member[];
  /** The length of the longest chain of references below it. */
  level: number;
}

export interface GraphRun extends ProjectRun {
  readonly disk: Disk;
  readonly texts: BuiltTexts;
  /** Whether a project with errors holds up those that refer to it. */
  readonly stopsOnErrors: boolean;
  /** What earlier builds of a project have written: the hash of each file. */
  readonly writtenBy: (configFile: string) => ReadonlyMap<string, string>;
  /** Ends the revision properly, before built files change. */
  readonly settle: () => Promise<void>;
  readonly changed: (files: readonly string[]) => void;
}

type FileList = Input<Project, readonly string[]>;

/** Those that it refers to, directly or not. */
export function allUpstreamOf({ upstream }: Member): Set<Member> {
  const below = new Set(upstream);
  for (const other of below) for (const next of other.upstream) below.add(next);
  return below;
}

/** For one run of a graph. */
export class Publisher {
  /** A file that two projects write differently. tsc's answer then depends on its order of building. */
  contested: string | undefined;
  private readonly leavings = new Map<Member, Leavings>();
  private readonly written = new Map<Member, ReadonlyMap<string, string>>();
  /** By file. */
  private readonly outputs = new Map<string, PendingOutput>();
  private readonly readsJavaScript: boolean;

  /** @param results Those of the projects that have run so far. */
  constructor(
    private readonly run: GraphRun,
    private readonly order: readonly Member[],
    private readonly results: ReadonlyMap<Member, ProjectResult>,
  ) {
    this.readsJavaScript = order.some(
      ({ config: { options } }) => options.allowJs ?? options.checkJs,
    );
  }

  async publishTo(members: readonly Member[]): Promise<void> {
    const { engine, texts } = this.run;
    const lists = members.flatMap((member) =>
      this.listsFor(member).flatMap(([input, files]) => {
        const known = engine.peek(input, member.project);
        const isSame =
          known?.length === files.length && known.every((file, i) => file === files[i]);
        return isSame ? [] : [[input, member.project, files] as const];
      }),
    );
    const updates = new Map<string, BuiltFile>();
    for (const [file, { hash, text }] of this.outputs)
      if (texts.get(file)?.hash !== hash) updates.set(file, { hash, text: await text() });

    const disturbs =
      [...updates].some(
        ([file, { hash }]) => engine.has(builtHash, file) && engine.peek(builtHash, file) !== hash,
      ) || lists.some(([input, project]) => engine.has(input, project));
    if (disturbs) await this.run.settle();
    for (const [file, built] of updates) {
      texts.set(file, built);
      engine.set(builtHash, file, built.hash);
    }
    for (const [input, project, files] of lists) engine.set(input, project, files);
    if (disturbs) this.run.changed([...updates.keys()].map((file) => BUILT + file));
  }

  private listsFor(member: Member): [FileList, string[]][] {
    const { disk } = this.run;
    const { config: settings } = member;
    const below = allUpstreamOf(member);
    const upstream = this.order
      .filter((other) => below.has(other))
      .map((other) => this.leavingsOf(other));
    // `flatMap` copies element by element, and every run comes here with thousands.
    const outputs = ([] as PendingOutput[]).concat(...upstream.map(({ visible }) => visible));
    const outdated = new Set([
      ...upstream.flatMap((other) => other.outdated),
      ...ownLeftOver({ settings, written: this.writtenBy(member) }, disk),
    ]);
    // `include` has found these on the disk, as it does under tsc.
    for (const root of outdated.size > 0 ? settings.rootFiles.slice(settings.namedRoots) : [])
      outdated.delete(disk.realPath(root));
    return [
      [builtFiles, outputs.map(({ file }) => file)],
      [doubtfulBuiltFiles, outputs.filter(({ isDoubtful }) => isDoubtful).map(({ file }) => file)],
      [outdatedFiles, [...outdated]],
    ];
  }

  private writtenBy(member: Member): ReadonlyMap<string, string> {
    if (!this.written.has(member)) this.written.set(member, this.run.writtenBy(member.configFile));
    return this.written.get(member)!;
  }

  private leavingsOf(member: Member): Leavings {
    const known = this.leavings.get(member);
    if (known) return known;
    const { outputs = [] } = this.results.get(member)!;
    const build = {
      settings: member.config,
      outputs,
      written: this.writtenBy(member),
    };
    const leavings = leavingsOf(build, this.run.disk, this.readsJavaScript);
    this.leavings.set(member, leavings);
    for (const output of leavings.visible) {
      const rival = this.outputs.get(output.file);
      if (rival && rival.hash !== output.hash) this.contested ??= output.file;
      this.outputs.set(output.file, output);
    }
    return leavings;
  }
}
