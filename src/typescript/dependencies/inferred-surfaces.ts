/** What others can see of a type that the checker infers: its fingerprint, or else its code. */
import { type DeclarationKey, nameOfMember } from "../outline/declaration-key.js";
import { type InferredPart, inferredPartsOf, type Part, spellingCode } from "../outline/model.js";
import { entry, memberFacts, voidBodies } from "../project/sources.js";
import { type LinkedType, linkedType } from "./assumed-types.js";
import type { Linker } from "./linker.js";
import { spelledMembers } from "./members.js";

/** For a declaration, or for a member that could stand apart from it. */
export function linkInferred(linker: Linker, declaration: DeclarationKey, owner: Part): void {
  const { hidesCircles } = linker.links;
  if (owner.hasVoidBodies && hidesCircles) linkVoidBodies(linker);
  for (const part of owner.inferred ?? []) {
    if (part.isVoid && !hidesCircles) continue;
    const type = typeOfPart(linker, declaration, part);
    if (type) linkFingerprint(linker, type);
    else linkCode(linker, part);
  }
}

/** Undefined if the code must stand for the type. */
export function typeOfPart(
  { cx, project, file, links }: Linker,
  declaration: DeclarationKey,
  part: InferredPart,
): LinkedType | undefined {
  const type = cx.get(linkedType, [project, file, declaration, part.member ?? ""]) ?? undefined;
  // It would be the same if it closed a circle, which changes the other types on that.
  return type?.hasAny && (links.hidesCircles || part.mayBeSilenced) ? undefined : type;
}

/** All that the checker reads to infer one type. It takes the types of other declarations as they are assumed. */
export function linkInference(linker: Linker, name: DeclarationKey, member: string): void {
  const { cx, file, links } = linker;
  const { declaration } = cx.get(entry, [file, name]);
  const part =
    declaration && inferredPartsOf(declaration).find((one) => (one.member ?? "") === member);
  if (part === undefined) return;
  linkCode(
    linker.expose("core").note(links.format.detail, links.position, declaration!.sourceOrder),
    part,
  );
  if (part.isSelfContained && !links.augmented?.byDeclaration.has(name)) return;
  linker.expose("declaration", "type", file, name);
  if (member) linker.expose("member", file, name, nameOfMember(member));
}

export function linkCode(
  linker: Linker,
  { hash, references, spelled, isVoid }: InferredPart,
): void {
  const { cx, project, file, links } = linker;
  linker.note(hash).references(references, "code");
  if (isVoid && hash) linker.expose("uses", file);
  if (spelled.length === 0) return;
  const isSpelled = new Set(spelled);
  for (const { code, owner, name } of cx.get(memberFacts, file).separable)
    if (isSpelled.has(code) && !links.sharedMembers.includes(`${owner}.${name}`))
      linker.expose("member", file, owner, name);
  for (const member of cx.get(spelledMembers, [project, file]))
    if (isSpelled.has(spellingCode(member[2], member[0]))) linker.expose("member", ...member);
}

function linkFingerprint(linker: Linker, type: LinkedType): void {
  linker.note(type.hash).sites(type.declarations);
  for (const member of type.members) linker.expose("member", ...member);
  for (const file of type.modules) linker.expose("module", "whole", file);
  if (type.mayListGlobals) linker.expose("globalValues");
  for (const [file, ...path] of type.names) {
    if (file === linker.file) linkName(linker, path);
    else linker.expose("name", file, ...path);
  }
}

/** A name that an annotation is written with, and that the compiler may print in its place. */
export function linkName(linker: Linker, [name, ...members]: readonly string[]): void {
  const { declaration, binding } = linker.cx.get(entry, [linker.file, name!]);
  if (binding) linker.import({ ...binding, path: [...binding.path, ...members] });
  if (declaration) linker.expose("declaration", "type", linker.file, name!);
  // Only a class and an enum surely hide both a type and a value.
  const isHidden =
    binding || declaration?.kinds.some((kind) => kind === "class" || kind === "enum");
  if (!isHidden) linker.global(name === "globalThis" ? (members[0] ?? name) : name!);
}

function linkVoidBodies(linker: Linker): void {
  linker.note(linker.cx.get(voidBodies, linker.file)).expose("uses", linker.file);
}
