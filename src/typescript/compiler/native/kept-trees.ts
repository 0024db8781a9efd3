/**
 * Syntax trees from one program to the next. A change to a central type takes the fingerprints of most
 * files again, and to unpack a tree takes a quarter of the time that the compiler needs to send it.
 */
import { promisify } from "node:util";
import zlib from "node:zlib";
import { decodeTree, type Tree } from "./syntax-trees.js";

interface Packed {
  readonly nodeId: string;
  readonly size: number;
  readonly data: Promise<Buffer>;
}

/** Before packing, which leaves some two fifths. */
const MAX_BYTES = 160_000_000;
const { BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY } = zlib.constants;
const FASTEST = {
  chunkSize: 1 << 18,
  params: { [BROTLI_PARAM_QUALITY]: 1, [BROTLI_PARAM_LGWIN]: 18 },
};
const pack = promisify(zlib.brotliCompress);

/** For one process of the compiler, and by the name of each file. */
export class KeptTrees {
  /** Nearly every type names something in these, so they stay unpacked. */
  private readonly libraries = new Map<string, Tree>();
  /** The least recently used first. */
  private readonly sources = new Map<string, Packed>();
  private bytes = 0;
  /** One at a time, because each packer takes megabytes that the process never gives back. */
  private packing: Promise<unknown> = Promise.resolve();

  has(name: string): boolean {
    return this.sources.has(name) || this.libraries.has(name);
  }

  library(name: string, nodeId: string | undefined): Tree | undefined {
    const tree = this.libraries.get(name);
    return tree?.nodeId === nodeId ? tree : undefined;
  }

  /** The encoded tree. */
  async source(name: string, nodeId: string | undefined): Promise<Buffer | undefined> {
    const packed = this.sources.get(name);
    if (packed === undefined || packed.nodeId !== nodeId) return undefined;
    this.sources.delete(name);
    this.sources.set(name, packed);
    return zlib.brotliDecompressSync(await packed.data, { chunkSize: packed.size + 64 });
  }

  keep(name: string, data: Buffer, isLibrary: boolean): Tree {
    const tree = decodeTree(data);
    if (isLibrary) {
      this.libraries.set(name, tree);
      return tree;
    }
    this.forget(name);
    // The copy is free of the rest of its chunk.
    const packed = this.packing.then(async () => Buffer.from(await pack(data, FASTEST)));
    this.packing = packed;
    this.sources.set(name, { nodeId: tree.nodeId, size: data.length, data: packed });
    this.bytes += data.length;
    for (const oldest of this.sources.keys()) {
      if (this.bytes <= MAX_BYTES) break;
      this.forget(oldest);
    }
    return tree;
  }

  private forget(name: string): void {
    this.bytes -= this.sources.get(name)?.size ?? 0;
    this.sources.delete(name);
  }
}
