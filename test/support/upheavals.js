// Random things that happen to a project on the disk. Each text is new, and shows in an error.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { filesUnder } from "../../scripts/lib/driver.mjs";
import { tsconfig } from "./project.js";

const FOLDERS = ["src/a", "src/a/deep", "src/b", "src/b/deep/er", "src/c", "src/linked"];
const PACKAGES = ["plain", "@scope/pkg", "stored", "hoisted", "generated", "sibling"];
const config = (options) => tsconfig({ lib: ["es5"], ...options }, { include: ["src"] });
const MAIN = [
  ...PACKAGES.map((name, i) => `import { v as v${i} } from "${name}";\nv${i}.nope;`),
  'import { v as outer } from "../../outer/deep/o";\nouter.nope;\n',
].join("\n");

export const START = {
  "tsconfig.json": '{ "extends": "../config/base.json", "include": ["src"] }',
  "../config/one.json": config(),
  "../config/base.json": { symlink: "one.json" },
  ".gitignore": "node_modules\n",
  "src/main.ts": MAIN,
  "node_modules/generated/package.json": '{ "name": "generated", "types": "index.d.ts" }',
  "node_modules/generated/index.d.ts": 'export * from ".made/client/index";\n',
};

/** Returns a function that makes one change, and gives its name. */
export function upheavalsOf(project, random) {
  let count = 0;
  const source = () => `export const v: "v${++count}" = 0;\n`;
  const types = () => `export declare const v: "v${++count}";\n`;
  const manifest = (name, file = "index.d.ts") => JSON.stringify({ name, types: file });
  const someFile = () => `${random.pick(FOLDERS)}/${random.pick(["x", "y"])}.ts`;
  const exists = (file) => fs.existsSync(project.path(file));
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.invalid", ...args], {
      cwd: project.root,
      encoding: "utf8",
      stdio: "pipe",
    });
  const commits = [];
  const write = (files) => {
    // No folder can be made behind a link that leads nowhere.
    const isBlocked = Object.keys(files).some((file) => file.startsWith("src/linked/"));
    if (isBlocked && !exists("src/linked")) project.write({ "src/linked": null });
    project.write(files);
  };
  const move = (from, to) => {
    project.write({ [to]: null });
    fs.mkdirSync(path.dirname(project.path(to)), { recursive: true });
    fs.renameSync(project.path(from), project.path(to));
  };
  const relink = (link, target) => {
    project.write({ [`${link}.new`]: { symlink: target } });
    if (fs.lstatSync(project.path(link), { throwIfNoEntry: false })?.isDirectory())
      project.write({ [link]: null });
    fs.renameSync(project.path(`${link}.new`), project.path(link));
  };
  const fill = (folder, name) => ({
    [`${folder}/package.json`]: manifest(name),
    [`${folder}/index.d.ts`]: types(),
  });
  const known = (folder) => (exists(folder) ? filesUnder(project.path(folder)) : []);

  const kinds = {
    "a save in place": () => write({ [someFile()]: source() }),
    "a save by rename": () => {
      const file = someFile();
      write({ [`${file}~`]: source() });
      fs.renameSync(project.path(`${file}~`), project.path(file));
    },
    "a file removed": () =>
      write({ [`src/${random.pick(known("src").filter(isOurs)) ?? "none"}`]: null }),
    "a folder removed": () => project.write({ [random.pick(FOLDERS)]: null }),
    "a folder removed and made again": () => {
      const folder = random.pick(FOLDERS.slice(0, -1));
      project.write({ [folder]: null, [`${folder}/x.ts`]: source() });
    },
    "a folder replaced by its own copy": () => {
      const folder = random.pick([
        "src",
        "src/a",
        "../outer",
        "../sibling-1",
        "node_modules/plain",
      ]);
      if (!exists(folder)) return;
      const options = { recursive: true, verbatimSymlinks: true };
      fs.cpSync(project.path(folder), project.path("../copy"), options);
      project.write({ [folder]: null });
      fs.cpSync(project.path("../copy"), project.path(folder), options);
      project.write({ "../copy": null });
    },
    "a folder moved": () => {
      const [from, to] = [0, 1].map(() => random.pick(["src/a", "src/b", "src/c", "../aside"]));
      if (from !== to && exists(from)) move(from, to);
    },
    "a folder's link retargeted": () => relink("src/linked", `../../shared-${random.below(3)}`),
    "a save behind a link": () => write({ [`../shared-${random.below(3)}/x.ts`]: source() }),
    "a file's link retargeted": () => relink("src/alias.ts", `../../single/${random.below(2)}.ts`),
    "a linked file saved": () => write({ [`../single/${random.below(2)}.ts`]: source() }),
    "a file outside saved or removed": () =>
      write(random.below(3) ? { "../outer/deep/o.ts": source() } : { "../outer": null }),
    "an install": () => {
      const name = random.pick(["plain", "@scope/pkg"]);
      write(fill("node_modules/.staging", name));
      move("node_modules/.staging", `node_modules/${name}`);
    },
    "an install through a store": () => {
      const folder = `.store/stored@${count}/node_modules/stored`;
      write(fill(`node_modules/${folder}`, "stored"));
      relink("node_modules/stored", folder);
    },
    "an install above": () =>
      write(
        random.below(3) ? fill("../node_modules/hoisted", "hoisted") : { "../node_modules": null },
      ),
    "a package patched": () =>
      write({ [`node_modules/${random.pick(["plain", "@scope/pkg"])}/index.d.ts`]: types() }),
    "a package removed": () =>
      write({ [`node_modules/${random.pick(PACKAGES.slice(0, 3))}`]: null }),
    "node_modules made anew": () =>
      write({
        node_modules: null,
        ...Object.fromEntries(Object.entries(START).filter(([name]) => name.startsWith("node_"))),
        ...fill("node_modules/plain", "plain"),
      }),
    "a generator's run": () =>
      write({
        ...(random.below(2) && { "node_modules/.made": null }),
        "node_modules/.made/client/index.d.ts": types(),
      }),
    "a package linked": () => {
      const folder = `../sibling-${random.below(2)}`;
      write({ [`${folder}/package.json`]: manifest("sibling", "dist/types/index.d.ts") });
      relink("node_modules/sibling", `../${folder}`);
    },
    "a linked package built or cleaned": () => {
      const dist = `../sibling-${random.below(2)}/dist`;
      write({ [dist]: null, ...(random.below(4) && { [`${dist}/types/index.d.ts`]: types() }) });
    },
    "the configuration's link retargeted": () => {
      const name = random.pick(["one.json", "two.json"]);
      write({ [`../config/${name}`]: config({ noUnusedLocals: random.below(2) === 0 }) });
      write({ "src/unused.ts": "const unused = 1;\nexport {};\n" });
      relink("../config/base.json", name);
    },
    "a git checkout": () => {
      if (commits.length === 0) git("init");
      git("add", "-A");
      git("commit", "--allow-empty", "-m", "state");
      commits.push(git("rev-parse", "HEAD").trim());
      git("checkout", "--detach", random.pick(commits));
    },
  };
  const names = [...Object.keys(kinds), "a save in place", "a save by rename", "a git checkout"];
  return () => {
    const name = random.pick(names);
    kinds[name]();
    return name;
  };
}

const isOurs = (file) => file !== "main.ts";
