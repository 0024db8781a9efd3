/**
 * What one file's text says. These queries are eager: an edit that leaves one unchanged stops
 * there, and the rest of the graph is never visited.
 */
import { fingerprintOf } from "../../depgraph/fingerprint.js";
import { Disk } from "../../files/disk.js";
import { fileHash, realPath } from "../../files/inputs.js";
import { decodeDistinctly } from "../../files/text.js";
import { BUILD } from "../../package-info.js";
import {
  type Context,
  defineInput,
  type Input,
  type Query,
  type Serial,
} from "../../query/define.js";
import type { BuiltFile } from "../compiler/built-files.js";
import { BUILT, isDefaultLibrary, outputBehind } from "../compiler/portable.js";
import { EditHints } from "../edit-hints.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import {
  type Contributions,
  type Declaration,
  type Export,
  type FingerprintNeeds,
  type Imports,
  type ImportUse,
  inferredPartsOf,
  type Member,
  type Outline,
  type Quotable,
  type Star,
} from "../outline/model.js";
import { type RequestKey, requestKey } from "../outline/module-request.js";
import { opaqueOutline } from "../outline/opaque.js";
import { packOutline, unpackOutline } from "../outline/packing.js";
import { Parser } from "../outline/parser.js";
import { shippedOutline } from "../outline/shipped.js";
import { renumbered, sourceOrderOf } from "../outline/source-order.js";
import { asJson, isLibrary, query } from "./keys.js";

/** What the projects of a graph would write, by the key of where it would really lie. */
export class BuiltTexts extends Map<string, BuiltFile> {}

export const builtHash: Input<string, string | null> = defineInput({
  name: "builtHash",
  describe: (file: string) => `building ${file}`,
  initial: (): string | null => null,
});

/** Depends on the file's text. Null if there is no such file. */
export function sourceHash(cx: Context, file: string): string | null {
  if (!file.startsWith(BUILT)) return cx.get(fileHash, file);
  const output = outputBehind(file, (link) => cx.get(realPath, link));
  return cx.get(builtHash, output);
}

/** For after `sourceHash`, which makes the edge. */
export function textReader(cx: Context, file: string): () => string {
  const [disk, built] = [cx.service(Disk), cx.service(BuiltTexts)];
  if (!file.startsWith(BUILT)) return () => decodeDistinctly(disk.read(file)!);
  return () => built.get(outputBehind(file, (link) => disk.realPath(link)))!.text;
}

export const outline: Query<string, Outline> = query({
  name: "outline",
  describe: (file) => `outlining ${file}`,
  eager: true,
  serial: {
    write: (value) => [BUILD, packOutline(value)],
    // A cache may hold the outline that another build has made, in a form of its own.
    read: (stored) =>
      Array.isArray(stored) && stored[0] === BUILD ? unpackOutline(stored[1]) : undefined,
  },
  // A library changes wholesale or not at all, so nothing is gained by asking what an edit hit.
  extern: { when: isLibrary, provide: (cx, file) => parse(cx, file, false) },
  provide: async (cx, file) => {
    const parsed = await parse(cx, file, true);
    cx.service(EditHints).note(cx.previous(outline), parsed);
    return parsed;
  },
});

export interface Entry {
  readonly declaration?: Declaration | undefined;
  readonly exported?: Export | undefined;
  readonly binding?: ImportUse | undefined;
}

export const entry: Query<readonly [file: string, name: string], Entry> = query<
  readonly [string, string],
  Entry
>({
  name: "entry",
  describe: ([file, name]) => `looking up ${name} in ${file}`,
  eager: true,
  // It is a part of the outline, which is stored.
  cacheOnDisk: false,
  serial: { write: (value) => JSON.stringify(value), read: () => undefined },
  provide: (cx, [file, name]) => {
    const { declarations, exports, bindings } = cx.get(outline, file);
    return {
      declaration: declarations.get(name),
      exported: exports.get(name),
      binding: bindings.get(name),
    };
  },
});

