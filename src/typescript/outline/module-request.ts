/** One way in which a file asks for a module. The way decides how the specifier is resolved. */

export interface ModuleRequest {
  readonly specifier: string;
  readonly syntax: RequestSyntax;
  /** As they are written. They may choose a resolution mode, or an ambient module. */
  readonly attributes?: string;
}

export type RequestSyntax =
  /** An `import` or an `export … from` at the top level. */
  | "import"
  /** The same within a block, where the compiler resolves only some specifiers. */
  | "nestedImport"
  | "sourceImport"
  | "dynamicImport"
  | "importType"
  | "require"
  | "moduleBlock"
  | "jsxRuntime"
  | "helpers"
  /** A string that looks like a specifier, in a comment or a file that is not outlined, or that JavaScript requires. */
  | "unknown";

/** Equal for equal requests. Nothing takes it apart again. */
export type RequestKey = string;

export function requestKey(request: ModuleRequest): RequestKey {
  const { specifier, syntax, attributes } = request;
  return isPlainImport(request) && !specifier.startsWith("[")
    ? specifier
    : JSON.stringify([specifier, syntax, attributes]);
}

/** All such requests of a file are resolved in one mode. */
export function isPlainImport({ syntax, attributes }: ModuleRequest): boolean {
  return syntax === "import" && attributes === undefined;
}

export function jsxRuntimesOf(importSource: string): ModuleRequest[] {
  return ["jsx-runtime", "jsx-dev-runtime"].map((name) => ({
    specifier: `${importSource}/${name}`,
    syntax: "jsxRuntime",
  }));
}
