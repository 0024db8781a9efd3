/** Builds the surface of each top-level name, and of the statements that those depend on. */
import { hashOf } from "../../depgraph/fingerprint.js";
import { assignmentsTo } from "./assignments.js";
import { mayBeSilenced } from "./circles.js";
import {
  COMMENTS,
  type DeclarationId,
  declarationKey,
  type DeclarationKey,
  EXPORT_ASSIGNMENT,
} from "./declaration-key.js";
import { extendedBy } from "./flow.js";
import { type InferredSyntax, InferredTypes } from "./inferred.js";
import { hasRequire } from "./javascript.js";
import { mentionDocs } from "./jsdoc.js";
import { follow, leadsOf } from "./leads.js";
import { isRequired, listMembers, placesAmongOthers, separableMembers } from "./members.js";
import { Meaning, Mentions, spellingCode } from "./mentions.js";
import { mistakenText } from "./mistakes.js";
import {
  type Declaration,
  type InferredPart,
  type Member,
  nameCode,
  NO_REFERENCES,
  type Part,
  type References,
} from "./model.js";
import { holdsValues, type SimpleNamespace, simpleNamespace } from "./namespaces.js";
import { narrowedNames } from "./narrowing.js";
import {
  aliasedNames,
  aliasesIn,
  canBeExtended,
  functionKindOf,
  isNarrowedByAssignment,
  mayNameProperty,
} from "./pieces.js";
import { signatureSources } from "./receivers.js";
import { mentionsIn, referencesOf } from "./references.js";
import type { Group, Piece, Statements } from "./statements.js";
import { Tokens } from "./tokens.js";
import { type ClassMember, isMethod, type Node } from "./tree.js";
import { mayHaveOtherUnit, unitSources } from "./units.js";

/** Is told where each surface's syntax lies. `member` names one that may stand apart from its class. */
export type PartObserver = (
  part: { readonly declaration: DeclarationKey; readonly member?: string },
  nodes: readonly Node[],
  omitted: ReadonlySet<Node>,
) => void;

/** In JavaScript a comment may say any of these. */
const UNKNOWN_LEADS = {
  baseTypes: "unknown",
  takesReceiver: "unknown",
  mayBeUnit: "unknown",
} as const;

export class Declarations {
  /** In the order of the file. */
  readonly all: ReadonlyMap<DeclarationKey, Declaration>;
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
  voidBodies = "";
  hasInferredTypes = false;

  private readonly built: { key: DeclarationKey; start: number; declaration: Declaration }[] = [];
  /** The statements and assignments that some surface refers to. Only these are built. */
  private readonly wanted = new Map<DeclarationKey, DeclarationId>();
  /** For each name, the positions of the flow statements that assign a property of it. */
  private readonly extensions = new Map<string, number[]>();
  private mayBeNarrowed: ((name: string) => boolean) | undefined;
  /** For each local name, the names and aliases by which the file exports it. */
  private readonly exportedAs = new Map<string, string[]>();

  /** @param header Tokens that bear on every declaration of the file. */
  constructor(
    private readonly statements: Statements,
    private readonly header: string,
    private readonly onPart?: PartObserver,
  ) {
    statements.flow.forEach((node, i) =>
      extendedBy(node).forEach((name) =>
        this.extensions.set(name, [...(this.extensions.get(name) ?? []), i + 1]),
      ),
    );
    this.findExportedNames();
    for (const [key, group] of statements.groups) this.buildNamed(key, group);
    if (statements.javascript?.docs.declaring)
      this.buildComments(statements.javascript.docs.declaring);
    for (const [key, id] of this.wanted) this.buildUnnamed(key, id);
    const inOrder = this.built.toSorted((a, b) => a.start - b.start);
    this.all = new Map(inOrder.map(({ key, declaration }) => [key, declaration]));
  }

