/** What all surfaces of one file are made with, and what they add up to. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { assignmentsTo } from "./assignments.js";
import { type DeclarationId, declarationKey, type DeclarationKey } from "./declaration-key.js";
import { InnerScopes } from "./inner-scopes.js";
import { Meaning, Mentions } from "./mentions.js";
import { mistakenText } from "./mistakes.js";
import {
  type Declaration,
  type InferredPart,
  nameCode,
  type Part,
  type References,
} from "./model.js";
import { narrowedNames } from "./narrowing.js";
import { isNarrowedByAssignment } from "./pieces.js";
import { mentionsIn, referencesOf } from "./references.js";
import type { Piece, Statements } from "./statements.js";
import { Tokens } from "./tokens.js";
import { type Node } from "./tree.js";

/** Is told where each surface's syntax lies. `member` names one that may stand apart from its class. */
export type PartObserver = (
  part: { readonly declaration: DeclarationKey; readonly member?: string },
  nodes: readonly Node[],
  omitted: ReadonlySet<Node>,
) => void;

export class SurfaceWriter {
  /** The property names that any surface spells. */
  readonly spelled = new Set<number>();
  readonly declared = new Set<number>();
  readonly shortHashes = {
    declarations: [] as [number, number][],
    members: [] as [number, number][],
  };
  /** The texts behind `Quotable`. */
  spelling = "";
  members = "";
  readonly innerScopes = new InnerScopes();
  voidBodies = "";
  hasUnwrittenTypes = false;

  private readonly built: { key: DeclarationKey; start: number; declaration: Declaration }[] = [];
  /** The statements and assignments that some surface refers to. Only these are built. */
  private readonly wanted = new Map<DeclarationKey, DeclarationId>();
  private mayBeNarrowed: ((name: string) => boolean) | undefined;

  /** @param header Tokens that bear on every declaration of the file. */
  constructor(
    readonly statements: Statements,
    readonly header: string,
    readonly onPart?: PartObserver,
  ) {}

  /** All declarations, in the order of the file. */
  finish(): ReadonlyMap<DeclarationKey, Declaration> {
    for (const [key, id] of this.wanted) this.buildUnnamed(key, id);
    const inOrder = this.built.toSorted((a, b) => a.start - b.start);
    return new Map(inOrder.map(({ key, declaration }) => [key, declaration]));
  }

  /** For a declaration whose tokens are part of another's too, or that has none. */
  addUnrecorded(key: DeclarationKey, start: number, declaration: Declaration): void {
    this.built.push({ key, start, declaration });
  }

  /** The unnamed declarations through which the values that some syntax reads may have been narrowed. */
  narrowersOf(
    { free, narrowable, readsFlow, readsAllFlow }: Mentions,
    flowBefore: number,
  ): DeclarationKey[] {
    const keys: DeclarationKey[] = [];
    for (const [name, meaning] of free) {
      // Code with a flow of its own sees no initializer, but still whether there are other assignments.
      const counts = (piece: Piece): boolean =>
        narrowable.has(name) ? isNarrowedByAssignment(piece) : piece.isMutable === true;
      if (meaning & Meaning.Value && this.statements.groups.get(name)?.pieces.some(counts))
        keys.push(this.want({ of: "assignments", name }));
    }
    if (!readsFlow || flowBefore === 0) return keys;
    this.mayBeNarrowed ??= narrowedNames(this.statements);
    // A statement that cannot end undoes what an initializer has narrowed.
    if (readsAllFlow || keys.length > 0 || [...narrowable].some(this.mayBeNarrowed))
      keys.push(this.want({ of: "flow", position: flowBefore }));
    return keys;
  }

  tokens(apart?: ReadonlySet<Node>, hidden?: ReadonlySet<Node>): Tokens {
    const tokens = new Tokens(this.statements.text, apart, hidden);
    const { javascript } = this.statements;
    if (javascript) tokens.readJavaScript(javascript.docs.before);
    return tokens;
  }

  want(id: DeclarationId): DeclarationKey {
    const key = declarationKey(id);
    this.wanted.set(key, id);
    return key;
  }

