/** Hands what the projects of a graph would write to those downstream, as inputs. */
import type { Disk } from "../files/disk.js";
import type { Input } from "../query/define.js";
import type { BuiltFile } from "./compiler/built-files.js";
import { BUILT } from "./compiler/portable.js";
import { type Leavings, leavingsOf } from "./leavings.js";
import type { ProjectResult, ProjectRun } from "./project-run.js";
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
  /** What earlier builds of a project have written: the hash of each file. */
  readonly writtenBy: (configFile: string) => ReadonlyMap<string, string>;
  /** Ends the revision properly, before built files change. */
  readonly settle: () => Promise<void>;
  readonly changed: (files: readonly string[]) => void;
}

type FileList = Input<Project, readonly string[]>;

/** Those that it refers to, directly or not. */
export function allUpstreamOf({ upstream }: Member): Member[] {
  const below = new Set(upstream);
  for (const other of below) for (const next of other.upstream) below.add(next);
  return [...below];
}

/** For one run of a graph. */
export class Publisher {
  private readonly leavings = new Map<Member, Leavings>();
  private readonly readsJavaScript: boolean;

  /** @param results Those of the projects that have run so far. */
  constructor(
    private readonly run: GraphRun,
    all: readonly Member[],
    private readonly results: ReadonlyMap<Member, ProjectResult>,
  ) {
    this.readsJavaScript = all.some(
      ({ config: { options } }) => options.allowJs ?? options.checkJs,
    );
  }

  async publishTo(members: readonly Member[]): Promise<void> {
    const { engine, texts } = this.run;
    const lists: [FileList, Project, string[]][] = [];
    const updates = new Map<string, BuiltFile>();
    for (const member of members) {
      const upstream = allUpstreamOf(member).map((other) => this.leavingsOf(other));
      const outputs = upstream.flatMap(({ visible }) => visible);
      for (const { file, hash, text } of outputs) {
        if (texts.get(file)?.hash !== hash && !updates.has(file))
          updates.set(file, { hash, text: await text() });
      }
      for (const [input, files] of [
        [builtFiles, outputs.map(({ file }) => file)],
        [
          doubtfulBuiltFiles,
          outputs.filter(({ isDoubtful }) => isDoubtful).map(({ file }) => file),
        ],
        [outdatedFiles, upstream.flatMap(({ outdated }) => outdated)],
      ] as [FileList, string[]][]) {
        const known = engine.peek(input, member.project);
        const isSame =
          known?.length === files.length && known.every((file, i) => file === files[i]);
        if (!isSame) lists.push([input, member.project, files]);
      }
    }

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

  private leavingsOf(member: Member): Leavings {
    const { run, readsJavaScript } = this;
    if (!this.leavings.has(member)) {
      const { outputs = [] } = this.results.get(member)!;
      const written = run.writtenBy(member.configFile);
      const build = { settings: member.config, outputs, written };
      this.leavings.set(member, leavingsOf(build, run.disk, readsJavaScript));
    }
    return this.leavings.get(member)!;
  }
}
