/**
 * An outline as JSON. The parser's process makes these bytes once, and they serve as its message, for
 * the fingerprint and in the cache. V8 reads JSON quicker than any other form, and shares equal names.
 */
import type { ModuleBlock, Outline } from "./model.js";

/** Each map is a list of its entries. */
type Listed<T> = {
  -readonly [K in keyof T]: NonNullable<T[K]> extends ReadonlyMap<infer Key, infer Value>
    ? [Key, Value][]
    : T[K];
};

interface Packed extends Omit<Listed<Outline>, "contributions"> {
  contributions: Omit<Outline["contributions"], "blocks"> & { blocks: Listed<ModuleBlock>[] };
}

/** An outline never changes, and so neither do its bytes. */
const known = new WeakMap<Outline, Uint8Array>();

export function packOutline(outline: Outline): Uint8Array {
  const bytes = known.get(outline) ?? Buffer.from(JSON.stringify(listed(outline)));
  known.set(outline, bytes);
  return bytes;
}

export function unpackOutline(bytes: Uint8Array): Outline {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  const { lastSourceOrder, ...packed } = JSON.parse(text) as Packed;
  const { contributions } = packed;
  const outline: Outline = {
    ...packed,
    bindings: new Map(packed.bindings),
    declarations: new Map(packed.declarations),
    exports: new Map(packed.exports),
    contributions: {
      ...contributions,
      blocks: contributions.blocks.map((block) => ({ ...block, names: new Map(block.names) })),
    },
    ...(lastSourceOrder && { lastSourceOrder: new Map(lastSourceOrder) }),
  };
  known.set(outline, bytes);
  return outline;
}

function listed({ lastSourceOrder, ...outline }: Outline): Packed {
  const { contributions } = outline;
  return {
    ...outline,
    bindings: [...outline.bindings],
    declarations: [...outline.declarations],
    exports: [...outline.exports],
    contributions: {
      ...contributions,
      blocks: contributions.blocks.map((block) => ({ ...block, names: [...block.names] })),
    },
    ...(lastSourceOrder && { lastSourceOrder: [...lastSourceOrder] }),
  };
}
