/** What a file's inferred types may come from, within the file. An edit to anything else leaves them alone. */
import { fingerprintOf, hashOf } from "../../depgraph/fingerprint.js";
import { declarationKey, type DeclarationKey } from "./declaration-key.js";
import type { Declaration, InferredPart, Part, References } from "./model.js";

/** Those of its members that stand apart too. */
export function inferredPartsOf(declaration: Declaration): InferredPart[] {
  return partsOf(declaration).flatMap(({ inferred = [] }) => inferred);
}

export function inferredFrom(all: ReadonlyMap<DeclarationKey, Declaration>): string {
  const reached = new Set<DeclarationKey>();
  for (const [key, declaration] of all)
    if (inferredPartsOf(declaration).length > 0) reached.add(key);
  if (reached.size === 0) return "";
  const texts = new Map<DeclarationKey, string>();
  for (const key of reached) {
    const declaration = all.get(key);
    const parts = declaration ? [...partsOf(declaration), ...inferredPartsOf(declaration)] : [];
    const named = parts.map(({ references }) => references);
    for (const name of named.flatMap(localsIn)) reached.add(name);
    texts.set(key, `${key} ${parts.map(({ hash }) => hash)} ${fingerprintOf(named)}`);
  }
  // Their order in the file is that of their types in a union.
  return hashOf([...all.keys()].flatMap((key) => texts.get(key) ?? []).join("\0"));
}

function partsOf(declaration: Declaration): Part[] {
  return [declaration, ...(declaration.separableMembers ?? [])];
}

function localsIn({ locals, keys }: References): DeclarationKey[] {
  return [...locals, ...(keys?.locals ?? []).flatMap(withAssignments)];
}

function withAssignments(name: string): DeclarationKey[] {
  return [name, declarationKey({ of: "assignments", name })];
}
