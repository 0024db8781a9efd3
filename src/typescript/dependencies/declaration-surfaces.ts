/** What others can see of a declaration, and of a member that stands apart from its class. */
import { type DeclarationKey, declarationKey } from "../outline/declaration-key.js";
import {
  ALL_MEMBERS,
  type Declaration,
  type DeclarationKind,
  type Member,
  NO_REFERENCES,
  type Part,
} from "../outline/model.js";
import { entry } from "../project/sources.js";
import type { DeclarationView, Site } from "./edges.js";
import { linkCode, linkInferred, typeOfPart } from "./inferred-surfaces.js";
import type { Linker } from "./linker.js";
import { unitMembers } from "./units.js";

export function linkDeclaration(linker: Linker, view: DeclarationView, name: DeclarationKey): void {
  const { declaration } = linker.cx.get(entry, [linker.file, name]);
  if (declaration === undefined) return;
  if (view === "code") return linkAsCode(linker, name, declaration);
  if (view === "called") return linkCalled(linker, name, declaration);
  linker.note(declaration.kinds, declaration.forms, linker.links.format.detail);
  linker.sites(linker.links.augmented?.byDeclaration.get(name), view);
  ({ type: linkType, kind: linkKind, inherited: linkInherited, key: linkKey, names: linkNames })[
    view
  ](linker, name, declaration);
}

export function linkMember(linker: Linker, owner: DeclarationKey, name: string): void {
  const { declaration } = linker.cx.get(entry, [linker.file, owner]);
  const member = declaration?.separableMembers?.find((other) => other.name === name);
  if (member === undefined) return;
  linkPart(linker.note(linker.links.position), owner, member);
  // Code that names a protected member may override it, and then only the others keep its class nominal.
  const required = membersApart(linker, owner, declaration!).filter(
    (other) => other.isRequired && other.isStatic === member.isStatic,
  );
  if (required.every(({ isProtected }) => isProtected))
    linker.note(required.map((other) => other.name));
}

function linkType(linker: Linker, name: DeclarationKey, declaration: Declaration): void {
  const { kinds, within, separableMembers = [] } = declaration;
  // Where types are not sorted by position, nothing tells where a function stands.
  const isUnplaced = linker.links.position === undefined && declaration.function !== undefined;
  const part = isUnplaced ? { ...declaration, sourceOrder: [] } : declaration;
  linkPart(linker.note(linker.links.position), name, part, within);
  if (kinds.includes("wholeFile")) linker.expose("module", "whole", linker.file);
  const apart = membersApart(linker, name, declaration);
  linker.note(
    apart.some(({ isStatic }) => isStatic),
    apart.some(({ isStatic }) => !isStatic),
  );
  for (const member of apart.filter(({ code }) => linker.links.commonMembers.includes(code)))
    linker.note(member.name, member.isStatic, member.isRequired);
  // A mapped type with an `as` clause takes all non-public members for one, in the place of the first.
  if (linker.links.areNamesObserved) linker.note(apart[0]?.place);
  const unseen = new Set(unseenMembers(linker, name, declaration, apart));
  for (const member of separableMembers) if (!unseen.has(member)) linkPart(linker, name, member);
}

function linkPart(
  linker: Linker,
  name: DeclarationKey,
  part: Part,
  within?: Declaration["within"],
): void {
  const { hash, sourceOrder, references, hasConditions } = part;
  linker.note(hash, sourceOrder).references(references, hasConditions ? "code" : "type", within);
  linkInferred(linker, name, part);
}

function linkCalled(linker: Linker, name: DeclarationKey, declaration: Declaration): void {
  const { kinds, forms, inferred = [] } = declaration;
  const isPlain =
    declaration.function === "plain" &&
    !linker.links.augmented?.byDeclaration.has(name) &&
    inferred.every((part) => part.isVoid || typeOfPart(linker, name, part)?.isPlainFunction);
  if (!isPlain) return void linker.expose("declaration", "type", linker.file, name);
  linker.note(kinds, forms, linker.links.format.detail);
  linkPart(linker, name, { ...declaration, sourceOrder: [] });
}

function linkAsCode(linker: Linker, name: DeclarationKey, { inferred = [] }: Declaration): void {
  linker.expose("declaration", "type", linker.file, name);
  for (const part of inferred) if (part.mayBeCondition) linkCode(linker, part);
}

/** Of the members that stand apart, those that the checker does not take by itself either. */
function unseenMembers(
  { cx, project, file, links }: Linker,
  name: DeclarationKey,
  { hasComputedKeys, mayHaveOtherUnit, separableMembers = [] }: Declaration,
  apart: readonly Member[],
): Member[] {
  if (apart.length === 0) return [];
  const merged = links.augmented?.byDeclaration.get(name) ?? [];
  const isIndexed = (site: Site): boolean =>
    cx.get(entry, site).declaration?.hasComputedKeys === true;
  if (hasComputedKeys || merged.some(isIndexed)) return [];
  const unitsMatter =
    mayHaveOtherUnit || merged.length > 0 || separableMembers.length > apart.length;
  const units = unitsMatter ? cx.get(unitMembers, [project, file, name]) : [];
  return apart.filter(
    (member) => !units.includes(member.name) && !(member.isInferred && links.hidesCircles),
  );
}

function linkKind(linker: Linker, name: DeclarationKey, declaration: Declaration): void {
  const { kinds, holdsValues } = declaration;
  // What is behind an alias decides whether it is a value, and so may what is in a namespace.
  const isToldBySyntax = (kind: DeclarationKind): boolean =>
    kind === "namespace"
      ? holdsValues !== undefined
      : kind !== "alias" && kind !== "expando" && kind !== "wholeFile";
  linker.note(holdsValues);
  if (!kinds.every(isToldBySyntax)) linker.expose("declaration", "type", linker.file, name);
}

function linkNames(linker: Linker, name: DeclarationKey, declaration: Declaration): void {
  if (declaration.kinds.includes("namespace"))
    linker.expose("declaration", "type", linker.file, name);
  else linkKind(linker, name, declaration);
}

function linkInherited(linker: Linker, name: DeclarationKey, declaration: Declaration): void {
  const { baseTypes, within } = declaration;
  for (const member of membersApart(linker, name, declaration))
    linker.expose("member", linker.file, name, member.name);
  if (baseTypes === "unknown") linker.membersLike(ALL_MEMBERS);
  else linker.references(baseTypes ?? NO_REFERENCES, "inherited", within);
}

function linkKey(
  linker: Linker,
  name: DeclarationKey,
  { kinds, aliasOf, within }: Declaration,
): void {
  if (kinds.includes("variable"))
    linker.expose("declaration", "type", linker.file, declarationKey({ of: "assignments", name }));
  if (kinds.includes("wholeFile")) linker.expose("module", "key", linker.file);
  if (aliasOf) linker.references(aliasOf, "key", within);
}

function membersApart(
  { links }: Linker,
  owner: DeclarationKey,
  { separableMembers = [] }: Declaration,
): Member[] {
  return separableMembers.filter(({ name }) => !links.sharedMembers.includes(`${owner}.${name}`));
}
