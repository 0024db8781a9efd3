// Tries regreen.vsix in a real VS Code, as a new user would, and takes the screenshot of the docs.
// usage: node scripts/try.mjs <the code-server command> [screenshot.png]
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect, isDeepStrictEqual } from "node:util";
import { repository, writeFiles } from "../../../scripts/lib/projects.mjs";
import { startEditor } from "./code-server.mjs";

const [command, screenshot] = process.argv.slice(2);
if (command === undefined)
  throw new Error("name the code-server command; docs/editors.md tells how to install it");

const top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "regreen-vscode-")));
const [shop, tools] = ["shop", "tools"].map((name) => path.join(top, name));
const TSCONFIG = JSON.stringify({ compilerOptions: { strict: true, types: [] }, include: ["src"] });
const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.editor.useModal": "off",
  "chat.disableAIFeatures": true,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "typescript.disableAutomaticTypeAcquisition": true,
  "security.workspace.trust.startupPrompt": "never",
};
writeFiles(top, {
  "shop/package.json": "{}",
  "shop/tsconfig.json": TSCONFIG,
  "shop/src/price.ts": "export function priceOf(cents: number) {\n  return cents / 100;\n}\n",
  "shop/src/cart.ts":
    'import { priceOf } from "./price";\n\nexport const total: number = priceOf(1250);\n',
  "tools/tsconfig.json": TSCONFIG,
  "tools/src/release.ts": "export const version: string = 1;\n",
  "both.code-workspace": JSON.stringify({ folders: [{ path: "shop" }, { path: "tools" }] }),
});

const npm = (cwd, ...args) => execFileSync("npm", args, { cwd, encoding: "utf8" });
const configure = (settings) =>
  writeFiles(shop, { ".vscode/settings.json": JSON.stringify(settings) });

async function expect(claim, read, wanted) {
  const holds = (seen) =>
    wanted instanceof RegExp ? wanted.test(seen) : isDeepStrictEqual(seen, wanted);
  for (const deadline = Date.now() + 60_000; ; await sleep(100)) {
    const seen = await read();
    if (holds(seen)) return console.log(`ok  ${claim}`);
    if (Date.now() > deadline)
      throw new Error(`${claim}: wanted ${inspect(wanted)}, saw ${inspect(seen)}`);
  }
}

