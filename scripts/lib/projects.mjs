// The real projects that the benchmark and the fuzzer work on. They are downloaded from npm into
// an ignored folder, and laid out again for each run.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const repository = path.resolve(import.meta.dirname, "../..");
const downloads = path.join(repository, ".bench/downloads");

/** typeorm has the same sources again there. */
const SECOND_BUILD = "browser/";

const common = { strict: true, skipLibCheck: true, target: "es2022", lib: ["esnext", "dom"] };
const bundler = { module: "esnext", moduleResolution: "bundler", types: [] };

export const projects = {
  rxjs: {
    package: "rxjs",
    version: "7.8.2",
    releases: ["7.5.7", "7.8.2"],
    options: { ...common, ...bundler },
  },
  effect: {
    package: "effect",
    version: "3.19.14",
    releases: ["3.19.5", "3.22.6"],
    type: "module",
    dependencies: ["fast-check@3.23.2", "@standard-schema/spec@1.0.0", "@types/node@20.19.0"],
    options: {
      ...common,
      module: "nodenext",
      exactOptionalPropertyTypes: true,
      types: ["node"],
      lib: ["es2022", "dom"],
    },
  },
  typeorm: {
    package: "typeorm",
    version: "0.3.20",
    fromSourceMaps: true,
    dependencies: ["typeorm@0.3.20", "@types/node@20.19.0"],
    options: {
      ...common,
      ...bundler,
      types: ["node"],
      lib: ["es2022"],
      experimentalDecorators: true,
      strictPropertyInitialization: false,
      useUnknownInCatchVariables: false,
      useDefineForClassFields: false,
    },
  },
  babylon: {
    package: "@babylonjs/core",
    version: "9.37.1",
    releases: ["9.33.0", "9.37.1"],
    fromSourceMaps: true,
    options: {
      ...common,
      ...bundler,
      paths: { "core/*": ["./src/*"] },
      strictFunctionTypes: false,
      strictPropertyInitialization: false,
      useUnknownInCatchVariables: false,
      useDefineForClassFields: false,
    },
  },
};

/** Writes a release of a project into a new temporary folder, away from our own node_modules. */
export function layOut(name, version = projects[name].version, options = {}) {
  const project = projects[name];
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `regreen-${name}-`)));
  writeFiles(root, {
    ...Object.fromEntries(sourcesOf(name, version)),
    "package.json": JSON.stringify({ name: `${name}-sources`, type: project.type }),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { ...project.options, ...options },
      include: ["src"],
    }),
  });
  if (project.dependencies) {
    const installed = once(`${name}-dependencies`, (folder) => {
      fs.writeFileSync(path.join(folder, "package.json"), "{}");
      npm(["install", "--ignore-scripts", ...project.dependencies], folder);
    });
    fs.cpSync(path.join(installed, "node_modules"), path.join(root, "node_modules"), {
      recursive: true,
    });
  }
  return root;
}

/** The TypeScript sources of one release, by their path in the project. */
export function sourcesOf(name, version) {
  const project = projects[name];
  const folder = once(`${name}-${version}`, (target) => {
    const tarball = npm(["pack", "--silent", `${project.package}@${version}`], target).trim();
    execFileSync("tar", ["xzf", tarball], { cwd: target });
    const unpacked = path.join(target, "package");
    const sources = project.fromSourceMaps ? sourcesInMaps(unpacked) : shippedSources(unpacked);
    fs.writeFileSync(path.join(target, "sources.json"), JSON.stringify(sources));
    fs.rmSync(unpacked, { recursive: true });
    fs.rmSync(path.join(target, tarball));
  });
  return new Map(JSON.parse(fs.readFileSync(path.join(folder, "sources.json"), "utf8")));
}

/** The stable releases of a project within its range, oldest first. */
export function releasesOf(name) {
  const [first, last] = projects[name].releases;
  const all = JSON.parse(npm(["view", projects[name].package, "versions", "--json"], repository));
  const order = (a, b) => a.localeCompare(b, "en", { numeric: true });
  return all
    .filter((v) => /^[\d.]+$/.test(v) && order(first, v) <= 0 && order(v, last) <= 0)
    .toSorted(order);
}

/** What turns one release into the next: `[path, text]`, with null for a deleted file. */
export function editsBetween(name, from, to) {
  const before = sourcesOf(name, from);
  const after = sourcesOf(name, to);
  return [
    ...[...after].filter(([file]) => !before.has(file)),
    ...[...after].filter(([file, text]) => before.has(file) && before.get(file) !== text),
    ...[...before.keys()].filter((file) => !after.has(file)).map((file) => [file, null]),
  ];
}

/** Applies a map of paths to a text, to null (delete), to `{ symlink }` or to `{ copy }` of a folder. */
export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    if (content === null || content.symlink || isCopy(content))
      fs.rmSync(file, { recursive: true, force: true, maxRetries: 10 });
    if (content === null) continue;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (content.symlink) fs.symlinkSync(content.symlink, file);
    else if (isCopy(content)) fs.cpSync(content.copy, file, { recursive: true });
    else fs.writeFileSync(file, content);
  }
}

const isCopy = (content) => typeof content.copy === "string";

function shippedSources(unpacked) {
  return fs
    .readdirSync(path.join(unpacked, "src"), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .toSorted()
    .map((file) => [`src/${file}`, fs.readFileSync(path.join(unpacked, "src", file), "utf8")]);
}

function sourcesInMaps(unpacked) {
  return fs
    .readdirSync(unpacked, { recursive: true })
    .filter((file) => file.endsWith(".js.map") && !file.startsWith(SECOND_BUILD))
    .toSorted()
    .flatMap((file) => {
      const map = JSON.parse(fs.readFileSync(path.join(unpacked, file), "utf8"));
      const name = `src/${path.join(path.dirname(file), path.basename(map.sources[0] ?? ""))}`;
      return map.sourcesContent?.[0] === undefined ? [] : [[name, map.sourcesContent[0]]];
    });
}

function once(name, fill) {
  const folder = path.join(downloads, name);
  if (fs.existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  fs.rmSync(partial, { recursive: true, force: true });
  fs.mkdirSync(partial, { recursive: true });
  fill(partial);
  fs.renameSync(partial, folder);
  return folder;
}

function npm(args, cwd) {
  return execFileSync("npm", args, { cwd, encoding: "utf8", maxBuffer: 1 << 28 });
}
