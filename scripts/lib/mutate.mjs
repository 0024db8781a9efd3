// Random edits to TypeScript sources, for the differential fuzzer. Most leave the syntax valid,
// because a syntax error hides everything else.
import path from "node:path";
import { parseSync, visitorKeys } from "oxc-parser";

/** A seeded generator (a 32-bit linear congruential one, read from its high bits). */
export function randomFrom(seed) {
  let state = Math.imul(seed, 2_654_435_761) >>> 0;
  const below = (limit) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const TYPES = [
  "string",
  "number",
  "boolean",
  "any",
  "unknown",
  "never",
  "void",
  "string[]",
  '"a" | "b"',
  "{ id: number }",
  "undefined",
];
const VALUES = [
  "1",
  '"text"',
  "true",
  "null",
  "[1]",
  "{ id: 1 }",
  '"a" as const',
  "() => 0",
  "undefined",
];
const MEMBERS = new Set([
  "PropertyDefinition",
  "MethodDefinition",
  "TSPropertySignature",
  "TSMethodSignature",
  "TSEnumMember",
]);

function nodesOf(root) {
  const nodes = [root];
  for (const node of nodes) {
    for (const key of visitorKeys[node.type]) nodes.push(...[node[key]].flat().filter(Boolean));
  }
  return nodes;
}

const splice = (text, { start, end }, replacement) =>
  text.slice(0, start) + replacement + text.slice(end);
const insert = (text, at, addition) => splice(text, { start: at, end: at }, addition);
const slice = (text, { start, end }) => text.slice(start, end);
const nameOf = ({ declaration, id }) =>
  declaration ? (declaration.id ?? declaration.declarations?.[0].id) : id;
const isFunction = ({ type, body }) => /Function(Declaration|Expression)$/.test(type) && body;
const isClassMember = (node) =>
  /^(Property|Method)Definition$/.test(node.type) && node.kind !== "constructor";
const specifierFor = (from, to) =>
  `./${path.posix.relative(path.posix.dirname(from), to)}`.replace(/\.ts$/, ".js");

// What tsc -b makes of an import into a package that is not a reference depends on its timing.
const packageOf = (file) => file.slice(0, file.indexOf("src/"));

function swapped(text, list, { below }) {
  if (!list || list.length < 2) return undefined;
  const at = below(list.length - 1);
  const [a, b] = [list[at], list[at + 1]];
  return splice(splice(text, b, slice(text, a)), a, slice(text, b));
}

/** Each returns the file's new text, a map of files to write, or nothing if it does not apply. */
const MUTATIONS = {
  retype: ({ text, some, random }) =>
    some(
      (n) => n.type === "TSTypeAnnotation",
      (n) => splice(text, n.typeAnnotation, random.pick(TYPES)),
    ),
  retypeAlias: ({ text, some, random }) =>
    some(
      (n) => n.type === "TSTypeAliasDeclaration",
      (n) => splice(text, n.typeAnnotation, random.pick(TYPES)),
    ),
  dropReturnType: ({ text, some }) =>
    some(
      (n) => isFunction(n) && n.returnType,
      (n) => splice(text, n.returnType, ""),
    ),
  dropAnnotation: ({ text, some }) =>
    some(
      (n) =>
        (n.init && n.id?.typeAnnotation) || (n.type === "PropertyDefinition" && n.typeAnnotation),
      (n) => splice(text, (n.id ?? n).typeAnnotation, ""),
    ),
  annotate: ({ text, some, random }) =>
    some(
      (n) => n.type === "VariableDeclarator" && n.init && n.id.name && !n.id.typeAnnotation,
      (n) => insert(text, n.id.end, `: ${random.pick(TYPES)}`),
    ),
  changeValue: ({ text, some, random }) =>
    some(
      (n) =>
        (n.type === "ReturnStatement" && n.argument) || (n.type === "VariableDeclarator" && n.init),
      (n) => splice(text, n.argument ?? n.init, `(${random.pick(VALUES)})`),
    ),
  editBody: ({ text, some, fresh }) =>
    some(
      (n) => isFunction(n) && n.body.type === "BlockStatement",
      (n) => insert(text, n.body.start + 1, ` void "${fresh}";`),
    ),
  addReturn: ({ text, some, random }) =>
    some(
      (n) => isFunction(n) && n.body.type === "BlockStatement",
      (n) => insert(text, n.body.start + 1, ` if (Math.random()) return ${random.pick(VALUES)};`),
    ),
  renameDeclaration: ({ text, top, random }) => {
    const name = nameOf(random.pick(top));
    return name?.name && insert(text, name.start + name.name.length, "2");
  },
  renameMember: ({ text, some }) =>
    some(
      (n) => MEMBERS.has(n.type) && (n.key ?? n.id).name,
      (n) => insert(text, (n.key ?? n.id).end, "2"),
    ),
  deleteDeclaration: ({ text, top, random }) => splice(text, random.pick(top), ""),
  deleteMember: ({ text, some }) =>
    some(
      (n) => MEMBERS.has(n.type) && n.type !== "TSEnumMember",
      (n) => splice(text, n, ""),
    ),
  reorderDeclarations: ({ text, top, random }) => swapped(text, top, random),
  reorderMembers: ({ text, some, random }) =>
    some(
      (n) => /^(Class|TSInterface)Body$/.test(n.type),
      (n) => swapped(text, n.body, random),
    ),
  changeVisibility: ({ text, some, random }) =>
    some(isClassMember, (n) =>
      splice(
        text,
        n,
        random.pick(["", "private ", "protected "]) +
          slice(text, n).replace(/^(public|private|protected) /, ""),
      ),
    ),
  toggleOptional: ({ text, some }) =>
    some(
      (n) => MEMBERS.has(n.type) && n.key && !n.computed,
      (n) =>
        n.optional
          ? splice(text, { start: n.key.end, end: n.key.end + 1 }, "")
          : insert(text, n.key.end, "?"),
    ),
  // Under a name that is new, or that some other code spells.
  addMember: ({ text, some, random, fresh, words }) =>
    some(
      (n) => n.type === "ClassBody",
      (n) => {
        const name = random.pick([fresh, `#${fresh}`, random.pick(words), random.pick(words)]);
        const modifiers = name.startsWith("#")
          ? ""
          : random.pick(["private", "protected", "private static", "public"]);
        const rest = random.pick([
          `?: ${random.pick(TYPES)};`,
          ` = ${random.pick(VALUES)};`,
          "(): void {}",
          "() { return this; }",
          "?: (value: T) => void;",
        ]);
        return insert(text, n.start + 1, ` ${modifiers} ${name}${rest} `);
      },
    ),
  toggleExport: ({ text, top, random }) => {
    const node = random.pick(top);
    return node.declaration
      ? splice(text, { start: node.start, end: node.declaration.start }, "")
      : insert(text, node.start, "export ");
  },
  toggleTypeOnly: ({ text, top, random }) => {
    const node = random.pick(top.filter(({ source }) => source));
    return (
      node &&
      splice(
        text,
        node,
        slice(text, node).replace(
          /^(\w+) (type )?/,
          (_, keyword, type) => `${keyword} ${type ? "" : "type "}`,
        ),
      )
    );
  },
  addExport: ({ text, random, fresh, words }) =>
    `${text}\nexport const ${random.pick([fresh, random.pick(words)])} = ${random.pick(VALUES)};\n`,
  addComment: ({ text, fresh }) => `// ${fresh}\n${text}`,
  moveExport: ({ file, text, top, random, fresh }) => {
    const node = random.pick(
      top.filter((n) => n.type === "ExportNamedDeclaration" && nameOf(n)?.name),
    );
    if (!node) return undefined;
    const target = path.posix.join(path.posix.dirname(file), `${fresh}.ts`);
    const imports = top
      .filter((n) => n.type === "ImportDeclaration")
      .map((n) => `${slice(text, n)}\n`);
    const { name } = nameOf(node);
    return {
      [target]: `${imports.join("")}${slice(text, node)}\n`,
      [file]: splice(text, node, `import { ${name} } from "./${fresh}.js"; export { ${name} };`),
    };
  },
  addStar: ({ file, text, random, files }) =>
    `${text}\nexport * from "${specifierFor(file, random.pick(files))}";\n`,
  addImport: ({ file, text, random, files }) =>
    `import "${specifierFor(file, random.pick(files))}";\n${text}`,
  augment: ({ file, top, random, fresh, words }) => {
    const node = random.pick(
      top.filter((n) => /^(Class|TSInterface)Declaration$/.test(n.declaration?.type) && nameOf(n)),
    );
    if (!node) return undefined;
    const body = `interface ${nameOf(node).name} { ${random.pick([fresh, random.pick(words)])}: ${random.pick(TYPES)} }`;
    const block = `export {};\ndeclare module "./${path.posix.basename(file, ".ts")}.js" { ${body} }\n`;
    return { [path.posix.join(path.posix.dirname(file), `${fresh}.ts`)]: block };
  },
  addGlobal: ({ file, random, fresh, words }) => {
    const name = random.pick(words);
    const text = random.pick([
      `declare var ${name}: ${random.pick(TYPES)};`,
      `interface ${name} { ${fresh}: number }`,
    ]);
    return { [path.posix.join(path.posix.dirname(file), `${fresh}.ts`)]: `${text}\n` };
  },
  deleteFile: ({ file }) => ({ [file]: null }),
  breakSyntax: ({ text, random }) =>
    random.below(3) === 0 ? insert(text, random.below(text.length), " ( ") : undefined,
};

/** One edit to a project whose sources are the map's entries. Returns its name and the files to write. */
export function mutate(sources, random, serial) {
  const files = [...sources.keys()].filter((file) => file.endsWith(".ts"));
  for (;;) {
    const [file, name] = [random.pick(files), random.pick(Object.keys(MUTATIONS))];
    const text = sources.get(file);
    const { program, errors } = parseSync(file, text);
    if (errors.length > 0 || program.body.length === 0) continue;
    const nodes = nodesOf(program);
    const some = (test, change) => {
      const node = random.pick(nodes.filter(test));
      return node && change(node);
    };
    const other = parseSync("other.ts", sources.get(random.pick(files))).program;
    const words = [...nodes, ...nodesOf(other)].flatMap((n) =>
      n.type === "Identifier" && n.name !== "this" ? [n.name] : [],
    );
    const result = MUTATIONS[name]({
      file,
      text,
      top: program.body,
      some,
      random,
      files: files.filter((peer) => packageOf(peer) === packageOf(file)),
      words: [...words, "word"],
      fresh: `fuzz${serial}`,
    });
    if (!result || result === text) continue;
    const edit = typeof result === "string" ? { [file]: result } : result;
    const isBroken = Object.entries(edit).some(
      ([changed, source]) => source !== null && parseSync(changed, source).errors.length > 0,
    );
    if (!isBroken || name === "breakSyntax") return { name: `${name} ${file}`, edit };
  }
}
