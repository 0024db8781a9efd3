/**
 * The non-public members that stand apart from their class, so that an edit to one reaches only the
 * code that can name it. `outline/members.ts` says why that is enough.
 */
import type { Query } from "../../query/define.js";
import { options } from "../project/config.js";
import { type Project, type ProjectFile, query } from "../project/keys.js";
import { program } from "../project/program.js";
import {
  memberFacts,
  type SeparableMember,
  spelled,
  spelledInSurfaces,
} from "../project/sources.js";
import type { SurfaceKeys } from "./edges.js";

type MemberSite = SurfaceKeys["member"];

/** The codes of the separable members that have no namesake among the others. */
export const uniqueMembers: Query<Project, ReadonlySet<number>> = query({
  name: "uniqueMembers",
  describe: () => "finding the non-public members whose names are their own",
  provide: (cx, project) => {
    const isUnique = new Map<number, boolean>();
    for (const members of cx.getAll(memberFacts, cx.get(program, project).files))
      for (const { code } of members) isUnique.set(code, !isUnique.has(code));
    return new Set([...isUnique.keys()].filter((code) => isUnique.get(code)));
  },
});

/** Those that a file's surfaces spell. It keeps most changes of a surface from the program's index. */
export const exposedMembers: Query<ProjectFile, number[]> = query({
  name: "exposedMembers",
  describe: ([, file]) => `finding the non-public members that the surfaces of ${file} name`,
  eager: true,
  provide: (cx, [project, file]) => {
    const unique = cx.get(uniqueMembers, project);
    return cx.get(spelledInSurfaces, file).filter((code) => unique.has(code));
  },
});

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
    const unique = cx.get(uniqueMembers, project);
    const exposed = new Set(
      cx
        .getAll(
          exposedMembers,
          files.map((file) => [project, file] as const),
        )
        .flat(),
    );

    const members = new Map<number, MemberSite>();
    cx.getAll(memberFacts, files).forEach((separable, i) => {
      const apart = separable.filter(
        ({ code, isRequired }) =>
          unique.has(code) && !exposed.has(code) && (isRequired || !exactOptionalPropertyTypes),
      );
      for (const { code, owner, name } of ofNominalSides(apart))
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
