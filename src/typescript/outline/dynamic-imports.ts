/** Follows one walk, to tell of each `import()` which exports the code around it takes. */
import { accessOf } from "./names.js";
import { type ES, forEachChild, memberName, type Node, withoutParentheses } from "./tree.js";

export interface TakenExport {
  readonly name: string;
  /** As a member of the module, which it is then handed as `this`. */
  readonly isCalled: boolean;
}

/** Within any other node, a member may be narrowed or asserted to be a function that looks at `this`. */
const TAKES_MEMBER: ReadonlySet<Node["type"]> = new Set([
  "ArrayExpression",
  "ArrowFunctionExpression",
  "AwaitExpression",
  "CallExpression",
  "MemberExpression",
  "NewExpression",
  "Property",
  "ReturnStatement",
  "VariableDeclarator",
] as const);

export class DynamicImports {
  private readonly taken = new Map<Node, readonly TakenExport[] | undefined>();

  /** Undefined if the module is used as a whole. Each `note` comes before the import within its node. */
  takenOf(node: ES.ImportExpression): readonly TakenExport[] | undefined {
    const taken = this.taken.get(node);
    // To await a module is to call its `then`, if it has one.
    return taken && [...taken, { name: "then", isCalled: true }];
  }

  /** `const { a } = await import(…)`, and with its block `const m = await import(…)`. */
  noteVariable({ id, init }: ES.VariableDeclarator, block?: readonly (Node | null)[]): void {
    const loaded = init && awaitedImport(init);
    if (loaded && !this.taken.get(loaded)) this.taken.set(loaded, takenBy(id, block));
  }

  /** `(await import(…)).a` */
  noteAccess(owner: Node, path: readonly string[], isCalled: boolean): void {
    const loaded = awaitedImport(owner);
    if (loaded && path.length > 0)
      this.taken.set(loaded, [{ name: path[0]!, isCalled: isCalled && path.length === 1 }]);
  }

  /** `import(…).then((m) => m.a)` */
  noteCall(call: ES.CallExpression): void {
    const access = accessOf(call.callee);
    if (access?.owner.type !== "ImportExpression" || access.name !== "then" || call.typeArguments)
      return;
    const callback = call.arguments[0];
    if (callback?.type !== "ArrowFunctionExpression" || callback.params.length !== 1) return;
    if (callback.returnType || callback.typeParameters) return;
    this.taken.set(access.owner, takenBy(callback.params[0]!, [callback.body]));
  }
}

function awaitedImport(node: Node): Node | undefined {
  const outer = withoutParentheses(node);
  const inner = outer.type === "AwaitExpression" ? withoutParentheses(outer.argument) : undefined;
  return inner?.type === "ImportExpression" ? inner : undefined;
}

/** @param scope All the code that can see the target, if that is a name. */
function takenBy(target: Node, scope?: readonly (Node | null)[]): TakenExport[] | undefined {
  if ("typeAnnotation" in target && target.typeAnnotation) return undefined;
  if (target.type === "Identifier") return scope && membersTaken(target, scope);
  if (target.type !== "ObjectPattern") return undefined;
  const names = target.properties.map(memberName);
  return names.every((name) => name !== undefined)
    ? names.map((name) => ({ name, isCalled: false }))
    : undefined;
}

function membersTaken(
  variable: Node & { readonly name: string },
  scope: readonly (Node | null)[],
): TakenExport[] | undefined {
  const taken: TakenExport[] = [];
  let escapes = false;
  const isVariable = (node: Node): boolean =>
    (node.type === "Identifier" || node.type === "JSXIdentifier") && node.name === variable.name;
  const visit = (node: Node, parent?: Node): void => {
    if (node.type !== "MemberExpression" || node.computed || !isVariable(node.object)) {
      escapes ||= node !== variable && isVariable(node);
      return forEachChild(node, (child) => visit(child, node));
    }
    escapes ||= parent !== undefined && !TAKES_MEMBER.has(parent.type);
    const isCalled = parent?.type === "CallExpression" && parent.callee === node;
    taken.push({ name: accessOf(node)?.name ?? "", isCalled });
  };
  for (const node of scope) if (node) visit(node);
  return escapes ? undefined : taken;
}