export const imports: Query<string, Imports> = part(
  "imports",
  "the imports",
  (o) => o.imports,
  asJson(),
);

export interface Exports {
  readonly names: readonly string[];
  readonly stars: readonly Star[];
}

export const exported: Query<string, Exports> = part("exported", "the exports", (o) => ({
  names: [...o.exports.keys()],
  stars: o.stars,
}));

export const importedNames: Query<string, string[]> = part(
  "importedNames",
  "the imported names",
  (o) => [...o.bindings.keys()].toSorted(),
);

export const declaredNames: Query<string, DeclarationKey[]> = part(
  "declaredNames",
  "the declared names",
  (o) => [...o.declarations.keys()],
);

export const contributions: Query<string, Contributions> = part(
  "contributions",
  "the globals and augmentations",
  (o) => o.contributions,
);

export const spelled: Query<string, readonly number[]> = part(
  "spelled",
  "the property names",
  (o) => o.spelled,
  asJson(),
);

export const deferredTargets: Query<string, readonly string[]> = part(
  "deferredTargets",
  "the generic types within the aliases",
  (o) => o.traits.deferredTargets,
);

/** The declarations that may bring an index signature, or a base, to whatever they merge with. */
export const indexBringers: Query<string, Outline["heirs"]> = part(
  "indexBringers",
  "the declarations that may hold members to an index signature",
  ({ imports: { isOpaque }, traits, heirs, declarations }) =>
    isOpaque || traits.hasIndexSignature || heirs === "unknown"
      ? "unknown"
      : [...declarations].flatMap(([key, { hasComputedKeys, aliasOf }]) =>
          hasComputedKeys || aliasOf || heirs.includes(key) ? [key] : [],
        ),
);

export const voidBodies: Query<string, string> = part(
  "voidBodies",
  "the void bodies",
  (o) => o.voidBodies,
);

export interface UnwrittenType {
  readonly declaration: DeclarationKey;
  /** Its `memberKey`, or "". */
  readonly member: string;
  readonly isVoid: boolean;
}

export const unwrittenTypes: Query<string, UnwrittenType[]> = part(
  "unwrittenTypes",
  "the types that are not written",
  (o) =>
    [...o.declarations].flatMap(([declaration, found]) =>
      inferredPartsOf(found).map(({ member = "", isVoid = false }) => ({
        declaration,
        member,
        isVoid,
      })),
    ),
);

/** For those of a file's inferred types that have any. Null if it is opaque. */
export const fingerprintNeeds: Query<
  string,
  [declaration: DeclarationKey, member: string, needs: FingerprintNeeds][] | null
> = part("fingerprintNeeds", "what is read for the fingerprints", (o) =>
  o.imports.isOpaque
    ? null
    : [...o.declarations].flatMap(([declaration, found]) =>
        inferredPartsOf(found).flatMap(({ member = "", needs }) =>
          needs ? [[declaration, member, needs]] : [],
        ),
      ),
);

export interface SeparableMember extends Pick<
  Member,
  "name" | "code" | "isStatic" | "isRequired" | "isProtected"
> {
  readonly owner: DeclarationKey;
  readonly mayBeUnit: boolean;
}

export interface MemberFacts {
  readonly separable: readonly SeparableMember[];
  readonly spelledInSurfaces: readonly number[];
  readonly declaredInSurfaces: readonly number[];
  readonly hasKeyOf: boolean;
  readonly mayNameAnyMemberForJsx: boolean;
  /** It may make any name from strings, or infer from all members of a type. */
  readonly makesAnyName: boolean;
}

