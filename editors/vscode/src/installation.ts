/** Finds the regreen that a folder has installed, and a Node to run it. */
import fs from "node:fs";
import path from "node:path";

export interface Installation {
  readonly program: string;
  readonly script: string;
  readonly env: NodeJS.ProcessEnv;
  /** Differs after an upgrade. */
  readonly identity: string;
}

export function installationFor(folder: string): Installation | undefined {
  const script = path.join(folder, "node_modules/regreen/dist/regreen.cjs");
  const stats = statOf(script);
  if (stats?.isFile()) return { ...node(), script, identity: `${script} ${stats.ctimeMs}` };
  const above = path.dirname(folder);
  return above === folder ? undefined : installationFor(above);
}

/** The shell's is better than the editor's own: SQLite's binary was built for it. */
function node(): Pick<Installation, "program" | "env"> {
  const name = process.platform === "win32" ? "node.exe" : "node";
  const program = (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, name))
    .find((file) => statOf(file)?.isFile());
  return program === undefined
    ? { program: process.execPath, env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" } }
    : { program, env: process.env };
}

function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}
