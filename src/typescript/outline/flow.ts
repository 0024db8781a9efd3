/**
 * A file's top level has control flow, and types see it: after `if (!x) throw …`, `export const y = x`
 * is not null. Which statement narrows which name is the checker's to say. So whatever reads a value
 * at the top level depends on every statement before it that is not known to leave all types alone.
 */
import { belongsAtTopLevel } from "./names.js";
import {
  boundNames,
  contains,
  type ES,
  isFunction,
  isImmediateCall,
  type Node,
  NotUnderstood,
  rootNameOf,
  unlisted,
  unwrapped,
} from "./tree.js";

/**
 * The parts of a top-level statement that later ones may feel.
 *
 * @param isDeclared Whether an earlier statement has declared this name.
 */
export function flowOf(node: ES.Statement, isDeclared: (name: string) => boolean): Node[] {
  switch (node.type) {
    case "EmptyStatement":
    case "FunctionDeclaration":
    case "TSDeclareFunction":
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
    case "TSImportEqualsDeclaration":
    case "TSNamespaceExportDeclaration":
    case "ImportDeclaration":
    case "ExportAllDeclaration":
    // A namespace has a flow of its own.
    case "TSModuleDeclaration":
      return [];
    case "ExportNamedDeclaration":
      return node.declaration ? flowOf(node.declaration, isDeclared) : [];
    case "VariableDeclaration":
      // To declare a `var` again is to assign it.
      return node.declarations.filter(
        (declarator) =>
          hasEffects(declarator) ||
          (node.kind === "var" && declarator.init && boundNames(declarator.id).some(isDeclared)),
      );
    case "ClassDeclaration":
      return flowOfClass(node);
    case "ExportDefaultDeclaration":
      if (node.declaration.type === "ClassDeclaration") return flowOfClass(node.declaration);
      return hasEffects(node) ? [node] : [];
    case "TSEnumDeclaration":
    case "TSExportAssignment":
      return hasEffects(node) ? [node] : [];
    case "ExpressionStatement":
    case "BlockStatement":
    case "IfStatement":
    case "SwitchStatement":
    case "ThrowStatement":
    case "TryStatement":
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "WhileStatement":
    case "DoWhileStatement":
    case "LabeledStatement":
    case "BreakStatement":
    case "ContinueStatement":
    case "DebuggerStatement":
      if (declaresOutwards(node))
        throw new NotUnderstood("a declaration that leaves its statement");
      return [node];
    case "ReturnStatement":
    case "WithStatement":
    case "ClassExpression":
    case "FunctionExpression":
    case "TSEmptyBodyFunctionExpression":
      throw new NotUnderstood(`a ${node.type} at the top level`);
    default:
      return unlisted(node);
  }
}

/** The names whose properties a statement assigns, which adds those to a function. */
export function extendedBy(statement: Node): string[] {
  const names: string[] = [];
  const note = (node: Node): boolean => {
    const isOfMember =
      node.type === "AssignmentExpression" && unwrapped(node.left).type === "MemberExpression";
    const name = isOfMember ? rootNameOf(node.left) : undefined;
    if (name !== undefined) names.push(name);
    return false;
  };
  contains(statement, note, isFunction);
  return names;
}

/** Static blocks run in the flow around the class. The values of its members do not. */
function flowOfClass(node: ES.Class): Node[] {
  return [
    ...[...node.decorators, ...(node.superClass ? [node.superClass] : [])].filter(hasEffects),
    ...node.body.body.flatMap((member): Node[] => {
      if (member.type === "StaticBlock") return [member];
      return "key" in member ? [...member.decorators, member.key].filter(hasEffects) : [];
    }),
  ];
}

/** Whether evaluating it adds anything to the control flow that outlasts it. */
export function hasEffects(root: Node): boolean {
  return contains(root, isEffect, hasOwnFlow);
}

/** The checker starts a new control flow in a signature, as it does in a function. */
function hasOwnFlow(node: Node): boolean {
  const { type } = node;
  return type === "TSFunctionType" || type === "TSCallSignatureDeclaration" || isFunction(node);
}

/** Whether this node itself adds to the control flow, whatever its children do. */
export function isEffect(node: Node): boolean {
  switch (node.type) {
    case "AssignmentExpression":
    case "UpdateExpression":
    case "StaticBlock":
    // A call to the left of a comma may be an assertion.
    case "SequenceExpression":
    // Where branches meet again, a union may come out with its subtypes dropped.
    case "ConditionalExpression":
    case "LogicalExpression":
    case "ChainExpression":
      return true;
    case "UnaryExpression":
      return node.operator === "delete";
    case "CallExpression":
      return isImmediateCall(node) || growsArray(unwrapped(node.callee));
    default:
      return false;
  }
}

function growsArray(callee: Node): boolean {
  if (callee.type !== "MemberExpression" || callee.property.type !== "Identifier") return false;
  return callee.property.name === "push" || callee.property.name === "unshift";
}

/** A `var` is hoisted out of any block, and so are a function in a script, and what is misplaced there. */
function declaresOutwards(statement: Node): boolean {
  const isHoisted = (node: Node): boolean =>
    node.type === "FunctionDeclaration" ||
    node.type === "TSDeclareFunction" ||
    (node.type === "VariableDeclaration" && node.kind === "var") ||
    belongsAtTopLevel(node);
  return contains(statement, isHoisted, isFunction);
}
