/**
 * In `type A = Name[] | null`, the checker defers `Name[]`, since `Name` might lead back to `A`. A
 * deferred reference is a type apart from the plain `string[]`: a union keeps both, and sorts it by where it
 * is written. The native checker does not tell which references are deferred, so this finds the generic
 * types of which some may be.
 */
import { accessOf } from "./names.js";
import type { Statements } from "./statements.js";
import type { TraitNotes } from "./traits.js";
import { contains, forEachChild, type Node, typeParameterNames } from "./tree.js";
import { wordsIn } from "./words.js";

/** Stands for the target of any tuple. */
export const TUPLE = "[]";
const ARRAYS = ["Array", "ReadonlyArray"];

/** The checker defers what an alias reaches through these alone. */
const PASSES_ON: ReadonlySet<Node["type"]> = new Set([
  "TSArrayType",
  "TSConditionalType",
  "TSImportType",
  "TSIndexedAccessType",
  "TSIntersectionType",
  "TSNamedTupleMember",
  "TSParenthesizedType",
  "TSTupleType",
  "TSTypeOperator",
  "TSTypeParameterInstantiation",
  "TSTypeReference",
  "TSUnionType",
] as const);

/** The names of the targets. An alias's own type is left out: that is known by the alias. */
export function deferredUnder(
  { aliases, importAliases }: TraitNotes,
  { bindings, exports }: Statements,
): string[] {
  // Another file may know these by a name that says nothing of them.
  const targets = new Set(importAliases.map(({ moduleReference }) => lastNameOf(moduleReference)));
  for (const [name, { local, from }] of exports) {
    const own = local ?? from?.path.at(-1);
    if (own !== undefined && (own !== name || name === "default")) targets.add(own).add(name);
  }
  for (const alias of aliases) {
    const parameters = new Set(typeParameterNames(alias));
    const visit = (node: Node): void => {
      if (!PASSES_ON.has(node.type)) return;
      for (const name of node === alias.typeAnnotation ? [] : targetsOf(node, parameters))
        targets.add(name).add(bindings.get(name)?.path.at(-1) ?? name);
      forEachChild(node, visit);
    };
    visit(alias.typeAnnotation);
  }
  return [...targets];
}

/** For types that are not parsed. */
export function deferredInText(text: string): string[] {
  return text.includes("[") ? [...wordsIn(text), ...ARRAYS, TUPLE] : [...wordsIn(text)];
}

function targetsOf(node: Node, parameters: ReadonlySet<string>): readonly string[] {
  const mayBeAlias = (part: Node): boolean =>
    part.type === "TSTypeQuery" ||
    part.type === "TSImportType" ||
    (part.type === "TSTypeReference" && !parameters.has(lastNameOf(part.typeName)));
  switch (node.type) {
    case "TSArrayType":
      return contains(node, mayBeAlias) ? ARRAYS : [];
    case "TSTupleType":
      // `[...T[]]` is an array.
      return contains(node, mayBeAlias) ? [TUPLE, ...ARRAYS] : [];
    // Whatever its arguments are, it may leave some to their defaults.
    case "TSTypeReference":
      return [lastNameOf(node.typeName)];
    case "TSImportType":
      return node.qualifier ? [lastNameOf(node.qualifier)] : [];
    default:
      return [];
  }
}

function lastNameOf(name: Node): string {
  return name.type === "Identifier" ? name.name : (accessOf(name)?.name ?? "");
}
