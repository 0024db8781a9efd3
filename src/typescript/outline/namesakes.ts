/** Which members can have the name of a private one without seeing its type. */
import { contains, type Node } from "./tree.js";
import { unitSources } from "./units.js";

/**
 * Whether it is a member whose type is written without any type parameter. The checker then never looks
 * at the type of a private namesake for it: that there is one is enough to fail.
 */
export function hasFixedType(member: Node, isParameter: (name: string) => boolean): boolean {
  const varies = (node: Node): boolean =>
    node.type === "TSInferType" ||
    node.type === "TSThisType" ||
    node.type === "TSTypeQuery" ||
    (node.type === "Identifier" && isParameter(node.name));
  const areFixed = (parts: readonly (Node | null | undefined)[]): boolean =>
    parts.every((part) => part && !contains(part, varies));
  const isTyped = (node: Node): boolean => "typeAnnotation" in node && Boolean(node.typeAnnotation);
  switch (member.type) {
    case "TSPropertySignature":
    case "PropertyDefinition":
      // Inference is skipped for types that differ in a property with one value, private or not.
      return areFixed([member.typeAnnotation]) && unitSources(member.typeAnnotation!)?.length === 0;
    case "TSMethodSignature":
    case "MethodDefinition": {
      if (member.kind !== "method") return false;
      const { params, returnType, typeParameters } = "value" in member ? member.value : member;
      return !typeParameters && params.every(isTyped) && areFixed([...params, returnType]);
    }
    default:
      return false;
  }
}
