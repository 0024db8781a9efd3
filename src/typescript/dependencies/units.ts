/** Whether the type of a member that stands apart may have just one value. See `outline/units.ts`. */
import type { Query } from "../../query/define.js";
import type { Declaration, Lead } from "../outline/model.js";
import { type ProjectFile, query } from "../project/keys.js";
import { entry } from "../project/sources.js";
import { AliasWalk } from "./alias-walk.js";
import { ambientModulesFor } from "./augmentations.js";
import type { Site } from "./edges.js";
import { merges } from "./merges.js";

export const unitMembers: Query<readonly [...ProjectFile, owner: string], string[]> = query({
  name: "unitMembers",
  describe: ([, file, owner]) =>
    `finding the members of ${owner} in ${file} that may have one value`,
  provide: (cx, [project, file, owner]) => {
    const { separableMembers = [] } = cx.get(entry, [file, owner]).declaration ?? {};
    return separableMembers.flatMap(({ name, mayBeUnit }) => {
      const walk = new UnitWalk(cx, project);
      walk.follow(file, mayBeUnit);
      return walk.mayBeUnit ? [name] : [];
    });
  },
});

/** Goes through aliases to wherever a type is written out. All that it cannot see through counts. */
class UnitWalk extends AliasWalk {
  mayBeUnit = false;

  follow(file: string, lead: Lead | undefined): void {
    if (lead === "unknown") this.mayBeUnit = true;
    else if (lead !== undefined) {
      const added = this.cx.get(merges, this.project).augmented.get(file)?.byName;
      this.mayBeUnit ||= lead.globals.some((name) => added?.has(name));
      this.references(file, lead);
    }
  }

  protected atDeclaration([file]: Site, { mayBeUnit }: Declaration, rest: readonly string[]): void {
    this.follow(file, rest.length > 0 ? "unknown" : mayBeUnit);
  }

  protected atGlobal(name: string): void {
    for (const site of this.cx.get(merges, this.project).globals.get(name) ?? [])
      this.declaration(site);
  }

  protected isDeclaredOutside(_file: string, name: string): boolean {
    return this.cx.get(merges, this.project).globals.has(name);
  }

  protected atSpecifier(specifier: string): void {
    this.mayBeUnit ||= ambientModulesFor(this.cx.get(merges, this.project), specifier).length > 0;
  }

  protected atModule(): void {
    this.mayBeUnit = true;
  }

  protected atMissingExport(): void {
    this.mayBeUnit = true;
  }
}
