// What a watch hears of, and what it does when events fail it.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { installed, packageOf } from "../scripts/lib/compilers.mjs";
import { edit } from "./support/editor.js";
import { BROKEN, createProject, eventually, MENDED, remarks, tsconfig } from "./support/project.js";
import { IS_LINUX, IS_WINDOWS } from "./support/system.js";

const reports = ({ stdout }) => stdout.split("\n").slice(0, -1).map(JSON.parse);
const untilCodes = (watch, codes) =>
  eventually(
    () =>
      `${reports(watch)
        .at(-1)
        ?.diagnostics?.map(({ code }) => code)}` === `${codes}`,
  );
const USER = { "src/m.ts": 'import { v } from "lib";\nexport const m: number = v;\n' };
const declares = (type) => `export declare const v: ${type};\n`;

/** Each step is some edits, made at once, and the codes that follow. */
async function play(files, first, steps, env = {}) {
  const project = createProject(files, { env: { REGREEN_WATCH: "events-only", ...env } });
  const watch = project.follow(["check", "--watch", "--json"]);
  await untilCodes(watch, first);
  for (const [edits, codes] of steps) {
    await project.idle();
    for (const edit of [edits].flat()) project.write(edit);
    await untilCodes(watch, codes);
  }
  await project.expectExact();
  return { project, watch };
}

function watchesOf(pid) {
  const infos = fs.readdirSync(`/proc/${pid}/fdinfo`).flatMap((descriptor) => {
    const info = `/proc/${pid}/fdinfo/${descriptor}`;
    return fs.existsSync(info) ? fs.readFileSync(info, "utf8") : [];
  });
  return [...infos.join("").matchAll(/^inotify .* ino:(\w+)/gm)].map(([, ino]) =>
    parseInt(ino, 16),
  );
}

describe("by events alone", () => {
  test("a generator writes into node_modules", async () => {
    const made = "node_modules/.made/client";
    const files = { ...USER, "node_modules/lib/index.d.ts": 'export * from ".made/client/index";' };
    await play(
      files,
      [2305],
      [
        [{ [`${made}/index.d.ts`]: declares("number") }, []],
        [{ [`${made}/index.d.ts`]: declares("string") }, [2322]],
        [{ [made]: null, [`${made}/index.d.ts`]: declares("number") }, []],
      ],
    );
  });

  test("a linked package is built later, and the link is led elsewhere", async () => {
    const files = {
      ...USER,
      "../node_modules/lib": { symlink: "../lib" },
      "../lib/package.json": '{ "name": "lib", "types": "dist/index.d.ts" }',
      "../other/index.d.ts": declares("number"),
    };
    await play(
      files,
      [2307],
      [
        [{ "../lib/dist/index.d.ts": declares("string") }, [2322]],
        [{ "../node_modules/lib": { symlink: "../other" } }, []],
        [{ "../other/index.d.ts": declares("string") }, [2322]],
      ],
    );
  });

  test("a folder is made again with the same files, and then edited", async () => {
    const again = [{ src: null, ...BROKEN }, [2322]];
    await play(BROKEN, [2322], [again, [MENDED, []], again, again, [MENDED, []]]);
  });

  test("a link is led to equal contents, which are then edited", async () => {
    const files = {
      ...BROKEN,
      "../one.ts": BROKEN["src/a.ts"],
      "../far/two.ts": BROKEN["src/a.ts"],
    };
    await play(
      { ...files, "src/a.ts": { symlink: "../../one.ts" } },
      [2322],
      [
        [{ "src/a.ts": { symlink: "../../far/two.ts" } }, [2322]],
        [{ "../far/two.ts": MENDED["src/a.ts"] }, []],
      ],
    );
  });

  // Windows moves no folder in which a process works.
  test.skipIf(IS_WINDOWS)(
    "a project that is moved away is not made again, and is followed once it is back",
    async () => {
      const { project, watch } = await play(BROKEN, [2322], []);
      await project.idle();
      fs.renameSync(project.root, project.path("../away"));
      await eventually(() => reports(watch).at(-1).error);
      await project.idle();
      expect(fs.existsSync(project.root)).toBe(false);
      fs.renameSync(project.path("../away"), project.root);
      project.write(MENDED);
      await untilCodes(watch, []);
    },
  );

  test("a removed node_modules is not made again until someone asks", async () => {
    const { project, watch } = await play(BROKEN, [2322], []);
    await project.idle();
    project.write({ node_modules: null, ...MENDED });
    await untilCodes(watch, []);
    await project.idle();
    expect(fs.existsSync(project.path("node_modules"))).toBe(false);
    await project.expectExact();
    expect(fs.existsSync(project.path("node_modules/.cache/regreen"))).toBe(true);
  });

  test("CHOKIDAR_USEPOLLING changes nothing", async () => {
    await play(BROKEN, [2322], [[MENDED, []]], { CHOKIDAR_USEPOLLING: "1" });
  });

  test("a compiler that regreen cannot use is replaced by one that it can", async () => {
    const { project, watch } = await play({ ...BROKEN, ...installed("5.9") }, [2322], []);
    project.write({ ...installed("4.9"), ...MENDED });
    await eventually(() => reports(watch).at(-1).error?.includes("4.9"));
    await project.idle();
    project.write(installed("6.0"));
    await untilCodes(watch, []);
  });

  test("a file that is written without a pause holds up no other", async () => {
    const { project, watch } = await play(BROKEN, [2322], []);
    project.write(MENDED);
    await eventually(() => {
      project.write({ "src/log.txt": null });
      project.write({ "src/log.txt": "more" });
      return reports(watch).at(-1).counts.errors === 0;
    });
  });
});

