/** Makes a result depend on what its text may show beyond types. `quotes.ts` says what that is. */
import { hashOf } from "../../depgraph/fingerprint.js";
import type { Context, Diagnostic, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDefaultLibrary, ROOT } from "../compiler/portable.js";
import type { Checked } from "../compiler/program.js";
import type { Quotable } from "../outline/model.js";
import { requestKey } from "../outline/module-request.js";
import { environment, options } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { place } from "../project/place.js";
import { dependOnLookups } from "../project/lookups.js";
import { fileOrder, packages } from "../project/program.js";
import { linkage, resolutions } from "../project/resolutions.js";
import { imports, quotable, sourceHash } from "../project/sources.js";
import { links } from "./links.js";
import { merges } from "./merges.js";
import { allReexports, followedLinks, globalNames } from "./naming.js";
import { isTiedToPlace } from "./quoted-paths.js";
import { quotedTypes, type Start } from "./quoted-types.js";
import { missingNames, type Quote, quotesOf } from "./quotes.js";
import {
  allGlobals,
  matchingMembers,
  moduleSurface,
  namedMembers,
  namespaceUses,
} from "./surfaces.js";

type Side = Extract<Quote, keyof Quotable | "text">;

interface Quoting extends Pick<Checked, "checkedAfter" | "copiedClasses"> {
  readonly diagnostics: readonly Diagnostic[];
}

/** One side of a file's text. It exposes that of all the files that it imports, and of the global ones. */
export const quoted: Query<readonly [Project, Side, file: string], string> = query({
  name: "quoted",
  describe: ([, side, file]) => `finding the ${side} that messages may quote from ${file}`,
  cacheOnDisk: false,
  provide: (cx, [project, side, file]) => {
    const imported = [...cx.get(resolutions, [project, file]).modules.values()].flatMap(
      ({ files }) => files,
    );
    cx.expose(quotedGlobally, [project, side]);
    for (const other of imported) cx.expose(quoted, [project, side, other]);
    const own = side === "text" ? sourceHash(cx, file) : cx.get(quotable, [file, side]);
    if (side === "scope") cx.expose(moduleSurface, [project, "twins", file]);
    return hashOf(`${own} ${imported}`);
  },
});

export const quotedGlobally: Query<readonly [Project, Side], undefined> = query({
  name: "quotedGlobally",
  describe: ([, side]) => `finding the ${side} that messages may quote from global files`,
  cacheOnDisk: false,
  provide: (cx, [project, side]) => {
    for (const file of cx.get(merges, project).contributors)
      if (!isDefaultLibrary(file)) cx.expose(quoted, [project, side, file]);
    return undefined;
  },
});

/** @param known What the result shows beside its diagnostics. */
export function dependOnQuotes(
  cx: Context,
  key: ProjectFile,
  result: Quoting,
  known: readonly Quote[] = [],
): void {
  const { diagnostics } = result;
  if (diagnostics.length > 0) {
    for (const index of [globalNames, packages]) cx.get(index, key[0]);
    // The type of an `import()` may be printed member by member, although the code takes only one.
    for (const file of dynamicImportsOf(cx, key))
      cx.reliesOn(moduleSurface, [key[0], "whole", file]);
  }
  for (const part of diagnostics.flatMap(partsOf)) {
    if (part.file !== undefined) sourceHash(cx, part.file);
    if (part.message.includes(ROOT)) cx.get(environment, "odd root");
    const { paths } = cx.service(Checker).host.disk;
    if (isTiedToPlace(part, paths, cx.get(options, key[0]))) cx.get(place, null);
  }
  const quotes = new Set([...known, ...diagnostics.flatMap(quotesOf)]);
  for (const quote of quotes) dependOnQuote(cx, key, quote);
  if (quotes.has("types"))
    for (const start of startsBesideUses(cx, key, result))
      cx.reliesOn(quotedTypes, [key[0], ...start]);
  for (const name of missingNames(diagnostics)) {
    // A message has the name as it is written, with any escapes.
    if (name.includes("\\")) cx.reliesOn(matchingMembers, [key[0], "", "", "unobserved"]);
    else cx.reliesOn(namedMembers, [key[0], name]);
  }
}

export function dependOnQuote(cx: Context, key: ProjectFile, quote: Quote): void {
  const [project, file] = key;
  switch (quote) {
    case "types":
    case "suggestions":
      dependOnOlderOrder(cx, key);
      return cx.reliesOn(quotedTypes, [
        project,
        quote === "types" ? "uses" : "namespaceUses",
        file,
      ]);
    case "discriminants":
      return cx.reliesOn(matchingMembers, [project, "", "", "common"]);
    case "namesakes":
      return dependOnOlderOrder(cx, key);
    case "text":
    case "names":
    case "scope":
    case "spelling":
      return cx.reliesOn(quoted, [project, quote, file]);
    case "fileOrder":
      return cx.reliesOn(fileOrder, project);
    case "globalNames":
      return void cx.get(globalNames, project);
    case "globalTypes":
      return cx.reliesOn(allGlobals, [project, "type"]);
    case "namespaces":
      return cx.reliesOn(namespaceUses, key);
    case "moduleNames":
      for (const index of [allReexports, followedLinks, packages])
        cx.get<Project, unknown>(index, project);
      return;
    case "resolutions":
      return void cx.get(linkage, project);
    case "lookups":
      return dependOnLookups(cx, project);
  }
}

/** Where a checker sorts by position, that of the quoted files is enough. */
function dependOnOlderOrder(cx: Context, key: ProjectFile): void {
  if (cx.get(links, key).position === undefined) cx.reliesOn(fileOrder, key[0]);
}

/** Every other surface that a result with errors relies on may lead to a type that they print. */
function startsBesideUses(
  cx: Context,
  key: ProjectFile,
  { checkedAfter = [], copiedClasses = [] }: Quoting,
): Start[] {
  return [
    ...checkedAfter.map((file): Start => ["uses", file]),
    ...copiedClasses.map((site): Start => ["inherited", ...site]),
    ...dynamicImportsOf(cx, key).map((file): Start => ["module", file]),
  ];
}

function dynamicImportsOf(cx: Context, key: ProjectFile): string[] {
  return cx
    .get(imports, key[1])
    .requests.filter(({ syntax }) => syntax === "dynamicImport")
    .flatMap((request) => cx.get(resolutions, key).modules.get(requestKey(request))!.files);
}

export function partsOf(diagnostic: Diagnostic): Diagnostic[] {
  return [diagnostic, ...(diagnostic.related ?? [])];
}
