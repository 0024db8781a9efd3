/** Finds the parts of an emitted .d.ts that the checker may have written itself. */

const TOKEN = /\/\*[^]*?\*\/ *|\/\/.*|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|[^/"'`{};]+|[^]/y;
/** The text of a template up to its next hole, or to its end. */
const TEMPLATE_TEXT = /(?:\\[^]|\$(?!\{)|[^`$\\])*(\$\{|`|$)/y;
const KEYWORD = /^\s*(?:(?:export|default|declare|abstract) )*(\w+) /;
const KEY_OF_MEMBER = /^ {4}(?:\w+ )*\[[\w$.]+\]/gm;

/** The compiler copies a TypeScript file's interfaces, its aliases and the keys of its classes as they are. */
export function generatedCode(file: string, text: string): string {
  const statements = statementsIn(text);
  if (!/\.[cm]?tsx?$/.test(file)) return statements.join("");
  const generated = statements.map((statement) => {
    const keyword = KEYWORD.exec(statement)?.[1];
    if (keyword === "interface" || keyword === "type") return "";
    return keyword === "class" ? statement.replace(KEY_OF_MEMBER, "") : statement;
  });
  return generated.join("");
}

/** Without comments, and with every string emptied. A statement may come in several pieces. */
function statementsIn(text: string): string[] {
  const statements: string[] = [];
  const open: ("brace" | "hole")[] = [];
  let current = "";
  for (let at = 0; at < text.length;) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)![0];
    at += token.length;
    if (token.startsWith("/*") || token.startsWith("//")) continue;
    if (token === "{") open.push("brace");
    if (token === "`" || (token === "}" && open.pop() === "hole")) {
      TEMPLATE_TEXT.lastIndex = at;
      const [skipped = "", end] = TEMPLATE_TEXT.exec(text) ?? [];
      at += skipped.length;
      if (end === "${") open.push("hole");
      current += '""';
      continue;
    }
    current += token.startsWith('"') || token.startsWith("'") ? '""' : token;
    if (open.length > 0) continue;
    if (token === ";" || (token === "}" && KEYWORD.exec(current)?.[1] !== "type")) {
      statements.push(current);
      current = "";
    }
  }
  return [...statements, current];
}
