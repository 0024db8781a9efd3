/**
 * Notes which fillers (`filler-cache.ts`) a file makes, and which it may show. `../order.ts` puts the
 * notes of all files together.
 */
import { wordsIn } from "../../../outline/words.js";
import { generatedCode } from "../../emitted-code.js";
import type { FillerForm, OrderNotes } from "../order.js";
import { type Program, ts, type TS } from "./api.js";
import { earlyReadsIn } from "./early-reads.js";
import { type Filler, watchFillers } from "./filler-cache.js";
import { codeOf, formOf } from "./filler-form.js";
import { isWithin } from "./units.js";

/** A quoted name with any other character may be printed with escapes. */
const PRINTED_AS_IT_IS = /^[\w !#-&(-/:-@]*$/;

/** The forms that properties would give to the fillers of their names. */
class Forms extends Map<string, FillerForm> {
  add(form: FillerForm): void {
    this.set(JSON.stringify(form), form);
  }
}

/** For one checker. */
export class Fillers {
  private readonly firsts = new Map<string, { filler: Filler; form: FillerForm }>();
  private readonly byFile = new Map<TS.SourceFile, Forms>();
  /** Made on the way to a type of another file. The checker keeps that type, so any later file may use it. */
  private readonly shared = new Forms();

  /**
   * For before the checker is asked anything.
   * @param current Gives the file that is being checked.
   */
  constructor(
    private readonly program: Program,
    current: () => TS.SourceFile | undefined,
  ) {
    watchFillers(program.getTypeChecker().internals, (own, first) =>
      this.note(own, first, current()),
    );
  }

  /** For a file that has been checked. */
  notesOnCheck(file: TS.SourceFile, shown: readonly TS.Diagnostic[]): OrderNotes {
    if (this.firsts.size === 0) return {};
    const related = shown.flatMap(({ relatedInformation = [] }) => relatedInformation);
    const messages = [...shown, ...related].map(({ messageText }) =>
      ts.flattenDiagnosticMessageText(messageText, " "),
    );
    const firsts = related.length > 0 ? [...this.firsts.values()] : [];
    const declared = firsts.flatMap(({ filler }) => filler.declarations ?? []);
    const isAtFiller = ({ file: other, start = 0 }: TS.DiagnosticRelatedInformation): boolean =>
      declared.some((node) => isWithin(node, start) && node.getSourceFile() === other);
    return {
      ...this.notesOn(file, messages.join("\n")),
      ...((related.some(isAtFiller) || this.readsOneEarly(file)) && { isUncertain: true }),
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
      if (ts.isStringLiteral(key) && !PRINTED_AS_IT_IS.test(name)) return true;
      return text.includes(name) || text.includes(key.getText());
    };
    const shown = text ? [...this.firsts.values()].filter(({ filler }) => isShown(filler)) : [];
    for (const { form } of shown) forms.add(form);
    return {
      ...(forms.size > 0 && { fillers: [...forms.values()] }),
      ...(shown.length > 0 && { shownFillers: shown.map(({ filler }) => codeOf(filler)) }),
    };
  }

  private readsOneEarly(file: TS.SourceFile): boolean {
    const checker = this.program.getTypeChecker();
    return earlyReadsIn(file).some((name) => {
      const first = this.firsts.get(name.text)?.filler;
      const read = first && checker.getSymbolAtLocation(name);
      if (!first || !read || !(read.flags & ts.SymbolFlags.Optional)) return false;
      return (first.declarations ?? []).every((node) => read.declarations?.includes(node));
    });
  }

  private note(own: Filler, first: Filler, current: TS.SourceFile | undefined): void {
    const options = this.program.getCompilerOptions();
    if (!this.firsts.has(first.name))
      this.firsts.set(first.name, { filler: first, form: formOf(first, options) });
    const isLocal = current !== undefined && own.declarations?.[0]?.getSourceFile() === current;
    if (isLocal && !this.byFile.has(current)) this.byFile.set(current, new Forms());
    const forms = isLocal ? this.byFile.get(current)! : this.shared;
    forms.add(formOf(own, options));
    forms.add(this.firsts.get(first.name)!.form);
  }
}
