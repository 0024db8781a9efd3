/** Finds the declarations that `late-globals.ts` is about. */
import { SPACE_OR_COMMENT } from "../../outline/trivia.js";
import { LATE_GLOBALS } from "../late-globals.js";
import { isJavaScript, type SourceText, type SyntaxNode } from "../types/reader.js";
import { codec } from "./syntax-trees.js";

/** It gives up at an escape. */
const NAME = String.raw`(?:(?:${[...LATE_GLOBALS.keys()].join("|")})\b|\w*\\u)`;
const IN_CODE = new RegExp(
  String.raw`\b(?:class|enum|import|interface|type)${SPACE_OR_COMMENT}+${NAME}`,
);
const IN_JSDOC = new RegExp(String.raw`(?:@callback|@typedef|\})[\s*]*${NAME}`);
const BEGINS_AS_MODULE = new RegExp(
  String.raw`^${SPACE_OR_COMMENT}*(?:import\s*(?:type\s*)?[{*"']|export\s+(?!\s|as\b|/))`,
);
const GLOBAL_BLOCK = new RegExp(String.raw`\bglobal${SPACE_OR_COMMENT}*\{|\\u`);

/** Where two files name the type parameters otherwise, each of their declarations may fit by itself. */
export const DIFFERING_PARAMETERS = 2428;

/** True for any file that declares one, and for few others. */
export function mayDeclareLateGlobal(fileName: string, text: string): boolean {
  if (BEGINS_AS_MODULE.test(text) && !GLOBAL_BLOCK.test(text)) return false;
  return IN_CODE.test(text) || (isJavaScript({ fileName }) && IN_JSDOC.test(text));
}

export function declaresMisfitGlobal(source: SourceText): boolean {
  const kinds = codec().enums.SyntaxKind;
  const globalsIn = (block: SyntaxNode | undefined, areGlobal: boolean): SyntaxNode[] =>
    Array.from(block?.statements ?? []).flatMap((node) =>
      node.kind === kinds.ModuleDeclaration
        ? globalsIn(node.body, node.name!.text === "global")
        : areGlobal
          ? [node]
          : [],
    );
  // The outcome is kept for this text, so a module that only the options make counts as a script.
  const { externalModuleIndicator: sign } = source as { externalModuleIndicator?: SyntaxNode };
  return globalsIn(source, sign?.parent !== source).some(({ kind, name, typeParameters = [] }) => {
    const arity = LATE_GLOBALS.get(name?.text ?? "");
    if (arity === undefined || kind === kinds.FunctionDeclaration) return false;
    const isObjectType = kind === kinds.InterfaceDeclaration || kind === kinds.ClassDeclaration;
    return !isObjectType || Array.from(typeParameters).length !== arity;
  });
}
