/** A unit is a statement of a file or a namespace, or a member of a class there: what can be checked by itself. */
import { type Program, type SourceFile, ts, type TS } from "./api.js";

/** The file itself for what is in no statement. */
export function unitOf(node: TS.Node): TS.Node {
  return ts.findAncestor(node, isUnit) ?? node.getSourceFile();
}

export function isWithin({ pos, end }: TS.Node, position: number): boolean {
  return pos <= position && position < end;
}

/** The file's errors, of which only those within the units hold. The checker then takes the file for checked. */
export function checkOnly(
  program: Program,
  file: SourceFile,
  units: readonly TS.Node[],
): readonly TS.Diagnostic[] {
  const { internals } = program.getTypeChecker();
  const { checkSourceElement } = internals;
  internals.checkSourceElement = (node) => {
    const isLeftOut =
      node && isUnit(node) && !units.some((unit) => unit.pos < node.end && node.pos < unit.end);
    if (!isLeftOut) checkSourceElement(node);
  };
  try {
    return program.getSemanticDiagnostics(file);
  } finally {
    internals.checkSourceElement = checkSourceElement;
  }
}

/** The outermost declaration or expression whose type may show that of this node. */
export function holderOf(node: TS.Node): TS.Node | undefined {
  let holder: TS.Node | undefined;
  for (let outer = node; !ts.isSourceFile(outer); outer = outer.parent)
    if (mayHold(outer)) holder = outer;
  return holder;
}

/** Without the names that only stand for a declaration. */
export function holdersIn(root: TS.Node): TS.Node[] {
  const holders: TS.Node[] = [];
  const visit = (node: TS.Node): void => {
    if (!mayHold(node)) ts.forEachChild(node, visit);
    else if (!ts.isIdentifier(node) && !ts.isStringLiteral(node)) holders.push(node);
  };
  visit(root);
  return holders;
}

/** Nothing outside a function looks into its body, unless for a return type that is not written. */
export function isUnderWrittenType(node: TS.Node): boolean {
  const isSuchBody = (child: TS.Node): boolean => {
    const owner = child.parent as TS.Node | undefined;
    return (
      !!owner && ts.isFunctionLike(owner) && !!owner.type && "body" in owner && owner.body === child
    );
  };
  return ts.findAncestor(node, isSuchBody) !== undefined;
}

export function nodesIn(root: TS.Node): TS.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

function mayHold(node: TS.Node): boolean {
  return (
    ts.isVariableDeclaration(node) ||
    ts.isFunctionLike(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isExpression(node)
  );
}

function isUnit(node: TS.Node): boolean {
  const parent = node.parent as TS.Node | undefined;
  if (parent === undefined) return false;
  if (ts.isClassElement(node)) return ts.isClassDeclaration(parent) && isUnit(parent);
  return ts.isSourceFile(parent) || ts.isModuleBlock(parent);
}
