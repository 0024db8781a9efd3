import { openSqlite } from "../../dist/cache/sqlite.js";

/** Runs statements on a database file, behind the back of whoever owns it. */
export function alterDatabase(file, sql) {
  const db = openSqlite(file);
  db.exec(sql);
  db.close();
}
