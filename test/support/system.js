// What the system under the tests can do.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const IS_WINDOWS = process.platform === "win32";
export const IS_WINE = IS_WINDOWS && process.env.WINEPREFIX !== undefined;
/** Tests that look at processes need its /proc. */
export const IS_LINUX = process.platform === "linux";

export const IGNORES_CASE = probe((folder) => {
  fs.writeFileSync(path.join(folder, "a"), "");
  return fs.existsSync(path.join(folder, "A"));
});

/** Windows wants a privilege for it, and Wine 8 only pretends. */
export const MAKES_LINKS = probe((folder) => {
  fs.symlinkSync(".", path.join(folder, "link"));
  return fs.lstatSync(path.join(folder, "link")).isSymbolicLink();
});

/** Root may write anything. */
export const OBEYS_MODES = !probe((folder) => {
  fs.writeFileSync(path.join(folder, "a"), "", { mode: 0o444 });
  fs.writeFileSync(path.join(folder, "a"), "again");
  return true;
});

function probe(test) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "regreen-test-"));
  try {
    return test(folder);
  } catch {
    return false;
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