const TWO_PROJECTS = {
  ...MENDED,
  "tsconfig.json": tsconfig({ lib: ["es5"] }),
  "test.json": tsconfig({ lib: ["es5"] }, { include: ["test"] }),
  "test/t.ts": "export {};\n",
};
const WRONG = "export const wrong: string = 1;\n";

test("a check with another compiler leaves an editor's paths tracked", async () => {
  const project = createProject(TWO_PROJECTS);
  const editor = await edit(project);
  editor.open("src/a.ts");
  project.write({ "src/c.ts": WRONG });
  await editor.until(() => editor.codes("src/c.ts").length > 0);
  await project.regreen(["check", "-p", "test.json", "--typescript", packageOf("5.9")]);
  await project.idle();
  project.write({ "src/c.ts": "export {};\n" });
  await editor.until(() => editor.codes("src/c.ts").length === 0);
  expect(editor.codes("src/c.ts")).toEqual([]);
});

test("a watch keeps its paths through long typing in another project", async () => {
  const project = createProject(TWO_PROJECTS);
  await project.expectExact(["-p", "test.json"]);
  await project.stop();
  const watch = project.follow(["check", "--watch", "--json", "-p", "test.json"]);
  await untilCodes(watch, []);
  const connection = await project.connect();
  for (let key = 0; key < 1150; key++) {
    await connection.request("setOverlay", { file: project.path("src/b.ts"), text: `// ${key}` });
    await connection.request("check", {});
    // Collecting is background work.
    if (key % 50 === 0) await project.idle();
  }
  connection.close();
  expect(reports(watch)).toHaveLength(1);
  project.write({ "test/new.ts": WRONG });
  await untilCodes(watch, [2322]);
});

test("build --watch writes an output once its obstacle is gone", async () => {
  const project = createProject({
    ...MENDED,
    "tsconfig.json": tsconfig({ rootDir: "src", outDir: "dist" }),
    "dist/a.js/obstacle": "",
  });
  const watch = project.follow(["build", "--watch", "--json"]);
  await untilCodes(watch, [5033]);
  await project.idle();
  project.write({ "dist/a.js": null });
  await untilCodes(watch, []);
  expect(project.read("dist/a.js")).toContain("export const a");
});

// There a watch that is killed leaves its tsc running.
test.skipIf(IS_WINDOWS)(
  "a watch whose outputs are among its inputs is left to tsc, and does not spin",
  async () => {
    const options = { declaration: true, outDir: "dist", rootDir: "." };
    const project = createProject({
      ...MENDED,
      "tsconfig.json": tsconfig(options, { exclude: [] }),
    });
    const watch = project.follow(["build", "--watch"]);
    await eventually(() => watch.stdout.includes("TS5055"));
    expect(remarks(watch)).toEqual([expect.stringContaining("is also one of its inputs")]);
  },
);

test("the timer finds a write of which no watched folder hears", async () => {
  const { project, watch } = await play(BROKEN, [2322], [], { REGREEN_WATCH: "events" });
  project.write({ "../unwatched/keep": "" });
  fs.linkSync(project.path("src/a.ts"), project.path("../unwatched/a.ts"));
  await project.idle();
  project.write({ "../unwatched/a.ts": MENDED["src/a.ts"] });
  await untilCodes(watch, []);
});

test.runIf(IS_LINUX)("folders that are no part of the program cost no watches", async () => {
  const apart = ["docs", "docs/deep", ".git", "node_modules/unused", "src/out/deep", "../beside"];
  const files = {
    ...USER,
    ...Object.fromEntries(apart.map((folder) => [`${folder}/index.ts`, ""])),
    "node_modules/lib/index.d.ts": declares("number"),
    "tsconfig.json": tsconfig({}, { include: ["src"], exclude: ["src/out"] }),
  };
  const { project } = await play(files, [], []);
  const inodes = watchesOf((await project.idle()).pid);
  const isWatched = (folder) => inodes.includes(fs.statSync(project.path(folder)).ino);
  expect(["src", "node_modules/lib", ...apart].filter(isWatched)).toEqual([
    "src",
    "node_modules/lib",
  ]);
});

// The limit is lowered for a user namespace of the test's own.
const FEW_WATCHES = [
  "unshare",
  "-Ur",
  "sh",
  "-c",
  'echo 2 >/proc/sys/user/max_inotify_watches && exec "$@"',
  "sh",
];

test.runIf(spawnSync(FEW_WATCHES[0], [...FEW_WATCHES.slice(1), "true"]).status === 0)(
  "a system that is out of watches is told of once, and polled",
  async () => {
    const project = createProject(BROKEN);
    const watch = project.follow(["check", "--watch", "--json", "--no-daemon"], FEW_WATCHES);
    await eventually(() => remarks(watch).length > 0);
    for (const [edit, codes] of [
      [MENDED, []],
      [BROKEN, [2322]],
    ]) {
      project.write(edit);
      await untilCodes(watch, codes);
    }
    expect(remarks(watch)).toEqual([expect.stringContaining("fs.inotify.max_user_watches")]);
  },
);
