/**
 * Spreads files over several checkers. Each takes a run of neighbours, because they share types
 * that a checker works out only once, and the runs are balanced by estimated size. One that ends
 * early takes the far half of the longest. Work goes out in small chunks, so that results come
 * as they are ready and a cancelled request leaves little running.
 */

export interface Unit {
  readonly file: string;
  readonly size: number;
  /** Likely to be what the user is waiting to see. */
  readonly urgent?: boolean;
}

/** Below this much source, starting another checker costs more than it saves. */
const BYTES_PER_LANE = 150_000;
const CHUNK_BYTES = 200_000;

export function lanesFor(units: readonly Unit[], cores: number): number {
  const lanes = Math.min(cores, units.length, Math.floor(totalSize(units) / BYTES_PER_LANE));
  return Math.max(1, lanes);
}

export class Shards {
  private readonly urgent: Unit[];
  private readonly runs: Unit[][];
  private urgentChunk = 1;

  constructor(
    units: readonly Unit[],
    readonly lanes: number,
    private readonly chunkBytes: number = CHUNK_BYTES,
  ) {
    this.urgent = units.filter((unit) => unit.urgent);
    const rest = units.filter((unit) => !unit.urgent);
    const share = totalSize(rest) / lanes;
    this.runs = Array.from({ length: lanes }, () => []);
    let before = 0;
    for (const unit of rest) {
      this.runs[Math.min(lanes - 1, Math.floor(before / share) || 0)]!.push(unit);
      before += unit.size;
    }
  }

  /** The next chunk for a lane. Empty when there is nothing left. */
  take(lane: number): Unit[] {
    if (this.urgent.length > 0) {
      const count = Math.min(this.urgentChunk++, chunkLength(this.urgent, this.chunkBytes));
      return this.urgent.splice(0, count);
    }
    if (this.runs[lane]!.length === 0) {
      const longest = this.runs.reduce((a, b) => (totalSize(b) > totalSize(a) ? b : a));
      this.runs[lane] = longest.splice(Math.floor(longest.length / 2));
    }
    const own = this.runs[lane]!;
    return own.splice(0, chunkLength(own, this.chunkBytes));
  }
}

function chunkLength(units: readonly Unit[], bytes: number): number {
  let count = 0;
  for (let size = 0; count < units.length && size < bytes;) size += units[count++]!.size;
  return count;
}

function totalSize(units: readonly Unit[]): number {
  return units.reduce((sum, unit) => sum + unit.size + 1, 0);
}
