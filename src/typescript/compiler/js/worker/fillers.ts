/**
 * Notes which fillers (`filler-cache.ts`) a file makes, and which it may show. `../order.ts` puts the
 * notes of all files together.
 */
import { nameCode } from "../../../outline/model.js";
import { wordsIn } from "../../../outline/words.js";
import { generatedCode } from "../../emitted-code.js";
import { type FillerForm, type OrderNotes, PLAIN_FILLER } from "../order.js";
import { type Program, ts, type TS } from "./api.js";
import { keyOf } from "./files.js";
import { type Filler, onFiller } from "./filler-cache.js";

const READONLY = 8;
/** Most files have none, and this tells so much sooner than the whole pattern. */
const END_OF_FILLER = /\?\s*:\s*(?:undefined|never)\b/;
const WRITTEN_LIKE_FILLER =
  /(?:[\w$]+|"[^"\n]*"|'[^'\n]*'|\[[\w$.]+\])\?\s*:\s*(?:undefined|never)\b/g;

/** The forms that properties would give to the fillers of their names. */
class Forms extends Map<string, FillerForm> {
  add(form: FillerForm): void {
    this.set(JSON.stringify(form), form);
  }
}

/** For one checker. */
export class Fillers {
  private readonly firsts = new Map<string, Filler>();
  private readonly byFile = new Map<TS.SourceFile, Forms>();
  /** Made on the way to a type of another file. The checker keeps that type, so any later file may use it. */
  private readonly shared = new Forms();
  private current: TS.SourceFile | undefined;

  constructor(private readonly program: Program) {}

  /** For before the checker is asked anything. */
  start(): void {
    onFiller(this.program.getTypeChecker(), this.note);
  }

  /** @param file The one that `work` checks. */
  during<T>(file: TS.SourceFile, work: () => T): T {
    this.current = file;
    try {
      return work();
    } finally {
      this.current = undefined;
    }
  }

  /** For a file that has been checked. Its own text counts where a type may be compared with a filler. */
  notesOnCheck(file: TS.SourceFile, shown: readonly TS.Diagnostic[]): OrderNotes {
    if (this.firsts.size === 0) return {};
    const related = shown.flatMap(({ relatedInformation = [] }) => relatedInformation);
    const messages = [...shown, ...related].map(({ messageText }) =>
      ts.flattenDiagnosticMessageText(messageText, " "),
    );
    const written = (END_OF_FILLER.test(file.text) && file.text.match(WRITTEN_LIKE_FILLER)) || [];
    const isAtFiller = ({ file: other, start = 0 }: TS.DiagnosticRelatedInformation): boolean =>
      [...this.firsts.values()]
        .flatMap(({ declarations = [] }) => declarations)
        .some((node) => node.pos <= start && start < node.end && node.getSourceFile() === other);
    return {
      ...this.notesOn(file, [...messages, ...written, ...this.assignedIn(file)].join("\n")),
      ...(related.some(isAtFiller) && { isUncertain: true }),
    };
  }

  /** @param printed The file's declarations. */
  notesOnEmit(file: TS.SourceFile, printed: string): OrderNotes {
    if (this.firsts.size === 0) return {};
    return this.notesOn(file, printed, generatedCode(file.fileName, printed));
  }

  /**
   * @param text What the result may show of properties.
   * @param code The part of it in which a plain name counts.
   */
  private notesOn(file: TS.SourceFile, text: string, code: string = text): OrderNotes {
    const forms = new Forms([...this.shared, ...(this.byFile.get(file) ?? [])]);
    const words = new Set(wordsIn(code));
    const isShown = ({ name, declarations: [node] = [] }: Filler): boolean => {
      const key = node && ts.getNameOfDeclaration(node);
      if (words.has(name) || key === undefined || ts.isIdentifier(key)) return words.has(name);
      return text.includes(name) || text.includes(key.getText());
    };
    const shown = text ? [...this.firsts.values()].filter(isShown) : [];
    for (const first of shown) forms.add(this.formOf(first));
    return {
      ...(forms.size > 0 && { fillers: [...forms.values()] }),
      ...(shown.length > 0 && { shownFillers: shown.map(({ name }) => nameCode(name)) }),
    };
  }

  private readonly note = (own: Filler, first: Filler): void => {
    this.firsts.set(first.name, first);
    const { current } = this;
    const isLocal = current !== undefined && own.declarations?.[0]?.getSourceFile() === current;
    if (isLocal && !this.byFile.has(current)) this.byFile.set(current, new Forms());
    const forms = isLocal ? this.byFile.get(current)! : this.shared;
    for (const filler of [own, first]) forms.add(this.formOf(filler));
  };

  private formOf({ name, flags, links, declarations: [node] = [] }: Filler): FillerForm {
    const key = node && ts.getNameOfDeclaration(node);
    const { fileName, text } = node?.getSourceFile() ?? { fileName: "", text: "" };
    // Its comment, its modifiers and its name, as they may be printed.
    const head = key ? text.slice(node.pos, key.end).replace(/^(\s|\/\/.*)+/, "") : name;
    const isPlain =
      head === name && !(links.checkFlags & READONLY) && !(flags & ts.SymbolFlags.Method);
    const place = this.program.getCompilerOptions().stableTypeOrdering && [
      keyOf(fileName),
      node?.pos,
    ];
    const { EnumLike, NumberLiteral } = ts.TypeFlags;
    const isOtherKey =
      key?.kind === ts.SyntaxKind.NumericLiteral ||
      (links.nameType?.flags ?? 0) & (EnumLike | NumberLiteral);
    return [
      nameCode(name),
      isPlain && !place ? PLAIN_FILLER : nameCode(`${[head, flags, links.checkFlags, place]}`),
      isOtherKey ? nameCode(links.nameType?.symbol?.name ?? "a number") : PLAIN_FILLER,
    ];
  }

  /** Every property that is derived from a filler has its declaration. */
  private assignedIn(file: TS.SourceFile): string[] {
    const checker = this.program.getTypeChecker();
    const names: string[] = [];
    const note = (symbol: TS.Symbol | undefined): void => {
      const [node] = (symbol && this.firsts.get(symbol.name)?.declarations) ?? [];
      if (node && symbol!.declarations?.includes(node)) names.push(symbol!.name);
    };
    const visit = (node: TS.Node): void => {
      if (isWrittenAccess(node)) {
        if (ts.isElementAccessExpression(node)) {
          const key = checker.getTypeAtLocation(node.argumentExpression);
          for (const one of key.isUnion() ? key.types : [key])
            if (one.isLiteral() && this.firsts.has(String(one.value)))
              note(checker.getTypeAtLocation(node.expression).getProperty(String(one.value)));
        } else if (this.firsts.has(node.name.text)) note(checker.getSymbolAtLocation(node.name));
      }
      ts.forEachChild(node, visit);
    };
    if (!file.isDeclarationFile) visit(file);
    return names;
  }
}

function isWrittenAccess(node: TS.Node): node is TS.AccessExpression {
  return (
    (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) &&
    (ts.isAssignmentTarget(node) || ts.isDeleteTarget(node))
  );
}
