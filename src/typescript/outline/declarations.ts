/**
 * Builds the surface of each top-level name.
 *
 * Statements that declare nothing count too, in two ways. `f.x = 1` adds a property to a function.
 * And an inferred type sees narrowing: after `if (!x) throw …`, `export const y = x` is not null.
 * Such statements form one declaration, FLOW, which those that may be narrowed refer to. The
 * initializer of an annotated variable narrows it too, and is likewise a declaration of its own.
 */
import { hashOf } from "../../depgraph/fingerprint.js";
import { splitClass } from "./members.js";
import {
  BLOCK_IMPORTS,
  type Declaration,
  type Member,
  moduleDeclaration,
  nameCode,
  type References,
} from "./model.js";
import { Meaning, Scan } from "./scan.js";
import { type Group, isInFileScope, type Piece, type Statements } from "./statements.js";
import {
  contains,
  isFunction,
  isNonPublic,
  memberName,
  type Node,
  NotUnderstood,
} from "./syntax.js";
import { Tokens } from "./tokens.js";

const FLOW = "#flow";
const initializerOf = (name: string): string => `#${name} =`;
/** Assignment narrows unions only, and these annotations cannot be one. */
const NEVER_A_UNION =
  /^TS(TypeLiteral|FunctionType|ConstructorType|ArrayType|TupleType|(String|Number|Any|Unknown)Keyword)$/;

export class Declarations {
  readonly all: Map<string, Declaration> = new Map();
  readonly spelled: Set<number> = new Set();
  readonly sketch: number[] = [];
  readonly hiding: string[] = [];
  spelling = "";
  bodies = "";
  nonPublicMembers = "";
  infers = false;

