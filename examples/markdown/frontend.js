// Checks links, anchors and includes in Markdown files. docs/frontend.md walks through it.
import path from "node:path/posix";
import { defineFrontend, defineQuery, fileText, folderListing, pathKind } from "regreen";
import { parseMarkdown } from "./parse.js";

const resolve = (file, target) =>
  path.join(target.startsWith("/") ? "." : path.dirname(file), target).replace(/\/$/, "");

const parse = defineQuery({
  name: "parse",
  version: 1,
  describe: (file) => `parsing ${file}`,
  provide: (cx, file) => parseMarkdown(cx.get(fileText, file) ?? ""),
});

const pages = defineQuery({
  name: "pages",
  version: 1,
  describe: (folder) => `finding the pages in ${folder}`,
  provide: (cx, folder) => {
    const { files, directories, symlinks } = cx.get(folderListing, folder);
    const inFolder = (name) => path.join(folder, name);
    const below = directories.filter(
      (name) => !name.startsWith(".") && name !== "node_modules" && !symlinks.includes(name),
    );
    const own = files.filter((name) => name.endsWith(".md"));
    return [...own.map(inFolder), ...cx.getAll(pages, below.map(inFolder)).flat()];
  },
});

const anchors = defineQuery({
  name: "anchors",
  version: 1,
  describe: (file) => `collecting the anchors of ${file}`,
  provide: (cx, file) => {
    const { anchors: own, includes } = cx.get(parse, file);
    const included = includes.map(({ target }) => cx.get(anchors, resolve(file, target)));
    return included.includes(null) ? null : [...own, ...included.flat()];
  },
  onCycle: (file, cycle, cx) => {
    cx.report({ file, message: `includes form a cycle: ${cycle.join(", which requires ")}` });
    return null;
  },
});

const checkPage = defineQuery({
  name: "checkPage",
  version: 1,
  describe: (file) => `checking the links of ${file}`,
  provide: (cx, file) => {
    const { links, includes } = cx.get(parse, file);
    if (includes.length > 0) cx.get(anchors, file);
    for (const { target, anchor, start, end } of [...links, ...includes]) {
      const other = target === "" ? file : resolve(file, target);
      const report = (message) => cx.report({ file, start, end, message });
      if (cx.get(pathKind, other) === null) report(`${other} does not exist`);
      else if (
        anchor &&
        other.endsWith(".md") &&
        cx.get(anchors, other)?.includes(anchor) === false
      )
        report(`${other} has no anchor #${anchor}`);
    }
  },
});

const check = defineQuery({
  name: "check",
  version: 1,
  describe: () => "checking all pages",
  provide: (cx) => void cx.getAll(checkPage, cx.get(pages, ".")),
});

export default defineFrontend({
  name: "markdown",
  queries: [parse, pages, anchors, checkPage],
  check,
});
