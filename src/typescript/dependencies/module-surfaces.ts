/** What others can see of one export of a module, and of the module itself. */
import { declarationKey, type DeclarationKey } from "../outline/declaration-key.js";
import { ALL_MEMBERS, type ImportUse } from "../outline/model.js";
import { declaredNames, entry, exported, imports, outline } from "../project/sources.js";
import type { ExportView, ModulePart, View } from "./edges.js";
import type { Linker } from "./linker.js";
import { exportedNamesakes } from "./members.js";
import { addedExports, merges } from "./merges.js";
import { mayTakeReceiver } from "./receivers.js";
import { starsFor } from "./stars.js";

export function linkExport(linker: Linker, wanted: ExportView, path: readonly string[]): void {
  const { cx, project, file } = linker;
  const [name, ...rest] = path as [string, ...string[]];
  const isCalled = wanted === "callee" && rest.length === 0;
  if (isCalled && cx.get(mayTakeReceiver, [project, file, name]))
    linker.expose("module", "whole", file);
  const isOnlyCalled = (isCalled || wanted === "called") && rest.length === 0;
  const view = wanted === "callee" || wanted === "called" ? "type" : wanted;
  const onward = (use: ImportUse): void =>
    linker.import({ ...use, path: [...use.path, ...rest] }, isCalled ? "called" : wanted);

  const { isOpaque, exportsOneValue, isModule } = cx.get(imports, file);
  const found = cx.get(entry, [file, name]).exported;
  // Without a default export of its own, a module may be given itself as one.
  if (isOpaque || exportsOneValue || (found === undefined && name === "default"))
    linker.expose("module", view === "inherited" || view === "key" ? view : "whole", file);
  if (found !== undefined) {
    if (found.local !== undefined) {
      const isPlaced = linker.links.position !== undefined;
      const member = view === "type" && !found.from && memberOf(linker, found.local, rest, wanted);
      linker.expose(
        "declaration",
        isOnlyCalled && isPlaced ? "called" : view,
        file,
        member || found.local,
      );
    }
    // What a declaration holds may inherit from anything.
    if (found.local !== undefined && view === "inherited" && rest.length > 0)
      linker.membersLike(ALL_MEMBERS);
    if (found.from !== undefined) onward(found.from);
    linker.note(found.form);
    return;
  }

  // No outline shows what an augmentation adds, or what an ambient module has in place of a file.
  const added = cx.get(addedExports, project).get(name);
  const providers = starsFor(cx, project, file, name);
  const isShown = providers.length > 0 && added === undefined;
  const stars = cx
    .get(exported, file)
    .stars.filter(
      (star) =>
        (!isShown && name !== "default") ||
        providers.includes(star) ||
        linker.links.modules.get(star.request)!.ambient.length > 0,
    );
  for (const { request, isTypeOnly } of stars) {
    onward({ request, path: [name] });
    linker.note(isTypeOnly);
  }
  if (!isShown)
    linker.sites(
      [...(added ?? []), ...(linker.links.augmented?.ofWhole ?? [])],
      view === "kind" ? "type" : view,
    );
  linker.note(isModule);
}

/** The member of a namespace that is all that this path takes of it, if it has a surface of its own. */
function memberOf(
  { cx, file, links }: Linker,
  namespace: DeclarationKey,
  [name, ...rest]: readonly string[],
  view: ExportView,
): DeclarationKey | undefined {
  if (name === undefined || links.augmented?.byDeclaration.has(namespace)) return undefined;
  if (!cx.get(entry, [file, namespace]).declaration?.kinds.includes("namespace")) return undefined;
  const key = declarationKey({ of: "namespace", namespace, name });
  const { isExportedMember, takesReceiver } = cx.get(entry, [file, key]).declaration ?? {};
  const seesNamespace = view === "callee" && rest.length === 0 && takesReceiver !== undefined;
  return isExportedMember && !seesNamespace ? key : undefined;
}

export function linkModule(linker: Linker, part: ModulePart): void {
  const { isOpaque, isModule, exportsOneValue, header } = linker.cx.get(imports, linker.file);
  const { format } = linker.links;
  linker.note(isModule, header, format.detail);
  switch (part) {
    case "header":
    case "interop":
      if (part === "interop" ? format.isCommonJs : isOpaque || exportsOneValue)
        linker.expose("module", "whole", linker.file);
      return;
    case "namespace":
      // It is a copy if the module has a value as its default export, or can be called.
      if (isOpaque || exportsOneValue) linker.expose("module", "whole", linker.file);
      else if (linker.cx.get(entry, [linker.file, "default"]).exported)
        linker.expose("export", "kind", linker.file, "default");
      else linker.sites(linker.links.augmented?.ofWhole, "kind");
      return;
    case "twins":
      return linkTwins(linker);
    // The members of a class that is found within the module as a value.
    case "inherited":
      return void linker.membersLike(ALL_MEMBERS);
    case "whole":
    case "key":
    case "names": {
      const view = part === "whole" ? "type" : part;
      linker.note(linker.links.position).sites(linker.links.augmented?.ofWhole, view);
      if (!isOpaque) linkAllExports(linker, view);
      else if (view === "type") linkText(linker);
      else if (view === "names") linker.expose("module", "whole", linker.file);
    }
  }
}

function linkTwins(linker: Linker): void {
  const { cx, project, file, links } = linker;
  for (const name of links.globalTwins) linker.import(cx.get(entry, [file, name]).binding!, "kind");
  // Where a file's own name hides a global, a type is printed as `globalThis.Name`.
  const { globals } = cx.get(merges, project);
  for (const name of cx.get(declaredNames, file))
    if (globals.has(name)) linker.expose("declaration", "kind", file, name);
  for (const sites of links.augmented?.byName.values() ?? []) linker.sites(sites, "kind");
}

function linkAllExports(linker: Linker, view: View): void {
  const { names, stars } = linker.cx.get(exported, linker.file);
  for (const name of names) linker.expose("export", view, linker.file, name);
  // As a value, the module has them as properties, which may meet their namesakes in a class.
  if (view === "type" && names.length > 0)
    for (const member of linker.cx.get(exportedNamesakes, [linker.project, linker.file]))
      linker.expose("member", ...member);
  for (const { request, isTypeOnly } of stars) linker.note(isTypeOnly).module(request, view);
}

/** An opaque file may name any global that it spells, and any part of any module that it names. */
function linkText(linker: Linker): void {
  const { cx, project, file, links } = linker;
  const { uses, quotable } = cx.get(outline, file);
  const { globals } = cx.get(merges, project);
  const named = {
    ...uses,
    globals: uses.globals.filter((word) => globals.has(word) || word === "globalThis"),
  };
  for (const view of ["type", "key"] as const) {
    linker.foreignReferences(named, view);
    for (const request of links.modules.keys()) linker.module(request, view);
  }
  for (const sites of links.augmented?.byName.values() ?? []) linker.sites(sites);
  linker.note(quotable.names);
}
