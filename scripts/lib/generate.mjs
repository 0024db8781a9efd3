// Generated projects: one of any size, and a workspace of linked packages.

const OPTIONS = {
  strict: true,
  target: "es2022",
  module: "nodenext",
  types: [],
  lib: ["es2022"],
  skipLibCheck: true,
};
const FOLDER_SIZE = 50;

/** A class, an interface and functions that use those of the imported modules. */
function moduleText(name, imports) {
  const lines = imports.map(
    ({ from, name: other }) => `import { make${other}, type Shape${other} } from "${from}";`,
  );
  const fields = imports.map(({ name: other }) => `  part${other}?: Shape${other};`);
  const calls = imports.map(({ name: other }) => `  total += make${other}(total).id;`);
  return `${lines.join("\n")}

export interface Shape${name} {
  id: number;
  label: string;
  tags: readonly string[];
${fields.join("\n")}
}

export class Store${name}<T extends Shape${name}> {
  private readonly items = new Map<number, T>();

  add(item: T): this {
    this.items.set(item.id, item);
    return this;
  }

  labels(prefix: string): string[] {
    return [...this.items.values()].filter((item) => item.label.startsWith(prefix)).map((item) => item.label);
  }

  group<K extends keyof T>(key: K): Map<T[K], T[]> {
    const groups = new Map<T[K], T[]>();
    for (const item of this.items.values()) groups.set(item[key], [...(groups.get(item[key]) ?? []), item]);
    return groups;
  }
}

export function make${name}(id: number): Shape${name} {
  let total = id + 0;
${calls.join("\n")}
  return { id: total, label: "${name}", tags: [] };
}

export const count${name} = (shapes: Shape${name}[]) => shapes.reduce((sum, shape) => sum + shape.tags.length, 0);
`;
}

export const generatedPath = (index) => `src/d${Math.floor(index / FOLDER_SIZE)}/m${index}.ts`;

/** Each file imports the hub, a neighbour, and one much earlier file. */
export function generatedProject(size) {
  const files = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions: OPTIONS, include: ["src"] }),
  };
  for (let i = 0; i < size; i++) {
    const imported = new Set(
      [0, i % FOLDER_SIZE > 0 ? i - 1 : 0, Math.floor(i / 7)].filter((j) => j < i),
    );
    const imports = [...imported].map((j) => ({
      name: j,
      from: `..${generatedPath(j).slice(3, -3)}.js`,
    }));
    files[generatedPath(i)] = moduleText(i, imports);
  }
  return files;
}

/** Every package depends on p0 and on one earlier package, through links in node_modules. */
export function generatedWorkspace(packages, filesEach) {
  const references = Array.from({ length: packages }, (_, p) => ({ path: `packages/p${p}` }));
  const files = { "tsconfig.json": JSON.stringify({ files: [], references }) };
  for (let p = 0; p < packages; p++) {
    const folder = `packages/p${p}`;
    const upstream = [...new Set([0, Math.floor((p - 1) / 2)])].filter(
      (other) => other >= 0 && other < p,
    );
    const exports = { ".": { types: "./dist/index.d.ts", default: "./dist/index.js" } };
    files[`node_modules/@bench/p${p}`] = { symlink: `../../${folder}` };
    files[`${folder}/package.json`] = JSON.stringify({
      name: `@bench/p${p}`,
      version: "1.0.0",
      type: "module",
      exports,
    });
    files[`${folder}/tsconfig.json`] = JSON.stringify({
      compilerOptions: {
        ...OPTIONS,
        composite: true,
        rootDir: "src",
        outDir: "dist",
        sourceMap: true,
      },
      include: ["src"],
      references: upstream.map((other) => ({ path: `../p${other}` })),
    });
    const names = Array.from({ length: filesEach }, (_, i) => `P${p}M${i}`);
    names.forEach((name, i) => {
      const imports = upstream.map((other) => ({
        name: `P${other}M${i}`,
        from: `@bench/p${other}`,
      }));
      if (i > 0) imports.push({ name: names[i - 1], from: `./m${i - 1}.js` });
      files[`${folder}/src/m${i}.ts`] = moduleText(name, imports);
    });
    files[`${folder}/src/index.ts`] = names.map((_, i) => `export * from "./m${i}.js";\n`).join("");
  }
  return files;
}
