/** Does a task again from scratch, and compares the answer and every fingerprint. */
import { fingerprintOf } from "../depgraph/fingerprint.js";
import { type DepNode, Flag, valueFingerprintOf } from "../depgraph/node.js";
import { InputChanged } from "../files/disk.js";
import type { AnyQuery, Input } from "../query/define.js";
import { describe, kindOf } from "../query/kind.js";
import type { Outcome, Task } from "../frontend/language.js";
import { idOf } from "./inspect/nodes.js";
import { type Overlays, Workspace, type WorkspaceOptions } from "./workspace.js";

const MAX_NAMED = 10;

export interface Verified {
  readonly live: Workspace;
  readonly task: Task;
  readonly outcome: Outcome;
  readonly overlays: Overlays;
}

export async function verify(
  options: WorkspaceOptions,
  { live, task, outcome, overlays }: Verified,
  signal: AbortSignal,
): Promise<string[]> {
  await live.settle();
  const fresh = await Workspace.open(
    { ...options, cacheDir: undefined, announce: () => {} },
    live.toolchain,
  );
  const twinOf = (node: DepNode): DepNode | undefined =>
    live.engine.table.kinds.get(node.kind.name)?.nodes.get(node.keyId);
  const historical = new Set(options.language.historical?.map(({ name }) => name));
  fresh.engine.scheduler.borrowPrevious = (node) => {
    const twin = historical.has(node.kind.name) ? twinOf(node) : undefined;
    return twin && live.engine.scheduler.loadValue(twin) ? twin.value : undefined;
  };
  try {
    live.engine.table.loadGraph();
    for (const input of options.language.historical?.filter(isInput) ?? [])
      for (const key of live.engine.keysOf(input))
        fresh.engine.set(input, key, await live.engine.fetch(input, key, { keep: false }));
    await fresh.advance(overlays);
    const expected = await fresh.session.run({ ...task, write: false }, signal);
    await fresh.settle();
    live.disk.sweep(live.disk.keys());
    if (live.disk.hasChanges)
      throw new InputChanged("a file was written while the answer was verified");

    const essenceOf = ({ engine, session }: Workspace, node: DepNode): string => {
      const value = engine.scheduler.loadValue(node)
        ? session.comparable?.(node.kind.name, node.value)
        : undefined;
      return value === undefined ? valueFingerprintOf(node) : fingerprintOf(value);
    };
    const isSame = (node: DepNode, twin: DepNode): boolean =>
      valueFingerprintOf(node) === valueFingerprintOf(twin) ||
      essenceOf(fresh, node) === essenceOf(live, twin);
    const wrong = new Set(
      [...fresh.engine.table.nodes()].filter((node) => differ(node, twinOf(node), isSame)),
    );
    // A node that reads a wrong one is wrong for that reason alone.
    const causes = [...wrong].filter((node) => !node.reads.some((read) => wrong.has(read)));
    const differences = causes
      .slice(0, MAX_NAMED)
      .map((node) => `${idOf(node)} (${describe(node)}) differs from a run from scratch`);
    if (causes.length > MAX_NAMED)
      differences.push(`and so do ${causes.length - MAX_NAMED} more nodes`);
    const [got, wanted] = [outcome, expected].map(({ diagnostics, exitCode }) =>
      fingerprintOf([diagnostics, exitCode]),
    );
    if (got !== wanted) differences.push("the diagnostics differ from those of a run from scratch");
    return differences;
  } finally {
    await fresh.close();
  }
}

function isInput(query: AnyQuery): query is AnyQuery & Input<unknown, unknown> {
  return "isInput" in query && query.isInput === true;
}

function differ(
  node: DepNode,
  twin: DepNode | undefined,
  isSame: (node: DepNode, twin: DepNode) => boolean,
): boolean {
  const { definition } = kindOf(node);
  if (!twin || !definition || definition.noHash || (node.flags | twin.flags) & Flag.Dirty)
    return false;
  if (!isSame(node, twin)) return true;
  if ((node.flags ^ twin.flags) & Flag.HasDiagnostics) return true;
  return (
    twin.diagnostics !== undefined &&
    fingerprintOf(node.diagnostics) !== fingerprintOf(twin.diagnostics)
  );
}
