/** Names the parts of a file that have a surface of their own. */

export type DeclarationId =
  /** A name in the file's own scope, `default`, or `EXPORT_ASSIGNMENT`. */
  | { readonly of: "file"; readonly name: string }
  /** A name in one of the file's namespaces: see `namespaces.ts`. */
  | { readonly of: "namespace"; readonly namespace: string; readonly name: string }
  /** A name in a `declare global` block, or one that the file makes global in another way. */
  | { readonly of: "global"; readonly name: string }
  /** A name in a `declare module` block. Without one: the block's imports and export lists. */
  | { readonly of: "module"; readonly specifier: string; readonly name: string | undefined }
  /** A top-level statement that may narrow or extend something, counted from 1. */
  | { readonly of: "flow"; readonly position: number }
  /** The types that the comments of a JavaScript file declare or import. */
  | { readonly of: "comments" }
  /** What a variable is given at first and later, which narrows it. */
  | { readonly of: "assignments"; readonly name: string };

/** Unique within a file. For a name in the file's own scope it is that name. Nothing takes it apart. */
export type DeclarationKey = string;

export const EXPORT_ASSIGNMENT = "export=";
/** What a statement of CommonJS assigns to, to be part of `EXPORT_ASSIGNMENT`. */
export const EXPORTS: RegExp = /^(module\.exports|(module\.)?exports\.[^.]+)$/;
export const COMMENTS: DeclarationKey = declarationKey({ of: "comments" });

export function declarationKey(id: DeclarationId): DeclarationKey {
  switch (id.of) {
    case "file":
      return id.name;
    case "namespace":
      return `${id.namespace}.${id.name}`;
    case "global":
      return `global ${id.name}`;
    case "module":
      return `module ${JSON.stringify(id.specifier)} ${id.name ?? "(imports)"}`;
    case "comments":
      return "types in comments";
    case "flow":
      return `statement ${id.position}`;
    case "assignments":
      return `assignments to ${id.name}`;
  }
}

/** Unique among the members of a class, but for a getter and its setter. */
export function memberKey(name: string, isStatic: boolean): string {
  return JSON.stringify([name, isStatic]);
}

export function partsOfMember(key: string): [name: string, isStatic: boolean] {
  return JSON.parse(key) as [string, boolean];
}

export function nameOfMember(key: string): string {
  return partsOfMember(key)[0];
}
