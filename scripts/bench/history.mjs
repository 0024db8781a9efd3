// A project's own git history, a commit at a time, beside its own `tsc --incremental`.
import path from "node:path";
import { FolderCopy } from "../lib/folders.mjs";
import { Contest, INCREMENTAL } from "./contest.mjs";
import { discard, heading, report } from "./measure.mjs";

/** A commit that rechecks this share of the files counts as rechecking the whole project. */
const WHOLE = 0.9;

export async function benchmarkHistory(folder, count) {
  const [ours, incremental] = [0, 1].map(() => new FolderCopy(folder));
  const contest = new Contest(ours, incremental);
  try {
    const [first, ...commits] = ours.commits(count);
    if (commits.length < count)
      throw new Error(`${folder} has only ${commits.length} commits after its first`);
    await contest.round(ours.editBetween("HEAD", first));
    const { typescript, filesChecked } = await ours.status();
    let all = await filesToCheck(ours);
    console.log(`\n### ${path.basename(folder)}, TypeScript ${typescript}, ${count} commits\n`);
    console.log(`| commit | paths changed | files rechecked | regreen | ${INCREMENTAL} |`);
    console.log("|---|---|---|---|---|");

    const total = { files: 0, whole: 0, mine: 0, theirs: 0 };
    for (const [i, commit] of commits.entries()) {
      const edit = ours.editBetween(commits[i - 1] ?? first, commit);
      const [mine, theirs] = await contest.round(edit);
      const files = (await ours.status()).filesChecked - filesChecked - total.files;
      const cells = [Object.keys(edit).length, files, milliseconds(mine), milliseconds(theirs)];
      console.log(`| ${commit.slice(0, 10)} | ${cells.join(" | ")} |`);
      // The graph has no files for as long as the project is checked in one piece.
      all ||= await filesToCheck(ours);
      total.files += files;
      total.whole += Number(files > 0 && files >= WHOLE * all);
      total.mine += mine;
      total.theirs += theirs;
    }
    heading(`${path.basename(folder)}, in total`);
    report(`${count} commits, every answer the same`, total.mine, INCREMENTAL, total.theirs);
    console.log(
      `\n${total.files} files were rechecked. ${total.whole} commits rechecked ${WHOLE * 100}% or more of the project's ${all} files.`,
    );
  } finally {
    await discard(ours, incremental);
  }
}

/** Declaration files are left out: under `skipLibCheck` no edit to a source rechecks them. */
async function filesToCheck(project) {
  const { nodes } = await project.request("graph", { filter: "check" });
  const files = nodes.filter(({ query }) => query === "check").map(({ key }) => JSON.parse(key)[1]);
  return files.filter((file) => !/\.d\.[cm]?ts$|\.json$/.test(file)).length;
}

function milliseconds(time) {
  return `${Math.round(time).toLocaleString("en")} ms`;
}