export const memberFacts: Query<string, MemberFacts> = part(
  "memberFacts",
  "the non-public members",
  (o) => ({
    separable: [...o.declarations].flatMap(([owner, { separableMembers = [] }]) =>
      separableMembers.map(({ name, code, isStatic, isRequired, isProtected, mayBeUnit }) => ({
        owner,
        name,
        code,
        isStatic,
        isRequired,
        isProtected,
        mayBeUnit: mayBeUnit !== undefined,
      })),
    ),
    spelledInSurfaces: o.spelledInSurfaces,
    declaredInSurfaces: o.declaredInSurfaces,
    hasKeyOf: o.traits.hasKeyOf,
    mayNameAnyMemberForJsx: o.traits.mayNameAnyMemberForJsx,
    makesAnyName: (o.uses.builtNames ?? []).some(
      (one) => !one.prefix && !one.suffix && !one.isUnobserved,
    ),
  }),
  asJson<MemberFacts>(),
);

export interface Reexports {
  readonly hash: string;
  /** The modules that they come from. */
  readonly requests: readonly RequestKey[];
  readonly hasOtherStars: Outline["hasOtherStars"];
}

/** The names under which a file passes on what other files declare. Null if there are none. */
export const reexports: Query<string, Reexports | null> = part(
  "reexports",
  "the re-exports",
  (o) => {
    const { isOpaque, requests } = o.imports;
    const { hasOtherStars } = o;
    if (isOpaque)
      return requests.length > 0
        ? { hash: o.quotable.names, requests: requests.map(requestKey), hasOtherStars }
        : null;
    const named = [...o.exports].filter(([, { from }]) => from !== undefined);
    const aliases = [...o.declarations].flatMap(([key, { aliasOf, hash }]) =>
      aliasOf && aliasOf.imports.length + aliasOf.globals.length > 0
        ? [{ key, hash, aliasOf }]
        : [],
    );
    if (named.length + aliases.length + o.stars.length === 0) return null;
    const uses = [
      ...named.map(([, { from }]) => from!),
      ...o.stars,
      ...aliases.flatMap(({ aliasOf }) => aliasOf.imports),
    ];
    return {
      hash: fingerprintOf([named, aliases, o.stars]),
      requests: [...new Set(uses.map(({ request }) => request))],
      hasOtherStars,
    };
  },
);

export const quotable: Query<readonly [file: string, what: keyof Quotable], string> = query({
  name: "quotable",
  describe: ([file, what]) => `hashing the ${what} of ${file}`,
  eager: true,
  provide: (cx, [file, what]) => cx.get(outline, file).quotable[what],
});

/** All sides that a printed type may show. */
export const quotableInTypes: Query<string, string> = part(
  "quotableInTypes",
  "what types may show",
  ({ quotable: { members, spelling, scope, literals } }) => members + spelling + scope + literals,
);

/** How long the checker will take over a file, in bytes of source. It only balances shards. */
export const sizeEstimate: Query<string, number> = query({
  name: "sizeEstimate",
  describe: (file) => `estimating the size of ${file}`,
  provide: (cx, file) => {
    if (sourceHash(cx, file) === null) return 0;
    return file.startsWith(BUILT)
      ? textReader(cx, file)().length
      : cx.service(Disk).read(file)!.length;
  },
});

async function parse(cx: Context, file: string, hasShortHashes: boolean): Promise<Outline> {
  const hash = sourceHash(cx, file);
  const parsed =
    hash === null
      ? opaqueOutline(file, "missing", { isPlainModule: true }, "been deleted")
      : (isDefaultLibrary(file) && shippedOutline(file, hash)) ||
        (await cx.service(Parser).outline({ file, hasShortHashes }, textReader(cx, file)));
  const before = cx.previous(outline);
  const old = before && sourceOrderOf(before);
  if (!old?.size) return parsed;
  // A file is opaque for as long as a syntax error is being typed, and should come back as it was.
  return parsed.imports.isOpaque ? { ...parsed, lastSourceOrder: old } : renumbered(parsed, old);
}

function part<V>(
  name: string,
  what: string,
  select: (outline: Outline) => V,
  serial?: Serial<V>,
): Query<string, V> {
  return query<string, V>({
    name,
    ...(serial && { serial }),
    describe: (file: string) => `listing ${what} of ${file}`,
    eager: true,
    provide: (cx, file) => select(cx.get(outline, file)),
  });
}
