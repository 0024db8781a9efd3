/** Whether `ns.f()` may look at `ns`, which it is handed as `this`. See `outline/receivers.ts`. */
import type { Query } from "../../query/define.js";
import type { Declaration } from "../outline/model.js";
import { type ProjectFile, query } from "../project/keys.js";
import { AliasWalk } from "./alias-walk.js";
import { ambientModulesFor } from "./augmentations.js";
import type { Site } from "./edges.js";
import { addedExports, merges } from "./merges.js";

export const mayTakeReceiver: Query<readonly [...ProjectFile, name: string], boolean> = query({
  name: "mayTakeReceiver",
  describe: ([, file, name]) => `finding whether a call of ${name} in ${file} looks at this`,
  provide: (cx, [project, file, name]) => {
    const walk = new SignatureWalk(cx, project);
    walk.export(file, [name]);
    return walk.mayTakeReceiver;
  },
});

/** Goes to wherever a value's call signatures are written. All that it cannot see through counts. */
class SignatureWalk extends AliasWalk {
  mayTakeReceiver = false;

  protected atDeclaration(
    [file, name]: Site,
    { takesReceiver }: Declaration,
    rest: readonly string[],
  ): void {
    const augmented = this.cx.get(merges, this.project).augmented.get(file);
    if (takesReceiver === "unknown" || rest.length > 0 || augmented?.byDeclaration.has(name))
      this.mayTakeReceiver = true;
    else if (takesReceiver !== undefined) {
      this.mayTakeReceiver ||= takesReceiver.globals.some((other) => augmented?.byName.has(other));
      this.references(file, takesReceiver);
    }
  }

  protected atModule(): void {
    this.mayTakeReceiver = true;
  }

  protected atSpecifier(specifier: string): void {
    this.mayTakeReceiver ||=
      ambientModulesFor(this.cx.get(merges, this.project), specifier).length > 0;
  }

  /** What it is may be said by any file that is opaque, and by a member of a global namespace. */
  protected atGlobal(): void {
    this.mayTakeReceiver = true;
  }

  protected isDeclaredOutside(file: string, name: string): boolean {
    const { globals, augmented } = this.cx.get(merges, this.project);
    return globals.has(name) || augmented.get(file)?.byName.has(name) === true;
  }

  /** Every `await` of a module looks for a `then`, and nearly none finds one. */
  protected atMissingExport(_file: string, name: string): void {
    this.mayTakeReceiver ||= name !== "then" || this.cx.get(addedExports, this.project).has(name);
  }
}
