/**
 * The non-public members that stand apart from their class, so that an edit to one reaches only the
 * code that can name it. `outline/members.ts` says why that is enough.
 */
import type { Query } from "../../query/define.js";
import { options } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import { memberFacts, type SeparableMember, spelled } from "../project/sources.js";
import type { SurfaceKeys } from "./edges.js";

type MemberSite = SurfaceKeys["member"];

/**
 * By `code`. A member whose name another surface spells may be overridden, or meet its namesake in an
 * intersection, and so stays part of its class.
 */
export const separateMembers: Query<Project, ReadonlyMap<number, MemberSite>> = query({
  name: "separateMembers",
  describe: () => "finding the non-public members that stand apart",
  provide: (cx, project) => {
    const { files } = cx.get(program, project);
    // With this, the type of any optional member may decide which error a mismatch gets.
    const { exactOptionalPropertyTypes } = cx.get(options, project);
    const facts = cx.getAll(memberFacts, files);
    const unique = new Map<number, boolean>();
    for (const { separable } of facts)
      for (const { code } of separable) unique.set(code, !unique.has(code));
    for (const { spelledInSurfaces } of facts)
      for (const code of spelledInSurfaces) unique.delete(code);

    const members = new Map<number, MemberSite>();
    facts.forEach(({ separable }, i) => {
      for (const { code, owner, name } of ofNominalSides(
        separable.filter(
          ({ code, isRequired }) => unique.get(code) && (isRequired || !exactOptionalPropertyTypes),
        ),
      ))
        members.set(code, [files[i]!, owner, name]);
    });
    return members;
  },
});

/** Those of other files whose names this one spells. */
export const spelledMembers: Query<ProjectFile, MemberSite[]> = query({
  name: "spelledMembers",
  describe: ([, file]) => `finding the non-public members that ${file} names`,
  provide: (cx, [project, file]) => {
    const members = cx.get(separateMembers, project);
    const sites = cx.get(spelled, file).map((code) => members.get(code));
    return sites.filter((site): site is MemberSite => site !== undefined && site[0] !== file);
  },
});

/** The instances of a class, and the class itself, each need a required member among those that stand apart. */
function ofNominalSides(members: readonly SeparableMember[]): SeparableMember[] {
  const sideOf = ({ owner, isStatic }: SeparableMember): string => `${isStatic} ${owner}`;
  const nominal = new Set(members.filter(({ isRequired }) => isRequired).map(sideOf));
  return members.filter((member) => nominal.has(sideOf(member)));
}
