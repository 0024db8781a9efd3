/** Hands what the projects of a graph would write to those downstream, as inputs. */
import type { Input } from "../query/define.js";
import { BUILT, isDeclarationFile } from "./compiler/portable.js";
import type { ProjectResult, ProjectRun } from "./project-run.js";
import type { Config } from "./project/config.js";
import type { Project } from "./project/keys.js";
import { builtFiles, doubtfulBuiltFiles } from "./project/program.js";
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
  readonly texts: BuiltTexts;
  /** Ends the revision properly, before built files change. */
  readonly settle: () => Promise<void>;
  readonly changed: (files: readonly string[]) => void;
}

/** Makes the declarations of all that these projects refer to their inputs. */
export async function publish(
  run: GraphRun,
  members: readonly Member[],
  results: ReadonlyMap<Member, ProjectResult>,
): Promise<void> {
  const { engine, texts } = run;
  const lists: [Input<Project, readonly string[]>, Project, string[]][] = [];
  const updates = new Map<string, { hash: string; text: string }>();
  for (const member of members) {
    const below = new Set(member.upstream);
    for (const other of below) for (const next of other.upstream) below.add(next);
    const outputs = [...below]
      .flatMap((other) => results.get(other)!.outputs ?? [])
      .filter(({ file }) => isDeclarationFile(file));
    for (const { file, hash, text } of outputs) {
      if (texts.get(file)?.hash !== hash && !updates.has(file))
        updates.set(file, { hash, text: await text() });
    }
    const doubtful = outputs.filter(({ isDoubtful }) => isDoubtful);
    for (const [input, listed] of [
      [builtFiles, outputs],
      [doubtfulBuiltFiles, doubtful],
    ] as const) {
      const files = listed.map(({ file }) => file);
      const known = engine.peek(input, member.project);
      const isSame = known?.length === files.length && known.every((file, i) => file === files[i]);
      if (!isSame) lists.push([input, member.project, files]);
    }
  }

  const disturbs =
    [...updates].some(
      ([file, { hash }]) => engine.has(builtHash, file) && engine.peek(builtHash, file) !== hash,
    ) || lists.some(([input, project]) => engine.has(input, project));
  if (disturbs) await run.settle();
  for (const [file, built] of updates) {
    texts.set(file, built);
    engine.set(builtHash, file, built.hash);
  }
  for (const [input, project, files] of lists) engine.set(input, project, files);
  if (disturbs) run.changed([...updates.keys()].map((file) => BUILT + file));
}
