/**
 * Keys for paths. A key is relative to the project's root, with forward slashes, so that nothing
 * in the graph depends on where the project lies. A mounted folder has a name of its own instead.
 */
import path from "node:path";
import { withSlashes } from "./observe.js";

export class Paths {
  readonly root: string;
  private readonly prefix: string;
  private readonly mounts: [name: string, folder: string][] = [];

  constructor(root: string) {
    this.root = withSlashes(root);
    this.prefix = this.root.endsWith("/") ? this.root : `${this.root}/`;
  }

  /** The name should be one that no file has, such as "<lib>". */
  mount(name: string, folder: string): void {
    this.mounts.push([`${name}/`, `${withSlashes(folder)}/`]);
  }

  keyOf(absolute: string): string {
    for (const [name, folder] of this.mounts) {
      if (absolute.startsWith(folder)) return name + absolute.slice(folder.length);
    }
    if (absolute.startsWith(this.prefix)) return absolute.slice(this.prefix.length) || ".";
    return withSlashes(path.relative(this.root, absolute)) || ".";
  }

  pathOf(key: string): string {
    for (const [name, folder] of this.mounts) {
      if (key.startsWith(name)) return folder + key.slice(name.length);
    }
    const plain = !key.startsWith(".") && !path.isAbsolute(key);
    return plain ? this.prefix + key : withSlashes(path.resolve(this.root, key));
  }
}

/** Every folder that holds one of these keys or paths, however deep. */
export function foldersAbove(files: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const file of files) {
    let folder = path.posix.dirname(file);
    for (; !folders.has(folder); folder = path.posix.dirname(folder)) folders.add(folder);
  }
  return folders;
}
