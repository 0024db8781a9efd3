/**
 * The non-public members that stand apart from their class, so that an edit to one reaches only the
 * code that can name it. `outline/members.ts` says why that is enough.
 */
import type { Context, Query } from "../../query/define.js";
import { Checker } from "../compiler/checker.js";
import { isDefaultLibrary } from "../compiler/portable.js";
import { nameCode } from "../outline/model.js";
import { options } from "../project/config.js";
import { isLibrary, type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import {
  exported,
  type MemberFacts,
  memberFacts,
  type SeparableMember,
  spelled,
} from "../project/sources.js";
import type { SurfaceKeys } from "./edges.js";
import { madeMembers } from "./made-names.js";

type MemberSite = SurfaceKeys["member"];

export interface SeparateMembers {
  readonly byCode: ReadonlyMap<number, readonly MemberSite[]>;
  /**
   * The codes that other members have too. That a class has such a private member decides what it fits, and
   * what is left of an intersection with it. Only the member's type stands apart.
   */
  readonly common: ReadonlySet<number>;
  /** Some code can make any name, and depends on no member for that: the names that it made count instead. */
  readonly areNamesObserved: boolean;
}

export const separateMembers: Query<Project, SeparateMembers> = query({
  name: "separateMembers",
  describe: () => "finding the non-public members that stand apart",
  // Most edits to a class change what it reads, and every surface rests on it.
  shields: true,
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    const facts = cx.getAll(memberFacts, files);
    const names = new Namesakes(facts);
    const { exactOptionalPropertyTypes, keyofStringsOnly } = cx.get(options, project);
    const canObserve = cx.service(Checker).compiler.madeNames !== undefined && !keyofStringsOnly;
    const having = (trait: "makesAnyName" | "hasKeyOf"): string[] =>
      files.filter((file, i) => facts[i]![trait] && !isDefaultLibrary(file));
    const makers = having("makesAnyName");
    const hasKeyOf = having("hasKeyOf").length > 0;
    const areNamesObserved = canObserve && makers.length > 0;
    // Nearly all files reach a library's types, and would depend on every member and all that it names.
    const isAnyApart = canObserve || !makers.some(isLibrary);

    const byCode = new Map<number, MemberSite[]>();
    for (const [i, file] of isAnyApart ? files.entries() : []) {
      const mayBeMade = (code: number): boolean => !canObserve || isMade(cx, [project, file], code);
      const isApart = ({ code, isProtected, isRequired, isStatic }: SeparableMember): boolean =>
        // Another surface may infer from it, or have its name as a key.
        !names.spelled.has(code) &&
        // A namesake may override it, or make it public in an intersection.
        !(isProtected && names.isCommon(code)) &&
        !(hasKeyOf && names.declared.has(code) && mayBeMade(code)) &&
        !(areNamesObserved && (isStatic || mayBeMade(code))) &&
        // With this option, the type of any optional member may decide which error a mismatch gets.
        (isRequired || !exactOptionalPropertyTypes);
      for (const { code, owner, name } of ofNominalSides(facts[i]!.separable.filter(isApart)))
        byCode.set(code, [...(byCode.get(code) ?? []), [file, owner, name]]);
    }
    const common = new Set([...byCode.keys()].filter((code) => names.isCommon(code)));
    return { byCode, common, areNamesObserved };
  },
});

/** Those of other files whose names this one spells. */
export const spelledMembers: Query<ProjectFile, MemberSite[]> = query({
  name: "spelledMembers",
  describe: ([, file]) => `finding the non-public members that ${file} names`,
  provide: (cx, [project, file]) => {
    const { byCode } = cx.get(separateMembers, project);
    const sites = cx.get(spelled, file).flatMap((code) => byCode.get(code) ?? []);
    return sites.filter(([other]) => other !== file);
  },
});

/** Those that are named like one of a module's exports. */
export const exportedNamesakes: Query<ProjectFile, MemberSite[]> = query({
  name: "exportedNamesakes",
  describe: ([, file]) => `finding the non-public members that are named like an export of ${file}`,
  provide: (cx, [project, file]) => {
    const { byCode } = cx.get(separateMembers, project);
    return cx.get(exported, file).names.flatMap((name) => byCode.get(nameCode(name)) ?? []);
  },
});

export interface OwnMembers extends Pick<SeparateMembers, "areNamesObserved"> {
  /** Those of a file's separable members that must stay part of their class, as `Owner.name`. */
  readonly sharedMembers: readonly string[];
  /** See `SeparateMembers`. */
  readonly commonMembers: readonly number[];
}

export const ownMembers: Query<ProjectFile, OwnMembers> = query({
  name: "ownMembers",
  describe: ([, file]) => `finding which non-public members of ${file} stand apart`,
  provide: (cx, [project, file]) => {
    const { separable } = cx.get(memberFacts, file);
    const { byCode, common, areNamesObserved } = cx.get(separateMembers, project);
    const isApart = ({ code, owner }: SeparableMember): boolean =>
      byCode.get(code)?.some((site) => site[0] === file && site[1] === owner) === true;
    return {
      sharedMembers: separable
        .filter((one) => !isApart(one))
        .map((one) => `${one.owner}.${one.name}`),
      commonMembers: separable.map(({ code }) => code).filter((code) => common.has(code)),
      areNamesObserved,
    };
  },
});

/** What else in the program has the name of a separable member. */
class Namesakes {
  readonly spelled = new Set<number>();
  readonly declared = new Set<number>();
  private readonly counts = new Map<number, number>();

  constructor(facts: readonly MemberFacts[]) {
    const { counts } = this;
    for (const { separable } of facts)
      for (const { code } of separable) counts.set(code, (counts.get(code) ?? 0) + 1);
    const declared = facts.some((one) => one.mayNameAnyMemberForJsx) ? this.spelled : this.declared;
    for (const { separable, spelledInSurfaces, declaredInSurfaces } of facts) {
      // See `outline/namesakes.ts`.
      for (const { code, mayBeUnit } of separable)
        if (mayBeUnit && counts.get(code)! > 1) this.spelled.add(code);
      for (const code of spelledInSurfaces) if (counts.has(code)) this.spelled.add(code);
      for (const code of declaredInSurfaces) if (counts.has(code)) declared.add(code);
    }
  }

  isCommon(code: number): boolean {
    return this.declared.has(code) || this.counts.get(code)! > 1;
  }
}

function isMade(cx: Context, key: ProjectFile, code: number): boolean {
  return cx.get(madeMembers, key).includes(code);
}

/** The instances of a class, and the class itself, each need a required member among those that stand apart. */
function ofNominalSides(members: readonly SeparableMember[]): SeparableMember[] {
  const sideOf = ({ owner, isStatic }: SeparableMember): string => `${isStatic} ${owner}`;
  const nominal = new Set(members.filter(({ isRequired }) => isRequired).map(sideOf));
  return members.filter((member) => nominal.has(sideOf(member)));
}
