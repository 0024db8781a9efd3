/** For the walks that find the names which one side of a declaration comes from. Undefined stands for anything. */
import { accessOf } from "./names.js";
import { type ES, type Node, typeParameterNames } from "./tree.js";

export type Sources = Node[] | undefined;

export function sourcesOfAll(sourcesOf: (node: Node) => Sources, nodes: readonly Node[]): Sources {
  const sources = nodes.map(sourcesOf);
  return sources.includes(undefined) ? undefined : (sources as Node[][]).flat();
}

/** A type parameter may stand for anything. */
export function ownedBy(
  owner: { readonly typeParameters?: ES.TSTypeParameterDeclaration | null },
  sources: Sources,
): Sources {
  const parameters = typeParameterNames(owner);
  const isParameter = (name: Node): boolean =>
    name.type === "Identifier" && parameters.includes(name.name);
  return sources?.map(nameIn).some(isParameter) ? undefined : sources;
}

/** Whether the graph can follow it: it is a plain name, or one export of what is imported. */
export function canBeFollowed(source: Node, isImported: (name: string) => boolean): boolean {
  const owner = accessOf(nameIn(source))?.owner;
  return owner === undefined || (owner.type === "Identifier" && isImported(owner.name));
}

function nameIn(source: Node): Node {
  if (source.type === "TSTypeReference") return source.typeName;
  return source.type === "TSInterfaceHeritage" ? source.expression : source;
}