  private buildNamed(key: DeclarationKey, group: Group): void {
    const { id, pieces, block } = group;
    const { javascript } = this.statements;
    const nodes = pieces.map(({ node }) => node);
    const apart = this.separableMembersOf(group);
    const apartNodes = new Set<Node>([...apart.values()].flat());
    const extensions =
      (id.of === "file" &&
        (javascript || pieces.some(canBeExtended)) &&
        this.extensions.get(id.name)) ||
      [];
    const extended = extensions.at(-1);
    const types = new InferredTypes(this.statements.text, javascript);
    // A global may merge with a declaration that this file does not show.
    if (id.of === "file" && this.statements.isModule && !this.statements.isDeclarationFile)
      types.addDeclaration(pieces, extended !== undefined);
    const tokens = this.tokens(apartNodes, types.hidden);
    for (const piece of pieces) {
      writePiece(tokens, piece, extended !== undefined);
      if (piece.node.type === "ClassDeclaration") this.members += listMembers(piece.node);
    }
    tokens.hasInferredTypes ||= extended !== undefined;
    const own = types.found.filter((syntax) => !apartNodes.has(syntax.nodes[0]!));

    this.onPart?.({ declaration: key }, nodes, tokens.omitted);
    const found = mentionsIn(nodes, this.statements, tokens.omitted);
    // Each piece of a global stands for all that it merges with, and is a property of `globalThis`.
    if (id.of === "global" || (id.of === "file" && !this.statements.isModule)) {
      found.qualifiedGlobals.add(id.name);
      found.spell(id.name);
    }
    if (id.of === "module" && id.name !== undefined) found.spell(id.name);
    // Any other file may use it as a key.
    if (id.of === "file" && pieces.some(mayNameProperty))
      this.want({ of: "assignments", name: id.name });
    // A constant is worked out with no regard to the control flow, and an alias is not worked out at all.
    const unnarrowed = [...types.constants, ...nodes.filter(isDefaultAlias)];
    const narrowed =
      unnarrowed.length > 0
        ? mentionsIn(nodes, this.statements, new Set([...tokens.omitted, ...unnarrowed]))
        : found;
    const locals = this.narrowersOf(narrowed, pieces.at(-1)!.flowBefore);
    if (extended && own.length === 0) locals.push(this.want({ of: "flow", position: extended }));
    if (block)
      locals.push(declarationKey({ of: "module", specifier: block.specifier, name: undefined }));

    const positions =
      pieces.length > 1 && found.readsFlow ? pieces.map((piece) => piece.flowBefore) : [];
    const places = placesAmongOthers(nodes[0]!, apartNodes);
    const members = [...apart].map(([name, parts]) =>
      this.buildMember(
        key,
        name,
        parts,
        parts.map((node) => places.get(node)!),
        group,
        types,
      ),
    );
    // The properties that those statements add have places of their own among the file's types.
    const added = own.length > 0 ? extensions.map((at) => this.statements.flow[at - 1]!) : [];
    const isValue = holdsValues(pieces);
    const simple = simpleNamespace(group, this.statements);
    const asFunction =
      id.of === "file" && this.statements.isModule && !javascript && !extended
        ? functionKindOf(pieces, tokens.omitted)
        : undefined;
    this.add(key, nodes, tokens, found, {
      kinds: [
        ...new Set(pieces.map(({ kind }) => kind)),
        ...(extended ? ["expando" as const] : []),
      ],
      forms: [...new Set(pieces.map(({ form, kind }) => `${form} ${kind}`))],
      sourceOrder: [...nodes, ...added].map(({ start }) => start),
      ...this.surface(
        nodes,
        tokens,
        [this.exportedAs.get(key), positions],
        referencesOf(found, this.statements, { locals, isInBlock: id.of !== "file" }),
      ),
      ...codeOf(
        tokens,
        own.map((syntax) => this.buildInferred({ declaration: key }, syntax, group, extended)),
      ),
      ...(isValue !== undefined && { holdsValues: isValue }),
      ...(simple && { hasMemberSurfaces: true }),
      ...(asFunction && { function: tokens.hasConditions ? "other" : asFunction }),
      ...(found.hasComputedKeys && { hasComputedKeys: true }),
      ...(members.length > 0 && { separableMembers: members }),
      ...(members.length > 0 && mayHaveOtherUnit(nodes, apartNodes) && { mayHaveOtherUnit: true }),
      ...leadsOf(group, this.statements),
      ...(javascript && UNKNOWN_LEADS),
      // What augments the module may merge with anything that it exports.
      ...(javascript &&
        (key === EXPORT_ASSIGNMENT || nodes.some(hasRequire)) && {
          aliasOf: referencesOf(found, this.statements),
        }),
      ...(block && {
        within: { request: block.request, ...(id.of === "module" && id.name && { name: id.name }) },
      }),
    });
    this.hasInferredTypes ||= tokens.hasInferredTypes;
    if (simple) this.buildNamespaceMembers(key, group, simple);
  }

