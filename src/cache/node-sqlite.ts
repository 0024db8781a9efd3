/** Node's own SQLite, made to behave as better-sqlite3 does. */
import type { Database, OpenDatabase, Rows, Statement } from "./sqlite.js";

/** The types of Node 20 lack this module. */
interface NodeSqlite {
  readonly DatabaseSync: new (file: string, options: { readOnly: boolean }) => NodeDatabase;
}

interface NodeDatabase extends Pick<Database, "exec" | "close"> {
  prepare(sql: string): NodeStatement;
}

interface NodeStatement extends Pick<Statement, "run"> {
  get(...values: unknown[]): object | undefined;
  all(...values: unknown[]): object[];
  iterate(...values: unknown[]): Iterable<object>;
}

/** By SQLite's result code. Those that are not listed go by their number. */
const CODE_NAMES: Readonly<Record<number, string>> = {
  1: "ERROR",
  5: "BUSY",
  11: "CORRUPT",
  19: "CONSTRAINT",
  26: "NOTADB",
  522: "IOERR_SHORT_READ",
};

/** Undefined if this Node has none. */
export function builtInSqlite(): OpenDatabase | undefined {
  const sqlite = withoutWarnings(() => process.getBuiltinModule("node:sqlite")) as
    NodeSqlite | undefined;
  if (sqlite === undefined) return undefined;
  return (file, { readonly }) => {
    const db = coded(() => new sqlite.DatabaseSync(file, { readOnly: readonly }));
    let isOpen = true;
    return {
      prepare: (sql) => statementOf(coded(() => db.prepare(sql))),
      exec: (sql) => coded(() => db.exec(sql)),
      close: () => {
        if (isOpen) db.close();
        isOpen = false;
      },
    };
  };
}

function statementOf(statement: NodeStatement): Statement {
  const rowsAs = (shape: (columns: unknown[]) => unknown): Rows => {
    const convert = (row: object | undefined): unknown =>
      row && shape(Object.values(row).map(withBuffer));
    return {
      get: (...values) => convert(coded(() => statement.get(...values))),
      all: (...values) => coded(() => statement.all(...values)).map(convert),
      *iterate(...values) {
        for (const row of statement.iterate(...values)) yield convert(row);
      },
    };
  };
  const [first, whole] = [rowsAs(([column]) => column), rowsAs((columns) => columns)];
  return {
    run: (...values) => coded(() => statement.run(...values)),
    pluck: () => first,
    raw: () => whole,
  };
}

function withBuffer(value: unknown): unknown {
  return value instanceof Uint8Array
    ? Buffer.from(value.buffer, value.byteOffset, value.length)
    : value;
}

function coded<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { errcode } = error as { errcode?: number };
    if (errcode === undefined) throw error;
    // The higher bytes refine the lowest.
    const name = CODE_NAMES[errcode] ?? CODE_NAMES[errcode & 0xff] ?? errcode;
    throw Object.assign(error as Error, { code: `SQLITE_${name}` });
  }
}

/** Loading it warns that it is experimental, which the user can do nothing about. */
function withoutWarnings<T>(load: () => T): T {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return load();
  } finally {
    process.emitWarning = emitWarning;
  }
}