  private readonly flowReads = new Set<string>();
  private readonly flow: Piece[] = [];
  private readonly expandos = new Map<string, Piece[]>();
  private readonly wanted = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly statements: Statements,
    private readonly whole: Scan,
    /** Tokens that bear on every declaration of the file. */
    private readonly header: string,
  ) {
    this.findFlow();
    for (const [name, group] of statements.groups) this.build(name, group);
    for (const name of this.wanted) this.build(name, this.hiddenGroup(name));
  }

  /** Sorts the names that a scan found into those of this file and those of the global scope. */
  referencesOf(scan: Scan, extraLocals: readonly string[] = [], inBlock = false): References {
    const { groups, bindings, isModule } = this.statements;
    const locals = [...extraLocals];
    const globals: string[] = [];
    for (const [name, meaning] of scan.free) {
      const group = groups.get(name);
      if (group !== undefined) locals.push(name);
      // A local hides a global only in the meanings that it has, and a script's locals are global.
      const hidden = isModule && !inBlock && (bindings.has(name) || hides(group, meaning));
      if (!hidden) globals.push(name);
    }
    const imports = [...scan.imports.keys()].toSorted().map((key) => scan.imports.get(key)!);
    return { locals: locals.toSorted(), globals: globals.toSorted(), imports, jsx: scan.jsx };
  }

  scan(nodes: readonly Node[], skipped?: ReadonlySet<Node>): Scan {
    const scan = new Scan(this.file, this.statements.bindings, skipped);
    nodes.forEach(scan.visit);
    return scan;
  }

  private findFlow(): void {
    const { flow, groups } = this.statements;
    const pieces = flow.map((node, after) => ({ node, form: "", after }));
    if (this.whole.assigned.size > 0) {
      for (const group of groups.values()) pieces.push(...group.pieces);
    }
    pieces.forEach((piece, i) => {
      const scan = this.scan([piece.node]);
      if (i >= flow.length && scan.assigned.size === 0) return;
      if (i < flow.length && contains(piece.node, (node) => node.kind === "var", isFunction)) {
        throw new NotUnderstood("a var that is hoisted out of a block");
      }
      this.flow.push(piece);
      for (const name of scan.flowReads) this.flowReads.add(name);
      for (const name of scan.assigned) {
        if (!groups.get(name)?.pieces.some(canHaveExpandos)) continue;
        this.expandos.set(name, [...(this.expandos.get(name) ?? []), piece]);
      }
    });
  }

  private hiddenGroup(name: string): Group {
    if (name === FLOW) return { pieces: this.flow, within: undefined, meaning: 0 };
    const variable = name.slice(1, -2);
    const writes = this.whole.assignedInFunctions.filter((target) => target === variable).length;
    const pieces = this.statements.groups.get(variable)!.pieces.filter(isNarrowable);
    return {
      pieces: pieces.map((piece) => ({ ...piece, form: `${piece.form} ${writes}` })),
      within: undefined,
      meaning: 0,
    };
  }

  private build(name: string, group: Group): void {
    const own = !name.startsWith("#");
    const pieces = [...group.pieces, ...(this.expandos.get(name) ?? [])];
    const nodes = pieces.map(({ node }) => node);
    const classes = nodes.filter((node) => node.type === "ClassDeclaration");
    const split = own && classes.length === 1 ? splitClass(classes[0]!) : undefined;
    const tokens = new Tokens(new Set([...(split?.apart.values() ?? [])].flat()));
    for (const { node, form } of pieces) {
      tokens.hard += `${form}:`;
      if (
        own &&
        node.type === "VariableDeclarator" &&
        node.id.typeAnnotation &&
        node.init &&
        !this.expandos.has(name)
      ) {
        tokens.omitted.add(node.init);
        tokens.write(node.id);
        tokens.hard += "=";
      } else {
        tokens.infers ||= /^(ExportDefault|TSExportAssignment|ExpressionStatement)/.test(node.type);
        if (own && node.type === "VariableDeclarator")
          tokens.variable(node, !/\b(let|var)\b/.test(form));
        tokens.write(node);
      }
    }
    tokens.infers ||= classes.some((node) => node.superClass?.type === "CallExpression");

    const inBlock = own && !isInFileScope(name);
    const seen = this.scan(nodes, tokens.omitted);
    const fixed =
      tokens.softNodes.size === 0
        ? seen
        : this.scan(nodes, new Set([...tokens.omitted, ...tokens.softNodes]));
    const extra = this.narrowersOf(name, seen);
    const position = extra.includes(FLOW) || name === FLOW ? pieces.map(({ after }) => after) : [];
    if (group.within !== undefined) extra.push(moduleDeclaration(group.within, BLOCK_IMPORTS));
    if (!this.statements.isModule && own && !inBlock) fixed.refer(name, Meaning.Any, []);
    if (name.startsWith("^")) fixed.refer(name.slice(1), Meaning.Any, []);
    // A block's own imports are not in the file's scope, so each is taken whole.
    if (name.endsWith(` ${BLOCK_IMPORTS}`)) {
      for (const key of fixed.specifiers)
        if (key !== group.within) fixed.imports.set(key, ["", key]);
    }

    const bases = nodes.flatMap(
      (node): Node[] => node.extends ?? (node.superClass ? [node.superClass] : []),
    );
    const members = [...(split?.apart ?? [])].map(([key, parts]) =>
      this.member(name, key, parts, inBlock),
    );
    const exportedAs = this.exportsOf(name);
    this.all.set(name, {
      kinds: [...new Set(group.pieces.map(kindOf))],
      rank: 0,
      hash: hashOf(`${this.header}|${exportedAs}|${split?.nominal}|${position}|${tokens.hard}`),
      references: this.referencesOf(fixed, extra, inBlock),
      ...(tokens.softNodes.size > 0 && {
        inferred: {
          hash: hashOf(tokens.soft),
          references: this.referencesOf(seen, [], inBlock),
          at: [...tokens.softAt],
        },
      }),
      ...(members.length > 0 && { members }),
      ...(bases.length > 0 && { bases: this.referencesOf(this.scan(bases), [], inBlock) }),
      ...(group.within !== undefined && { within: group.within }),
    });
    this.record(name, tokens, seen);
    for (const node of classes) this.nonPublicMembers += listNonPublic(name, node);
    this.infers ||= tokens.infers && own;
  }

  private member(owner: string, name: string, nodes: readonly Node[], inBlock: boolean): Member {
    const tokens = new Tokens();
    for (const node of nodes) tokens.member(node);
    // The member's own name is counted apart, as a declaration.
    const scan = this.scan(
      nodes,
      new Set([...tokens.omitted, ...nodes.map((node): Node => node.key)]),
    );
    tokens.memberSpans.push([name, 0, tokens.hard.length]);
    this.record(owner, tokens, scan, false);
    this.infers ||= tokens.infers;
    return {
      name: scan.codeOf(name),
      hash: hashOf(`${this.header}|${tokens.hard}`),
      references: this.referencesOf(scan, [], inBlock),
    };
  }

  private record(name: string, tokens: Tokens, scan: Scan, isWhole = true): void {
    for (const code of scan.spelled) this.spelled.add(code);
    if (tokens.hides) this.hiding.push(name);
    this.spelling += tokens.spelling;
    this.bodies += tokens.soft;
    if (isWhole) this.sketch.push(nameCode(name), nameCode(this.all.get(name)!.hash));
    for (const [member, start, end] of tokens.memberSpans) {
      this.sketch.push(-nameCode(member), nameCode(tokens.hard.slice(start, end)));
    }
  }

  /** The hidden declarations through which the values that a scan reads may have been narrowed. */
  private narrowersOf(reader: string, scan: Scan): string[] {
    const found = new Set<string>();
    for (const name of scan.flowReads) {
      if (name === reader) continue;
      const narrowable = this.statements.groups.get(name)?.pieces.some(isNarrowable);
      if (narrowable) found.add(initializerOf(name));
      if (this.flowReads.has(name) || (narrowable && this.flow.length > 0)) found.add(FLOW);
    }
    for (const name of found) this.wanted.add(name);
    return [...found];
  }

  private exportNames: Map<string, string> | undefined;

  /** Whether a type can be named from outside shows in errors and in emitted declarations. */
  private exportsOf(local: string): string {
    if (this.exportNames === undefined) {
      this.exportNames = new Map();
      for (const [name, { local: target = "" }] of this.statements.exports) {
        this.exportNames.set(target, `${this.exportNames.get(target) ?? ""} ${name}`);
      }
    }
    return this.exportNames.get(local) ?? "";
  }
}

