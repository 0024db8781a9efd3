/**
 * Two interfaces of the JSX namespace may have one member only. The checker says so at their
 * declaration, but only when it meets an element, and so only if an earlier file has one.
 */
import { type Checker, ts, type TS } from "./api.js";

const CONTAINERS = ["ElementAttributesProperty", "ElementChildrenAttribute"];

export function declaresCrowdedJsxContainer(file: TS.SourceFile, checker: Checker): boolean {
  const isCrowded = (node: TS.Node): boolean => {
    if (
      !(ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) ||
      !CONTAINERS.includes(node.name.text)
    )
      return ts.forEachChild(node, isCrowded) === true;
    const symbol = checker.getSymbolAtLocation(node.name)!;
    return checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).length > 1;
  };
  return CONTAINERS.some((name) => file.text.includes(name)) && isCrowded(file);
}
