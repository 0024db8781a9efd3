/** The code that one contrary checker must look at again, because it may come to another answer there. */
import type { InferredType, Output, TypeQuestion } from "../../program.js";
import type { Program, SourceFile, TS } from "./api.js";
import type { ContraryChecker } from "./contrary-checker.js";
import { gistOfError, gistOfOutputs } from "./gist.js";
import { Leaks } from "./leaks.js";
import { isMiss } from "./missed-names.js";
import { isWithin, unitOf } from "./units.js";

export interface Place {
  /** Undefined if the outcome is kept in a type, for all code that uses that. */
  readonly node: TS.Node | undefined;
  /** The one that was being checked. */
  readonly file: SourceFile | undefined;
}

export class Doubts {
  /** For gists: no two types that the checkers may choose between differ in the order of their members. */
  sortsMembers = true;
  private readonly units = new Map<TS.SourceFile, Set<TS.Node>>();
  private readonly usesOfLeaks: Place[] = [];
  private readonly leaks: Leaks;

  /** @param here Gives where the checker is, unless it is only working for us. */
  constructor(
    private readonly program: Program,
    private readonly contrary: ContraryChecker,
    here: () => Place | undefined,
  ) {
    this.leaks = new Leaks(program, contrary, () => {
      const place = here();
      if (place) this.usesOfLeaks.push(place);
    });
  }

  add({ node, file }: Place): void {
    if (node === undefined) {
      this.leaks.isWide = true;
      return;
    }
    const source = node.getSourceFile();
    this.units.set(source, (this.units.get(source) ?? new Set()).add(unitOf(node)));
    this.leaks.follow(node, file);
  }

  addErrorsOf(file: SourceFile | undefined): void {
    if (file) this.units.set(file, new Set([file]));
  }

  /** Adds the uses of all leaks so far, and those that these lead to in the file. */
  followLeaks(file: SourceFile | undefined): void {
    for (const place of this.usesOfLeaks.splice(0)) this.add(place);
    for (let known = -1; file && known < this.leaks.count;) {
      known = this.leaks.count;
      for (const node of this.leaks.earlyUsesIn(file)) this.add({ node, file });
    }
  }

  /** @param worded The units whose errors may be worded otherwise, even if nothing in them is in doubt. */
  differsInErrors(file: SourceFile, worded: readonly TS.Node[]): boolean {
    const units = this.leaks.mayBeIn(file) ? [file] : [...(this.units.get(file) ?? []), ...worded];
    if (units.length === 0) return false;
    // No choice of types decides these, but what else has been checked does.
    const isAboutName = (error: TS.Diagnostic): boolean =>
      !!error.reportsUnnecessary || isMiss(error);
    const counts = (error: TS.Diagnostic): boolean =>
      !isAboutName(error) && units.some((unit) => isWithin(unit, error.start ?? 0));
    const [own, other] = [
      this.program.getSemanticDiagnostics(file),
      this.contrary.errorsIn(file, units),
    ].map((errors) =>
      String(errors.filter(counts).map((error) => gistOfError(error, this.sortsMembers))),
    );
    return own !== other;
  }

  differsInDeclarations(file: SourceFile, outputs: readonly Output[], isWorded: boolean): boolean {
    if (outputs.length === 0 || !(isWorded || this.has(file))) return false;
    const [own, other] = [outputs, this.contrary.declarationsOf(file)].map((texts) =>
      gistOfOutputs(texts, this.sortsMembers),
    );
    return own !== other;
  }

  async differsInFingerprint(
    file: SourceFile | undefined,
    question: TypeQuestion,
    type: InferredType,
  ): Promise<boolean> {
    if ("unlisted" in type || !this.leaks.mayBeIn(file)) return false;
    const other = await this.contrary.fingerprintOf(question);
    return "unlisted" in other || other.hash !== type.hash;
  }

  has(file: SourceFile): boolean {
    return this.leaks.isWide || this.units.has(file);
  }
}