function hides(group: Group | undefined, meaning: number): boolean {
  return group !== undefined && (meaning & ~group.meaning) === 0;
}

function kindOf({ node, form }: Piece): string {
  if (form === "umd") return form;
  const name = node.type.replace(/^TS|Declaration$|Declarator$/g, "").toLowerCase();
  return `${node.declare || form.includes("declare") ? "declare " : ""}${node.const ? "const " : ""}${name}`;
}

function canHaveExpandos({ node }: Piece): boolean {
  let value: Node | undefined = node.init ?? node;
  while (value?.type === "ParenthesizedExpression") value = value.expression;
  return value !== undefined && (isFunction(value) || value.type === "TSDeclareFunction");
}

function isNarrowable({ node, form }: Piece): boolean {
  if (node.type !== "VariableDeclarator") return false;
  const annotation: Node | undefined = node.id.typeAnnotation?.typeAnnotation;
  if (annotation !== undefined) return !NEVER_A_UNION.test(annotation.type);
  return !form.endsWith("const");
}

/** With their places among the others, since errors list missing members in that order. */
function listNonPublic(name: string, declaration: Node): string {
  const members: Node[] = declaration.body.body;
  if (!members.some(isNonPublic)) return "";
  return `${name}{${members.map((m) => `${m.accessibility} ${m.static} ${m.optional} ${memberName(m)}`)}}`;
}