  private buildComments(tags: string): void {
    const found = new Mentions(this.statements);
    mentionDocs(tags, found);
    for (const code of found.spelled) this.spelled.add(code);
    const references = referencesOf(found, this.statements, {
      locals: this.narrowersOf(found, this.statements.flow.length),
    });
    const { body, javascript } = this.statements;
    // Where they stand decides the order of their types in a union.
    const starts = [...javascript!.docs.before].flatMap(([start, one]) =>
      tags.includes(one) ? [start - 1] : [],
    );
    const declaration: Declaration = {
      ...UNKNOWN_LEADS,
      kinds: ["alias"],
      forms: [],
      sourceOrder: starts,
      hash: hashOf(
        `${this.header} ${tags} ${starts.map((at) => body.some(({ start, end }) => start <= at && at < end))}`,
      ),
      references,
      aliasOf: references,
    };
    this.built.push({ key: COMMENTS, start: 0, declaration });
  }

  private buildNamespaceMembers(
    namespace: DeclarationKey,
    group: Group,
    simple: SimpleNamespace,
  ): void {
    const { statements } = this;
    const { id, block } = group;
    const keyOf = (name: string): DeclarationKey =>
      declarationKey({ of: "namespace", namespace, name });
    for (const [name, { pieces }] of simple.members) {
      const nodes = pieces.map(({ node }) => node);
      const tokens = this.tokens();
      // An initializer counts even under a written type, since it narrows for the other members.
      for (const piece of pieces) writePiece(tokens, piece, true);
      this.onPart?.({ declaration: keyOf(name) }, nodes, tokens.omitted);
      const found = mentionsIn(nodes, statements, tokens.omitted);
      const locals = [
        ...[...found.free.keys()].filter((other) => simple.members.has(other)).map(keyOf),
        ...this.narrowersOf(found, group.pieces.at(-1)!.flowBefore),
        ...(block
          ? [declarationKey({ of: "module", specifier: block.specifier, name: undefined })]
          : []),
      ];
      const named = referencesOf(found, statements, { locals, isInBlock: id.of !== "file" });
      const siblings = simple.global !== undefined && {
        siblings: { namespace: simple.global, names: [...new Set([name, ...found.free.keys()])] },
      };
      const isExported = simple.isAmbient || pieces.every(({ form }) => form.startsWith("export"));
      const isCallPlain = nodes.every((node) => signatureSources(node)?.length === 0);
      const declaration: Declaration = {
        kinds: [...new Set(pieces.map(({ kind }) => kind))],
        forms: [],
        sourceOrder: nodes.map(({ start }) => start),
        ...this.surface(nodes, tokens, [this.exportedAs.get(namespace), simple.head], {
          ...named,
          ...siblings,
        }),
        ...codeOf(tokens, []),
        ...(block && { within: { request: block.request } }),
        ...(isExported && { isExportedMember: true }),
        ...(!isCallPlain && { takesReceiver: "unknown" }),
      };
      this.built.push({ key: keyOf(name), start: nodes[0]!.start, declaration });
    }
  }

