/** From the syntax that names a module to its request. */
import type { ModuleRequest, RequestSyntax } from "./module-request.js";
import { type ES, exportName, type Node } from "./tree.js";

export type FromClause = ES.ImportDeclaration | ES.ExportNamedDeclaration | ES.ExportAllDeclaration;

/** For a statement that has a source. @param text The file's text. */
export function requestOfStatement(
  node: FromClause,
  text: string,
  isNested = false,
): ModuleRequest {
  const isImport = node.type === "ImportDeclaration";
  const syntax = isNested
    ? "nestedImport"
    : isImport && node.phase === "source"
      ? "sourceImport"
      : "import";
  const request = requestOf(node.source!.value, syntax, node.attributes, text);
  // A `resolution-mode` counts only in an import of types.
  const kind = isImport ? node.importKind : node.exportKind;
  return request.attributes ? { ...request, attributes: `${kind} ${request.attributes}` } : request;
}

export function requestOf(
  specifier: string,
  syntax: RequestSyntax,
  attributes: readonly (ES.Span | null)[] = [],
  text = "",
): ModuleRequest {
  const written = attributes.flatMap((node) => (node ? [text.slice(node.start, node.end)] : []));
  return { specifier, syntax, ...(written.length > 0 && { attributes: written.join() }) };
}

export function isFromClause(node: Node): node is FromClause {
  const { type } = node;
  return (
    type === "ImportDeclaration" ||
    type === "ExportNamedDeclaration" ||
    type === "ExportAllDeclaration"
  );
}

/** The name that an item of an import or an export list takes. Undefined for `* as ns`. */
export function takenName(
  item: ES.ImportDeclarationSpecifier | ES.ExportSpecifier,
): string | undefined {
  switch (item.type) {
    case "ImportNamespaceSpecifier":
      return undefined;
    case "ImportDefaultSpecifier":
      return "default";
    case "ImportSpecifier":
      return exportName(item.imported);
    case "ExportSpecifier":
      return exportName(item.local);
  }
}
