/** Collects the surfaces that one surface exposes. `surfaces.ts` turns them into edges of the graph. */
import { hashOf } from "../../depgraph/fingerprint.js";
import type { DeclarationKey } from "../outline/declaration-key.js";
import type { NamePattern } from "../outline/model.js";

/** A declaration, and the file that it is in. */
export type Site = readonly [file: string, declaration: DeclarationKey];

/**
 * How much of a declaration matters. "type" is all that can be seen of it. "kind" is only whether
 * it is a value or a type. "inherited" is the members that stand apart from it and from its bases.
 * "key" is the initializer of a constant, which counts where that is used as `o[key]`. "names" is the
 * kind, and for a module the names of all its exports.
 */
export type View = "type" | "kind" | "inherited" | "key" | "names";

/**
 * "code" is what code in the same file sees: the type, and the condition that a constant stands for.
 * "called" is what a call sees: the type, but not the place that it would have in a union.
 */
export type DeclarationView = View | "code" | "called";

/** "callee" is "called", and also the module that holds it if a call would look at `this`. */
export type ExportView = View | "called" | "callee";

/**
 * "header" is what any import of a module sees, and "whole" is the module as a value. "interop" is
 * the whole if the module is CommonJS, and else nothing. "namespace" is what decides whether `import * as`
 * gives the module itself or a copy. "twins" is the kinds of its imports and aliases that are named like
 * globals. The others are those views of all its exports.
 */
export type ModulePart =
  "header" | "whole" | "interop" | "namespace" | "twins" | "inherited" | "key" | "names";

/** For each kind of surface, its query's key after the project. */
export interface SurfaceKeys {
  declaration: readonly [view: DeclarationView, file: string, name: DeclarationKey];
  member: readonly [file: string, owner: DeclarationKey, name: string];
  /** What the checker reads to infer a type. */
  inference: readonly [file: string, declaration: DeclarationKey, member: string];
  /** "made" is by names or by inference, "unobserved" in any way, and "common" is those with namesakes. */
  members: readonly [prefix: string, suffix: string, how: "made" | "unobserved" | "common"];
  /** The path goes on past the export's own name for as long as it leads through namespaces. */
  export: readonly [view: ExportView, file: string, ...path: string[]];
  /** What a name, and the members taken of it, mean in that file. */
  name: readonly [file: string, ...path: string[]];
  module: readonly [part: ModulePart, file: string];
  global: readonly [view: View, name: string];
  /** "sibling" is a name within the namespace, which need not be a member of it. */
  globalMember: readonly [use: "member" | "sibling", namespace: string, name: string];
  ambient: readonly [name: string];
  core: readonly [];
  globalObject: readonly [];
  globalValues: readonly [];
  allGlobals: readonly [view: View];
  uses: readonly [file: string];
}

export interface Surface {
  readonly kind: keyof SurfaceKeys;
  readonly key: readonly string[];
}

export class Edges {
  /** One may be listed twice. */
  readonly surfaces: Surface[] = [];
  /** Its own facts, and where its edges lead, in their order. */
  private trace = "";

  /** The value of the surface. */
  hash(): string {
    return hashOf(this.trace);
  }

  /** Makes these facts part of the surface. */
  note(...facts: unknown[]): this {
    this.trace += `${facts.join("\0")}\n`;
    return this;
  }

  expose<K extends keyof SurfaceKeys>(kind: K, ...key: SurfaceKeys[K]): this {
    this.trace += `${kind}\0${key.join("\0")}\n`;
    this.surfaces.push({ kind, key });
    return this;
  }

  sites(sites: readonly Site[] | undefined, view: View = "type"): this {
    for (const [file, name] of sites ?? []) this.expose("declaration", view, file, name);
    return this;
  }

  /** The members that stand apart from their class, anywhere, and have such a name. */
  membersLike({ prefix, suffix, isUnobserved }: NamePattern): this {
    return this.expose("members", prefix, suffix, isUnobserved ? "unobserved" : "made");
  }
}
