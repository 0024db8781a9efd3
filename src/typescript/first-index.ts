/**
 * The first index of a project, which outlines every file and fingerprints its inferred types. For a
 * large project that takes longer than to check it again, so it gives way to one who waits. The results
 * are then left without edges, and count only as a state in the history. The outlines so far are kept.
 */
import type { Host } from "../frontend/language.js";
import type { Compiler } from "./compiler/compiler.js";
import { isDeclarationFile } from "./compiler/portable.js";
import type { TypeKey } from "./dependencies/assumed-types.js";
import { LikelySeen } from "./dependencies/likely-seen.js";
import { config } from "./project/config.js";
import { type Project, projectParts } from "./project/keys.js";
import { program } from "./project/program.js";
import { outline, unwrittenTypes } from "./project/sources.js";
import { inferredType, outdatedTypes } from "./stages/inferred-types.js";

export class IndexCutShort extends Error {}

/** With fewer bytes of sources, the index is soon done. */
const LARGE_BYTES = 512 << 10;
/** Each has all files checked again. By then that has cost about as much as the index. */
const MAX_CUTS_FOR_CHANGES = 3;
/** The index can be cut short between two waves. */
const FILES_IN_A_WAVE = 16;
/** Each also takes a pass over all files. */
const MAX_WAVES = 40;
const WAVES_AHEAD = 4;
/** With one, the checker and the daemon would each wait while the other works. */
const WAVES_INFERRED_AT_ONCE = 3;

export class FirstIndex {
  /** Those that the cache knew nothing of. No other index is cut short for an exit, so a later process finishes it. */
  private readonly newProjects = new Set<Project>();
  private readonly cuts = new Map<Project, number>();

  constructor(
    private readonly host: Host,
    private readonly compiler: Compiler,
  ) {}

  /** For before each run. */
  noteRun(project: Project): void {
    if (!this.host.engine.has(program, project)) this.newProjects.add(project);
  }

  /** For when an answer's index has been cut short. */
  noteCut(project: Project): void {
    this.cuts.set(project, (this.cuts.get(project) ?? 0) + 1);
  }

  isDone(project: Project): boolean {
    return this.host.engine.has(outdatedTypes, project);
  }

  mustGiveWay(project: Project): boolean {
    const { engine, disk } = this.host;
    const waiter = this.host.waiter();
    if (waiter === undefined || !this.compiler.isQuickerThanIndex || this.isDone(project))
      return false;
    const mayBeCut =
      waiter === "exit"
        ? this.newProjects.has(project)
        : (this.cuts.get(project) ?? 0) < MAX_CUTS_FOR_CHANGES;
    // What a project sees of its references is no part of `loadedFrom`.
    const standsAlone =
      projectParts(project).mode !== "references" &&
      engine.peek(config, project)?.references.length === 0;
    if (!mayBeCut || !standsAlone) return false;
    let bytes = 0;
    for (const file of engine.peek(program, project)?.files ?? [])
      if (!isDeclarationFile(file)) bytes += disk.known(file)?.stamp.size ?? 0;
    return bytes >= LARGE_BYTES;
  }

  /**
   * Outlines all files. While the parser is at that, the checker fingerprints the types of those that are
   * done. A file follows its imports in the program, so from the end on, most are known to be seen by then.
   */
  async outlineAndInfer(project: Project): Promise<LikelySeen> {
    const { engine } = this.host;
    const files = (await engine.fetch(program, project)).files.toReversed();
    const seen = new LikelySeen(engine, project);
    const size = Math.max(FILES_IN_A_WAVE, Math.ceil(files.length / MAX_WAVES));
    const inferring: Promise<unknown>[] = [];
    for (let at = 0; at < files.length; at += size) {
      if (this.mustGiveWay(project)) throw new IndexCutShort();
      // An outline that fails does so again in its own wave.
      engine.fetchAll(outline, files.slice(at, at + WAVES_AHEAD * size)).catch(() => {});
      const wave = files.slice(at, at + size);
      await seen.learn(wave);
      const inferred = engine.fetchAll(inferredType, seen.among(await this.typesOf(project, wave)));
      inferred.catch(() => {});
      if (inferring.push(inferred) >= WAVES_INFERRED_AT_ONCE) await inferring.shift();
    }
    await Promise.all(inferring);
    return seen;
  }

  /** Those that `bucketTypes` lists whatever the options say. */
  private async typesOf(project: Project, files: readonly string[]): Promise<TypeKey[]> {
    const sources = files.filter((file) => !isDeclarationFile(file));
    return (await this.host.engine.fetchAll(unwrittenTypes, sources)).flatMap((types, i) =>
      types
        .filter(({ isVoid }) => !isVoid)
        .map(({ declaration, member }): TypeKey => [project, sources[i]!, declaration, member]),
    );
  }
}
