/**
 * In `type A = Name[] | null`, the checker defers `Name[]`, since `Name` might lead back to `A`. A
 * deferred reference is a type apart from the plain `string[]`: a union keeps both, and sorts it by where it
 * is written. The native checker does not tell which references are deferred, so this finds the generic
 * types of which some may be.
 */
import { ARRAYS, TUPLE } from "./model.js";
import { accessOf } from "./names.js";
import {
  contains,
  type ES,
  forEachChild,
  type Node,
  stringIn,
  typeParameterNames,
} from "./tree.js";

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

const NO_NAMES: readonly string[] = [];

/** The names of the targets that this node may cause. */
export function deferredTargetsOf(node: Node): readonly string[] {
  switch (node.type) {
    case "TSTypeAliasDeclaration":
      return deferredUnder(node);
    case "ImportDeclaration":
    case "ExportNamedDeclaration":
      return node.specifiers.flatMap(deferredTargetsOf);
    // An alias may know these by a name that says nothing of them.
    case "ImportSpecifier":
    case "ExportSpecifier": {
      const other = node.type === "ImportSpecifier" ? node.imported : node.exported;
      const names = [node.local, other].map((name) => stringIn(name) ?? lastNameOf(name));
      return names[0] === names[1] ? [] : names;
    }
    case "TSImportEqualsDeclaration":
      return [lastNameOf(node.moduleReference)];
    case "TSExportAssignment":
      return [lastNameOf(node.expression)];
    case "ExportDefaultDeclaration": {
      const { declaration } = node;
      return ["default", lastNameOf(("id" in declaration && declaration.id) || declaration)];
    }
    default:
      return NO_NAMES;
  }
}

/** An alias's own type is left out: that is known by the alias. */
function deferredUnder(alias: ES.TSTypeAliasDeclaration): string[] {
  const parameters = new Set(typeParameterNames(alias));
  const targets: string[] = [];
  const visit = (node: Node): void => {
    if (!PASSES_ON.has(node.type)) return;
    if (node !== alias.typeAnnotation) targets.push(...targetsOf(node, parameters));
    forEachChild(node, visit);
  };
  visit(alias.typeAnnotation);
  return targets;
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
