/** Says why a change reached other files, for `regreen explain`. */
import type { QueryEngine } from "../query/engine.js";
import { isDeclarationFile } from "./compiler/portable.js";
import { assumedType } from "./dependencies/assumed-types.js";
import { filePosition } from "./dependencies/positions.js";
import { quotedFile } from "./dependencies/quoted-types.js";
import { quoted } from "./dependencies/quoting.js";
import {
  declarationSurface,
  globalSurface,
  memberSurface,
  moduleSurface,
} from "./dependencies/surfaces.js";
import { inferredPartsOf } from "./outline/model.js";
import { environment, options } from "./project/config.js";
import { type Project, projectParts } from "./project/keys.js";
import { program } from "./project/program.js";
import { outline } from "./project/sources.js";
import { lacksGlobals } from "./stages/missing-globals.js";

interface Step {
  readonly query: string;
  readonly key: unknown;
}

/** The first surface on the way is the one that has changed. */
export function causeOf(engine: QueryEngine, chain: readonly Step[]): string | undefined {
  for (const [i, { query, key }] of chain.entries()) {
    const [project, ...parts] = [key].flat() as [Project, ...string[]];
    switch (query) {
      case environment.name:
        if (key !== "compiler") break;
        return "Nothing was cached for this compiler, so every file was checked.";
      case options.name:
        return "The compiler's options changed, and they bear on every file.";
      case filePosition.name:
        return `A change of imports moved ${parts[0]} within the program, whose order sorts the members of unions. These files can reach its types.`;
      case quoted.name:
      case quotedFile.name:
        return `The errors or the declarations of these files may quote ${parts.at(-1)}, which changed. Fewer standing errors would narrow this.`;
      case declarationSurface.name: {
        const isInferred = chain.slice(0, i).some((step) => step.query === assumedType.name);
        return ofDeclaration(engine, [project, parts[1]!, parts[2]!], isInferred);
      }
      case memberSurface.name:
        return `The non-public member ${parts[2]} of ${parts[1]} in ${parts[0]} changed, and these files may name it.`;
      case moduleSurface.name:
        return ofModule(engine, parts[1]!);
      case globalSurface.name:
        return `The declarations of the global ${parts[1]} changed. An export of a module would reach only its importers.`;
    }
    const reason = query === outline.name && engine.get(outline, key as string).opaqueBecause;
    if (reason) return ofOpaque(key as string, reason);
  }
  return undefined;
}

export function describeWholeCheck(
  engine: QueryEngine,
  project: Project,
): { files: string[]; cause: string } {
  const facts = engine.peek(program, project);
  const reason = facts?.twin
    ? `${facts.twin} is also spelled in another case. One spelling would end this`
    : facts?.needsWholeProgram
      ? "it has an error that no file owns, or an option such as outFile"
      : engine.peek(lacksGlobals, project)
        ? "its syntax needs a global type that its libraries lack. A newer lib would end this"
        : "some of its errors depend on the order of its files. The daemon's log names the files that have them";
  return {
    files: facts?.files.filter((file) => !isDeclarationFile(file)) ?? [],
    cause: `${projectParts(project).configFile} was checked in one piece, because ${reason}.`,
  };
}

function ofDeclaration(
  engine: QueryEngine,
  [project, file, name]: readonly [Project, file: string, name: string],
  isInferred: boolean,
): string {
  const declaration = engine.get(outline, file).declarations.get(name);
  const subject = `${name} in ${file}`;
  if (declaration === undefined) return `${subject} was removed.`;
  if (declaration.kinds.includes("statement") && !declaration.within)
    return `A statement or an assignment at the top of ${file} changed (${name}), and it may narrow an export. Written types on the exports below it would narrow this.`;
  const advice =
    declaration.kinds.includes("variable") && !declaration.function
      ? "A written type"
      : "A return type";
  if (isInferred)
    return `The inferred type of ${subject} changed. ${advice} would keep edits to its code in that file.`;
  const [unlisted] = inferredPartsOf(declaration).flatMap((part) => {
    const type = engine.peek(assumedType, [project, file, name, part.member ?? ""]);
    return type && "unlisted" in type ? [type.unlisted] : [];
  });
  return unlisted === undefined
    ? `The declaration of ${subject} changed, and these files use it, directly or through other types. Only a smaller type in their signatures would narrow this.`
    : `The declaration of ${subject} changed, or its code did: its inferred type has ${unlisted}, and so cannot be compared. ${advice} would keep edits to its code in that file.`;
}

function ofModule(engine: QueryEngine, file: string): string {
  const { opaqueBecause } = engine.get(outline, file);
  return opaqueBecause
    ? ofOpaque(file, opaqueBecause)
    : `The exports of ${file} changed, and these files take it as a whole, as a namespace that is passed on does. Named imports would narrow this.`;
}

function ofOpaque(file: string, reason: string): string {
  return `${file} stands for its whole text, because it has ${reason}. Without that, an edit would reach only the users of what it changes.`;
}
