// The older compilers among the development dependencies, and what is allowed to differ under them.
import fs from "node:fs";
import path from "node:path";
import { repository } from "./projects.mjs";

/** @param version "5.0", "5.9", "6.0" or "4.9"; "7.1" for the bundled one; or a package's folder. */
export function packageOf(version) {
  const name = version === "7.1" ? "typescript" : `typescript-${version}`;
  const folder = path.isAbsolute(version) ? version : path.join(repository, "node_modules", name);
  if (!fs.existsSync(folder)) throw new Error(`TypeScript ${version} is not installed`);
  return folder;
}

/** The files that make this the compiler of all projects in a folder, as an install would. */
export function installed(version, folder = ".") {
  if (process.platform === "win32") {
    // A copy would lack its executable. With none installed, it is the one that is used.
    if (version === "7.1") return {};
    // There npm links no command, but writes a launcher.
    return {
      [`${folder}/node_modules/typescript`]: { copy: packageOf(version) },
      [`${folder}/node_modules/.bin/tsc`]: 'exec node  "$basedir/../typescript/bin/tsc" "$@"\n',
    };
  }
  return {
    [`${folder}/node_modules/typescript`]: { symlink: packageOf(version) },
    [`${folder}/node_modules/.bin/tsc`]: { symlink: "../typescript/bin/tsc" },
  };
}

/**
 * Before 7, the order of a union's members depends on the order in which files were checked. This
 * sorts the members of each union in a text, so that nothing else is forgiven.
 */
export function withSortedUnions(text) {
  const tokens = text.match(/"(?:[^"\\\n]|\\.)*"|=>| \| |[\w$.]+|[^]/g) ?? [];
  let at = 0;
  const isSeparator = (token) => /^([\s,;:=']|=>)$/.test(token);
  const sequence = (closer) => {
    let result = "";
    let members = [""];
    for (; at < tokens.length && tokens[at] !== closer; at++) {
      const token = tokens[at];
      if (token === " | ") {
        members.push("");
      } else if (isSeparator(token) && !(token === " " && members.at(-1) === "typeof")) {
        result += members.toSorted().join(" | ") + token;
        members = [""];
      } else {
        const inner =
          CLOSERS[token] && closes(tokens, at)
            ? (at++, sequence(CLOSERS[token]) + CLOSERS[token])
            : "";
        members[members.length - 1] += token + inner;
      }
    }
    return result + members.toSorted().join(" | ");
  };
  return sequence(undefined);
}

const CLOSERS = Object.assign(Object.create(null), { "(": ")", "[": "]", "{": "}", "<": ">" });

/** Whether the bracket at this place is closed soon. One in an escape sequence or a comparison is not. */
function closes(tokens, at) {
  if (tokens[at - 1] === "\x1b") return false;
  let depth = 0;
  for (const token of tokens.slice(at, at + 2000)) {
    if (token === tokens[at]) depth++;
    else if (token === CLOSERS[tokens[at]] && --depth === 0) return true;
  }
  return false;
}
