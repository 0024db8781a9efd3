/**
 * The native compiler's syntax trees. Its API sends them in a binary form, and names a node by its
 * index there. The decoder comes with regreen's own `typescript`, which does not export it.
 */
import { createRequire } from "node:module";
import path from "node:path";
import { type Enums, NotListed, type SourceText, type SyntaxNode } from "../types/reader.js";

export interface Tree extends SourceText {
  /** The compiler's number for this very parse of the file, which its handles have too. */
  readonly nodeId: string;
  getOrCreateNodeAtIndex(index: number): SyntaxNode;
}

export interface NodeHandle {
  readonly index: number;
  readonly kind: number;
  readonly path: string;
  readonly sourceFileId: string;
}

interface Codec {
  readonly enums: Enums;
  readonly PROTOCOL_VERSION: number;
  decodeNode(data: Uint8Array): Tree;
  getNodeRequestHandle(node: SyntaxNode): string;
  parseNodeHandleFromCompiler(handle: string): NodeHandle;
}

const ENUMS = ["syntaxKind", "typeFlags", "symbolFlags", "objectFlags", "checkFlags"];
/** The byte of an encoded tree that holds the version of the encoding. */
const VERSION_OFFSET = 3;

let loaded: Codec | undefined;

/** It is loaded when it is first needed, since most requests can do without. */
export function codec(): Codec {
  if (loaded) return loaded;
  const require = createRequire(import.meta.url);
  const folder = path.dirname(require.resolve("typescript/package.json"));
  const load = (file: string): object => require(path.join(folder, `${file}.js`));
  return (loaded = {
    ...load("dist/api/node/node"),
    ...load("dist/api/node/protocol"),
    enums: Object.assign({}, ...ENUMS.map((name) => load(`enums/${name}`))),
  } as Codec);
}

export function canDecode(data: Buffer): boolean {
  return data[VERSION_OFFSET] === codec().PROTOCOL_VERSION;
}

export function decodeTree(data: Buffer): Tree {
  if (!canDecode(data)) throw new NotListed("a syntax tree in a newer encoding");
  return codec().decodeNode(data);
}
