// What a watch hears of, and what it does when events fail it.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { installed } from "../scripts/lib/compilers.mjs";
import { BROKEN, createProject, eventually, MENDED, remarks, tsconfig } from "./support/project.js";
import { IS_LINUX } from "./support/system.js";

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
