// A real VS Code, served by code-server on loopback and driven in Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

const QUIET_BROWSER = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
];

/** @param home A new folder for all that the editor keeps. */
export async function startEditor({ command, home, vsix, settings, env: more }) {
  const env = {
    ...process.env,
    ...more,
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    // No marketplace.
    EXTENSIONS_GALLERY: "{}",
  };
  const settingsFile = path.join(home, "code-server/User/settings.json");
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  fs.writeFileSync(settingsFile, JSON.stringify(settings));
  execFileSync(command, ["--install-extension", vsix], { env, stdio: "ignore" });

  const flags = [
    "--auth=none",
    "--bind-addr=127.0.0.1:0",
    "--disable-telemetry",
    "--disable-update-check",
  ];
  const server = spawn(command, flags, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(server, "exit");
  let browser;
  const stop = async () => {
    await browser?.close();
    if (server.exitCode === null) process.kill(-server.pid, "SIGTERM");
    await exited;
  };
  try {
    const origin = await new Promise((resolve, reject) => {
      let output = "";
      server.stderr.on("data", (chunk) => (output += chunk));
      server.stdout.on("data", (chunk) => {
        const found = /http:\/\/127\.0\.0\.1:\d+(?=\/)/.exec((output += chunk));
        if (found) resolve(found[0]);
      });
      void exited.then(() => reject(new Error(`code-server has ended:\n${output}`)));
    });
    browser = await chromium.launch({ executablePath: chromiumPath(), args: QUIET_BROWSER });
    const page = await browser.newPage({ viewport: { width: 1100, height: 560 } });
    page.setDefaultTimeout(60_000);
    await page.route(
      (url) => url.origin !== origin,
      (route) => route.abort(),
    );
    return { workbench: new Workbench(page, origin), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

function chromiumPath() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) =>
    path.join(folder, "chromium"),
  );
  const found = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (found === undefined)
    throw new Error("there is no chromium on the PATH; install it, or set CHROMIUM");
  return found;
}

class Workbench {
  constructor(page, origin) {
    this.page = page;
    this.origin = origin;
  }

  async open(query) {
    await this.page.goto(`${this.origin}/?${new URLSearchParams(query)}`);
    await this.page.locator(".monaco-workbench .statusbar").waitFor();
  }

  /** Picks the first entry of Quick Open that has `label`, after typing `text`. */
  async pick(text, label) {
    const { page } = this;
    await page.keyboard.press("F1");
    await page.locator(".quick-input-box input").fill(text);
    await page
      .locator(".quick-input-list .monaco-list-row")
      .getByText(label, { exact: true })
      .first()
      .click();
  }

  run(command) {
    return this.pick(`>${command}`, command);
  }

  async openFile(name) {
    await this.pick(name, name);
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
    await this.page.locator(".editor-instance .view-lines").click();
  }

  async status() {
    const items = await this.page
      .locator(".statusbar-item", { hasText: "regreen" })
      .allInnerTexts();
    return items.join().trim();
  }

  /** The rows of the Problems panel, as "file source(code)". */
  async problems() {
    const rows = await this.page
      .locator(".markers-panel .monaco-list-row:visible")
      .evaluateAll((all) =>
        all
          .toSorted((a, b) => a.dataset.index - b.dataset.index)
          .map((row) =>
            [".label-name", ".marker-source", ".marker-code"].map(
              (part) => row.querySelector(part)?.textContent,
            ),
          ),
      );
    let current;
    return rows
      .flatMap(([file, source, code]) => {
        current = file ?? current;
        return file ? [] : [`${current} ${source}(${code?.replace(/[()]/g, "")})`];
      })
      .toSorted();
  }

  async log() {
    const lines = await this.page.locator(".output-view .view-line").allInnerTexts();
    return lines.join("\n").replaceAll("\u00a0", " ");
  }
}