  /** Only in a module: the first declaration of a global, which gives its modifiers, may be elsewhere. */
  private separableMembersOf({ id, pieces }: Group): Map<string, ClassMember[]> {
    const [first, ...others] = pieces;
    const isAlone = others.every(({ kind }) => kind !== "class");
    return id.of === "file" &&
      this.statements.isModule &&
      !this.statements.javascript &&
      isAlone &&
      first!.node.type === "ClassDeclaration"
      ? separableMembers(first!.node, this.statements.text)
      : new Map();
  }

  /** @param places See `placesAmongOthers`. */
  private buildMember(
    owner: DeclarationKey,
    name: string,
    nodes: readonly ClassMember[],
    places: readonly number[],
    group: Group,
    types: InferredTypes,
  ): Member {
    const { flowBefore } = group.pieces.at(-1)!;
    const mayBeUnit = follow(unitSources, nodes, group, this.statements);
    const tokens = this.tokens(undefined, types.hidden);
    for (const node of nodes) tokens.member(node);
    tokens.memberSpans.push([name, 0, tokens.written.length]);
    this.onPart?.({ declaration: owner, member: name }, nodes, tokens.omitted);
    // Its own name does not count as spelled, or it would never stand apart.
    const skipped = new Set([...tokens.omitted, ...nodes.map(({ key }) => key)]);
    const found = mentionsIn(nodes, this.statements, skipped);
    this.record(`${owner}.${name}`, tokens, found);
    this.hasInferredTypes ||= tokens.hasInferredTypes;
    return {
      name,
      code: spellingCode(name, this.statements.file),
      isStatic: nodes[0]!.static,
      isProtected: nodes.some(({ accessibility }) => accessibility === "protected"),
      place: places[0]!,
      isRequired: nodes.every(isRequired),
      ...(mayBeUnit && { mayBeUnit }),
      ...codeOf(
        tokens,
        types.found
          .filter((syntax) => syntax.nodes[0] === nodes[0])
          .map((syntax) => this.buildInferred({ declaration: owner, member: name }, syntax, group)),
      ),
      ...(tokens.hasInferredTypes &&
        !nodes.every((node) => isMethod(node) && node.kind === "method") && { isInferred: true }),
      sourceOrder: nodes.map(({ start }) => start),
      ...this.surface(
        nodes,
        tokens,
        [places],
        referencesOf(found, this.statements, { locals: this.narrowersOf(found, flowBefore) }),
      ),
    };
  }

  /** @param extended The position of the last flow statement that assigns a property of it. */
  private buildInferred(
    owner: Parameters<PartObserver>[0],
    { nodes, ...traits }: InferredSyntax,
    { pieces }: Group,
    extended?: number,
  ): InferredPart {
    const { text } = this.statements;
    const isSilenced = nodes.some(({ start, end }) => mayBeSilenced(text, start, end));
    const facts = { ...traits, ...(isSilenced && { mayBeSilenced: true as const }) };
    if (traits.isVoid) return { ...facts, hash: "", references: NO_REFERENCES, spelled: [] };

    const tokens = this.tokens();
    const piece = pieces.find(({ node }) => node === nodes[0]);
    if (piece) writePiece(tokens, piece, extended !== undefined);
    else if (tokens.docs) for (const node of nodes) tokens.write(node);
    else for (const node of nodes) tokens.member(node as ClassMember);
    this.onPart?.(owner, nodes, tokens.omitted);
    const keys = nodes.flatMap((node) => ("key" in node ? [node.key] : []));
    const found = mentionsIn(nodes, this.statements, new Set([...tokens.omitted, ...keys]));
    const locals = this.narrowersOf(found, (piece ?? pieces.at(-1)!).flowBefore);
    if (extended) locals.push(this.want({ of: "flow", position: extended }));
    return {
      ...facts,
      ...this.surface(
        nodes,
        tokens,
        [tokens.spelling],
        referencesOf(found, this.statements, { locals }),
      ),
      spelled: [...new Set([...found.spelled, ...found.declared])].toSorted((a, b) => a - b),
    };
  }