  /** @param facts What bears on these nodes from outside them. */
  surface(
    nodes: readonly Node[],
    { written, omitted }: Tokens,
    facts: readonly unknown[],
    named: References,
  ): Pick<Part, "hash" | "references"> {
    const mistaken = mistakenText(nodes, omitted, this.statements);
    const any = this.statements.anyReferences;
    return {
      hash: hashOf([this.header, ...facts, written, mistaken].join("\0")),
      references: mistaken
        ? { ...named, ...any!, globalMembers: [], locals: [...named.locals, ...any!.locals] }
        : named,
    };
  }

  add(
    key: DeclarationKey,
    nodes: readonly Node[],
    tokens: Tokens,
    found: Mentions,
    declaration: Declaration,
  ): void {
    this.built.push({ key, start: nodes[0]!.start, declaration });
    const hashes = [declaration, ...(declaration.inferred ?? [])].map(({ hash }) => hash);
    this.shortHashes.declarations.push([nameCode(key), nameCode(hashes.join())]);
    this.record(key, tokens, found);
  }

  record(owner: string, tokens: Tokens, { spelled, declared }: Mentions): void {
    const { spelling, voidBodies, memberSpans, written } = tokens;
    this.innerScopes.addLocals(owner, tokens);
    for (const code of declared) this.declared.add(code);
    for (const code of spelled) this.spelled.add(code);
    this.voidBodies += voidBodies.join("");
    if (spelling) this.spelling += `${owner}:${spelling}`;
    for (const [member, start, end] of memberSpans)
      this.shortHashes.members.push([nameCode(member), nameCode(written.slice(start, end))]);
  }

  private buildUnnamed(key: DeclarationKey, id: DeclarationId): void {
    const { flow, groups } = this.statements;
    if (id.of === "flow") {
      const node = flow[id.position - 1]!;
      const tokens = this.tokens();
      tokens.writeVerbatim(node);
      this.innerScopes.addCode(key, tokens);
      this.addUnnamed(key, tokens, [node], id.position - 1);
    } else if (id.of === "assignments") {
      const pieces = groups.get(id.name)!.pieces.filter(({ kind }) => kind === "variable");
      const tokens = this.tokens();
      for (const { node } of pieces) tokens.write(node);
      // It only picks among types that are written elsewhere, so no message shows how it is spelled.
      tokens.spelling = "";
      if (pieces.some(({ isMutable }) => isMutable))
        tokens.written += assignmentsTo(id.name, this.statements);
      this.addUnnamed(
        key,
        tokens,
        pieces.map(({ node }) => node),
        pieces.at(-1)!.flowBefore,
      );
    }
  }

  private addUnnamed(
    key: DeclarationKey,
    tokens: Tokens,
    nodes: readonly Node[],
    flowBefore: number,
  ): void {
    this.onPart?.({ declaration: key }, nodes, tokens.omitted);
    const found = mentionsIn(nodes, this.statements, tokens.omitted);
    const locals = this.narrowersOf(found, flowBefore);
    if (flowBefore > 0) locals.push(this.want({ of: "flow", position: flowBefore }));
    this.add(key, nodes, tokens, found, {
      kinds: ["statement"],
      forms: [],
      sourceOrder: [nodes[0]!.start],
      ...this.surface(nodes, tokens, [], referencesOf(found, this.statements, { locals })),
      hasConditions: true,
    });
  }
}

export function codeOf(
  { voidBodies, hasConditions }: Tokens,
  inferred: readonly InferredPart[],
): Pick<Part, "hasVoidBodies" | "hasConditions" | "inferred"> {
  const hasOthers =
    voidBodies.length > inferred.filter(({ isVoid, hash }) => isVoid && hash).length;
  return {
    ...(hasOthers && { hasVoidBodies: true }),
    ...(hasConditions && { hasConditions }),
    ...(inferred.length > 0 && { inferred }),
  };
}

/** @param withValue A variable's value counts, whatever its type is. */
export function writePiece(
  tokens: Tokens,
  { node, form, isMutable = false }: Piece,
  withValue: boolean,
): void {
  tokens.written += `${form}:`;
  if (node.type === "VariableDeclarator" && !withValue && !tokens.docs)
    tokens.variable(node, isMutable);
  else tokens.write(node);
}
