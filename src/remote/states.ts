/** A project's states in the team's cache, each filed under the commit that it was made at. */
import { hash } from "node:crypto";
import { setMaxListeners } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { parse } from "jsonc-parser";
import { importCache, packCache } from "../cache/transfer.js";
import { decodeText } from "../files/text.js";
import { BUILD } from "../package-info.js";
import type { Address } from "../protocol/address.js";
import type { TaskParams } from "../protocol/messages.js";
import { termsOf, wordsOf } from "../protocol/tsc-flags.js";
import { Artifacts } from "./artifacts.js";
import type { Limits } from "./exchange.js";
import { Repository } from "./git.js";
import { refuseUnsafe, remoteSettingsFrom } from "./settings.js";

export interface Subject {
  readonly address: Address;
  readonly task: TaskParams;
  /** Its version. Undefined for a custom front end. */
  readonly compiler: string | undefined;
}

/** How long someone is willing to wait. */
export interface Patience extends Omit<Limits, "signal"> {
  readonly seconds: number;
}

export interface Filed {
  readonly commit: string;
  readonly bytes: number;
}

const ANCESTORS = 50;
/** How many commits are asked about at once. The first few are by far the likeliest. */
const WAVES = [2, 8, 20, 20];
const MAX_UNPACKED_BYTES = 512 << 20;
/** In the place of a commit: the name of the last one that was pushed. */
const LATEST = "latest";
const OF_PRINTING = ["pretty", "preservewatchoutput", "noemit"];

export class States {
  private readonly settings = remoteSettingsFrom(process.env);
  private readonly repository: Repository;
  private readonly commits: readonly string[];
  private readonly isCutShort: boolean;
  private readonly identity: unknown;

  /** Throws if there can be no exchange, before any is tried. */
  constructor(private readonly subject: Subject) {
    const { address, task, compiler } = subject;
    refuseUnsafe(this.settings.url, this.settings);
    const repository = Repository.around(address.root);
    if (repository === undefined)
      throw new Error(`${address.root} is in no git repository, and states are filed by commit`);
    this.repository = repository;
    ({ commits: this.commits, isCutShort: this.isCutShort } = repository.ancestry(ANCESTORS));
    const project = task.project ?? path.join(address.root, "tsconfig.json");
    const flags = termsOf(task.flags ?? [], task.references === true);
    this.identity = [
      BUILD,
      this.repository.pathOf(project),
      compiler ?? this.repository.pathOf(address.frontend!),
      wordsOf(flags.filter(({ name }) => !OF_PRINTING.includes(name!))),
      address.frontend === undefined && optionsIn(project),
    ];
  }

  async push(patience: Patience): Promise<Filed> {
    const commit = this.commits[0]!;
    const state = await packCache(this.subject.address.cacheDir);
    await this.talk(patience, async (artifacts) => {
      await artifacts.put(this.idOf(commit), state);
      await artifacts.put(this.idOf(LATEST), Buffer.from(commit));
    });
    return { commit, bytes: state.length };
  }

  /** Undefined if there is none. @param stopOwner Without it, a cache that is there stays. */
  async pull(patience: Patience, stopOwner?: () => Promise<unknown>): Promise<Filed | undefined> {
    const found = await this.talk(patience, async (artifacts) => {
      const commit = await this.nearest(artifacts);
      const state = commit && (await artifacts.get(this.idOf(commit)));
      return state ? { commit, state } : undefined;
    });
    if (found === undefined) return undefined;
    const { commit, state } = found;
    const isPlaced = await importCache(this.subject.address.cacheDir, {
      name: `the shared state of ${commit.slice(0, 10)}`,
      read: () => state,
      maxBytes: MAX_UNPACKED_BYTES,
      isPulled: true,
      stopOwner,
    });
    return isPlaced ? { commit, bytes: state.length } : undefined;
  }

  private async nearest(artifacts: Artifacts): Promise<string | undefined> {
    const left = [...this.commits];
    for (const size of WAVES) {
      const wave = left.splice(0, size);
      const found = await Promise.all(wave.map((commit) => artifacts.has(this.idOf(commit))));
      if (found.includes(true)) return wave[found.indexOf(true)];
    }
    // A shallow clone cannot name its older ancestors, and any state is a sound start.
    const latest = this.isCutShort ? await artifacts.get(this.idOf(LATEST)) : undefined;
    if (latest === undefined) return undefined;
    const commit = latest.toString("latin1", 0, 100);
    if (!/^[0-9a-f]{40,64}$/.test(commit))
      throw new Error("its note of the latest commit is corrupt");
    return commit;
  }

  private async talk<T>(
    patience: Patience,
    work: (artifacts: Artifacts) => Promise<T>,
  ): Promise<T> {
    const { url, timeoutSeconds: seconds = patience.seconds } = this.settings;
    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    const timer = setTimeout(
      () =>
        controller.abort(
          new Error(`it took over ${seconds} s; REGREEN_REMOTE_TIMEOUT allows more`),
        ),
      seconds * 1000,
    );
    try {
      return await work(new Artifacts(this.settings, { ...patience, signal }));
    } catch (error) {
      throw new Error(`the shared cache at ${url.origin}: ${(error as Error).message}`, {
        cause: error,
      });
    } finally {
      clearTimeout(timer);
      controller.abort();
    }
  }

  private idOf(commit: string): string {
    return hash("sha256", JSON.stringify(["regreen", this.identity, commit]));
  }
}

/** A change to these turns every result red. One to the list of files, or to a comment, does not. */
function optionsIn(configFile: string): unknown {
  const config = parse(decodeText(fs.readFileSync(configFile)));
  return [config?.extends, config?.compilerOptions];
}