  private buildUnnamed(key: DeclarationKey, id: DeclarationId): void {
    const { flow, groups } = this.statements;
    if (id.of === "flow") {
      const node = flow[id.position - 1]!;
      const tokens = this.tokens();
      tokens.writeVerbatim(node);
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

  /** The unnamed declarations through which the values that some syntax reads may have been narrowed. */
  private narrowersOf(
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

  private tokens(apart?: ReadonlySet<Node>, hidden?: ReadonlySet<Node>): Tokens {
    const tokens = new Tokens(this.statements.text, apart, hidden);
    const { javascript } = this.statements;
    if (javascript) tokens.readJavaScript(javascript.docs.before);
    return tokens;
  }

  private want(id: DeclarationId): DeclarationKey {
    const key = declarationKey(id);
    this.wanted.set(key, id);
    return key;
  }

  /** @param facts What bears on these nodes from outside them. */
  private surface(
    nodes: readonly Node[],
    { written, omitted }: Tokens,
    facts: readonly unknown[],
    named: References,
  ): Pick<Part, "hash" | "references"> {
    const mistaken = mistakenText(nodes, omitted, this.statements);
    const any = this.statements.anyReferences;
    return {
      hash: hashOf([this.header, ...facts, written, mistaken].join("\0")),
      references: mistaken ? { ...any!, locals: [...named.locals, ...any!.locals] } : named,
    };
  }

  private add(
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

  private record(
    owner: string,
    { spelling, voidBodies, memberSpans, written }: Tokens,
    { spelled, declared }: Mentions,
  ): void {
    for (const code of declared) this.declared.add(code);
    for (const code of spelled) this.spelled.add(code);
    this.voidBodies += voidBodies.join("");
    if (spelling) this.spelling += `${owner}:${spelling}`;
    for (const [member, start, end] of memberSpans)
      this.shortHashes.members.push([nameCode(member), nameCode(written.slice(start, end))]);
  }

  /** Whether a type can be named from outside shows in errors and in emitted declarations. */
  private findExportedNames(): void {
    const { exports, groups, text } = this.statements;
    for (const [name, { local }] of exports) {
      const ways = new Map([[local ?? "", name]]);
      for (const [target, way] of ways) {
        this.exportedAs.set(target, [...(this.exportedAs.get(target) ?? []), way]);
        for (const alias of groups.get(target)?.pieces.flatMap(({ node }) => aliasesIn(node)) ??
          []) {
          for (const next of aliasedNames(alias).filter((other) => !ways.has(other)))
            ways.set(next, `${way} ${text.slice(alias.start, alias.end)}`);
        }
      }
    }
  }
}

function codeOf(
  { voidBodies, hasConditions }: Tokens,
  inferred: readonly InferredPart[],
): Pick<Part, "hasVoidBodies" | "hasConditions" | "inferred"> {
  const hasOthers = voidBodies.length > inferred.filter(({ isVoid }) => isVoid).length;
  return {
    ...(hasOthers && { hasVoidBodies: true }),
    ...(hasConditions && { hasConditions }),
    ...(inferred.length > 0 && { inferred }),
  };
}

/** @param withValue A variable's value counts, whatever its type is. */
function writePiece(
  tokens: Tokens,
  { node, form, isMutable = false }: Piece,
  withValue: boolean,
): void {
  tokens.written += `${form}:`;
  if (node.type === "VariableDeclarator" && !withValue && !tokens.docs)
    tokens.variable(node, isMutable);
  else tokens.write(node);
}

function isDefaultAlias(node: Node): boolean {
  return node.type === "ExportDefaultDeclaration" && node.declaration.type === "Identifier";
}
