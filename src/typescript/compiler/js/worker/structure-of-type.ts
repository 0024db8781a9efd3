/** A type's structure as text, which is equal only for types that behave alike, in one checker or in two. */
import { hashOf } from "../../../../depgraph/fingerprint.js";
import { type Checker, ts, type TS } from "./api.js";
import { gistOf } from "./gist.js";
import type { Type } from "./internals.js";

const MAX_TYPES = 2000;
/** A generic function may return a larger instance of its own result, without end. */
const MAX_DEPTH = 40;
const NAMED_VALUE = ts.SymbolFlags.Class | ts.SymbolFlags.Enum | ts.SymbolFlags.ValueModule;
/** In the name of a member whose key is a symbol, or private. Each checker has its own. */
const SYMBOL_ID = /(?<=^__[@#].*)\d+/g;

/**
 * A type with a name ends a branch. Undefined if the structure is too large.
 * @param open Classes and interfaces that are declared in this node are written out too.
 */
export function structureOf(checker: Checker, root: TS.Type, open: TS.Node): string | undefined {
  const known = new Map<TS.Type, string>();
  let [depth, isTooLarge] = [0, false];
  const all = (types: readonly TS.Type[] = []): string[] => types.map(write);
  const typeOf = (symbol: TS.Symbol): string => write(checker.getTypeOfSymbol(symbol));

  function write(type: TS.Type): string {
    isTooLarge ||= known.size > MAX_TYPES || depth > MAX_DEPTH;
    if (!known.has(type) && !isTooLarge) {
      known.set(type, "itself");
      depth++;
      known.set(type, hashOf(writeNew(type as Type)));
      depth--;
    }
    return known.get(type) ?? "";
  }

  function writeNew(type: Type): string {
    const { aliasSymbol, symbol, flags, objectFlags = 0 } = type;
    if (flags & ts.TypeFlags.Union) return all(type.types).toSorted().join("|");
    if (aliasSymbol && !isOpen(aliasSymbol))
      return `${placeOf(aliasSymbol)}<${all(type.aliasTypeArguments)}>`;
    if (flags & ts.TypeFlags.Intersection) return all(type.types).join("&");
    if (!(flags & ts.TypeFlags.Object))
      return `${flags} ${placeOf(symbol)} ${gistOf(checker.typeToString(type), true)}`;
    const isReference = objectFlags & ts.ObjectFlags.Reference;
    const hasName =
      isReference || objectFlags & ts.ObjectFlags.ClassOrInterface || symbol?.flags & NAMED_VALUE;
    if (!hasName || isOpen(symbol)) return writeMembers(type);
    const reference = type as TS.Type as TS.TupleTypeReference;
    if (!isReference) return placeOf(symbol);
    const { elementFlags, readonly } = reference.target;
    return `${placeOf(symbol)} ${elementFlags} ${readonly}<${all(checker.getTypeArguments(reference))}>`;
  }

  function writeMembers(type: Type): string {
    const properties = type.getProperties().map((member) => {
      const optional = member.flags & (ts.SymbolFlags.Optional | ts.SymbolFlags.Method);
      return `${member.name.replace(SYMBOL_ID, "")} ${optional} ${checker.internals.isReadonlySymbol(member)} ${typeOf(member)}`;
    });
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()].map(
      (one) =>
        `<${all(one.typeParameters)}>(${one.parameters.map(typeOf)})${write(one.getReturnType())}`,
    );
    const indexes = checker
      .getIndexInfosOfType(type)
      .map((info) => `[${write(info.keyType)}] ${info.isReadonly} ${write(info.type)}`);
    return `{${properties.toSorted()}}${signatures}${indexes.toSorted()}`;
  }

  function isOpen(symbol: TS.Symbol | undefined): boolean {
    return !!ts.findAncestor(symbol?.declarations?.[0], (node) => node === open);
  }

  const text = write(root);
  return isTooLarge ? undefined : text;
}

/** It holds in any checker of the program. */
export function placeOf(symbol: TS.Symbol | undefined): string {
  const node = symbol?.declarations?.[0];
  return node ? `${node.getSourceFile().fileName} ${node.pos}` : "";
}
