/** Tells the graph which of the things that it has loaded in other places hold in this one. */
import type { Host } from "../frontend/language.js";
import { config } from "./project/config.js";
import {
  holdsHere,
  isPlainFor,
  keysAbove,
  type Loading,
  place,
  placeIdOf,
  tiesHold,
} from "./project/place.js";
import { programTies } from "./project/ties.js";

export class Moves {
  /** They hold for as long as the folders above stay as they are. The graph may not know all of those. */
  private readonly adopted: Loading[];
  private readonly above: ReadonlySet<string>;

  /** For before any change on the disk is taken in, while the stored ties are still green. */
  constructor(private readonly host: Host) {
    const { engine, disk } = host;
    const here = placeIdOf(disk.paths);
    this.above = new Set(keysAbove(disk.paths));
    const loadings = engine.keysOf(holdsHere);
    this.adopted = loadings.filter((loading) => loading[2] !== here && this.holds(loading));
    for (const loading of loadings)
      engine.set(holdsHere, loading, loading[2] === here || this.adopted.includes(loading));
    engine.set(place, null, here);
  }

  tracks(key: string): boolean {
    return this.adopted.length > 0 && this.above.has(key);
  }

  changed(keys: readonly string[]): void {
    if (!keys.some((key) => this.tracks(key))) return;
    for (const loading of this.adopted.splice(0)) this.host.engine.set(holdsHere, loading, false);
  }

  private holds(loading: Loading): boolean {
    const { engine, disk } = this.host;
    const [what, project] = loading;
    const ties =
      what === "config" ? engine.peek(config, project)?.ties : engine.peek(programTies, project);
    if (ties === undefined || !engine.holds(holdsHere, loading, true)) return false;
    return tiesHold(ties, disk) && (what === "program" || isPlainFor(ties, disk.paths));
  }
}