async function tryIn(workbench) {
  const { page } = workbench;
  const [status, problems] = [() => workbench.status(), () => workbench.problems()];
  const restricted = page.locator(".statusbar-item", { hasText: "Restricted Mode" });
  const trust = async () => {
    await restricted.click();
    await page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await restricted.waitFor({ state: "detached" });
    await workbench.run("View: Close Editor");
  };

  await workbench.open({ folder: shop });
  await restricted.waitFor();
  await workbench.openFile("price.ts");
  await page.keyboard.press("Control+Shift+X");
  const disabled = () => page.locator(".extensions-list .disabled .name").allInnerTexts();
  await expect("in an untrusted folder it is disabled", disabled, ["regreen"]);
  await page.keyboard.press("Control+Shift+E");
  await trust();
  const toasts = () => page.locator(".notifications-toasts").allInnerTexts().then(String);
  await expect(
    "without regreen, it says how to install it",
    toasts,
    /not installed in shop.*npm install/s,
  );
  await expect("and so does the status bar", status, /not installed/);
  await workbench.run("Notifications: Clear All Notifications");

  const [{ filename }] = JSON.parse(
    npm(repository, "pack", "--json", "--ignore-scripts", "--pack-destination", top).replace(
      /^[^[]*/,
      "",
    ),
  );
  npm(
    shop,
    "install",
    "--save-dev",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    path.join(top, filename),
  );
  await expect("the install is noticed", status, "regreen: no errors");

  // In code-server, the built-in TypeScript starts only in a window that was trusted from the start.
  await workbench.open({ folder: shop });
  await expect("it starts with the window", status, "regreen: no errors");
  await workbench.run("View: Focus Problems");
  const breakCart = async () => {
    await workbench.openFile("price.ts");
    for (const key of ["Control+Home", "ArrowDown", "End", "ArrowLeft"])
      await page.keyboard.press(key);
    await page.keyboard.type(' + " EUR"');
  };
  await breakCart();
  await expect("an unsaved edit that breaks a closed file shows in Problems", problems, [
    "cart.ts regreen(2322)",
  ]);
  await expect("the status bar counts it", status, "regreen: 1 error");
  await expect(
    "the disk is untouched",
    () => fs.readFileSync(path.join(shop, "src/price.ts"), "utf8"),
    /100;/,
  );
  if (screenshot) await page.screenshot({ path: screenshot });
  // The editor takes a word back at a time.
  while (await page.locator(".tab.dirty").count()) await page.keyboard.press("Control+z");
  await expect("undoing it clears it", problems, []);
  await breakCart();
  await expect("typing it again brings it back", problems, ["cart.ts regreen(2322)"]);

  await workbench.openFile("cart.ts");
  await expect("in an open file the built-in error is not repeated", problems, [
    "cart.ts ts(2322)",
  ]);
  configure({ "regreen.repeatBuiltIn": true });
  await expect("unless a setting says so", problems, ["cart.ts regreen(2322)", "cart.ts ts(2322)"]);
  await workbench.run("regreen: Why was this file rechecked?");
  await expect(
    "the chain from the edit is shown",
    () => workbench.log(),
    /the export priceOf of src\/price\.ts/,
  );

  configure({ "regreen.typescript": "nowhere" });
  await expect("a failure shows with its cause", status, /there is no TypeScript at/);
  configure({ "regreen.typescript": "bundled", "regreen.project": "../tools" });
  await workbench.run("View: Focus Problems");
  const ours = async () => (await problems()).filter((row) => row.includes("regreen"));
  await expect("the project can be chosen", ours, ["release.ts regreen(2322)"]);
  configure({});
  await expect("and given back", ours, []);
  const pid = () => JSON.parse(regreen(shop, "status", "--json")).pid;
  await expect("the daemon runs", () => typeof pid(), "number");
  const before = pid();
  await workbench.run("regreen: Restart");
  await expect("Restart starts a new daemon", () => ![before, null].includes(pid()), true);
  await expect("which has the unsaved text", status, "regreen: 1 error");
  await workbench.openFile("price.ts");
  await workbench.run("File: Revert File");

  writeFiles(top, {
    "tools/node_modules/regreen": { symlink: "../../shop/node_modules/regreen" },
    "shop/src/stock.ts": "export const stock: number = '';\n",
  });
  await workbench.open({ workspace: path.join(top, "both.code-workspace") });
  await trust();
  await workbench.run("View: Focus Problems");
  await expect("two folders are both checked", problems, [
    "release.ts regreen(2322)",
    "stock.ts regreen(2322)",
  ]);
  writeFiles(top, { "both.code-workspace": JSON.stringify({ folders: [{ path: "shop" }] }) });
  await expect("a removed folder takes its errors along", problems, ["stock.ts regreen(2322)"]);
}

function regreen(cwd, ...args) {
  const script = path.join(repository, "dist/regreen.cjs");
  return execFileSync(process.execPath, [script, ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  });
}

const { workbench, stop } = await startEditor({
  command,
  home: path.join(top, "home"),
  vsix: path.join(import.meta.dirname, "../regreen.vsix"),
  settings: SETTINGS,
  env: { REGREEN_IDLE_TIMEOUT: "60" },
});
try {
  await tryIn(workbench);
} catch (error) {
  const failure = path.join(os.tmpdir(), "regreen-vscode-failure.png");
  await workbench.page.screenshot({ path: failure });
  console.error(`${error.stack}\nThe screen is in ${failure}`);
  process.exitCode = 1;
} finally {
  await stop();
  for (const folder of [shop, tools]) regreen(folder, "stop");
  fs.rmSync(top, { recursive: true, force: true, maxRetries: 5 });
}
