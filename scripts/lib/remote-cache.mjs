// The real turborepo-remote-cache on loopback, and git with no need of a user's settings.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { repository } from "./projects.mjs";

export const TOKEN = "the-token-of-the-tests";
const SERVER = path.join(repository, "node_modules/turborepo-remote-cache/dist/cli.js");

/** @returns `env`, which names it to regreen, and `stop`. */
export async function startRemoteCache(storage, settings = {}) {
  const env = {
    HOST: "127.0.0.1",
    PORT: "0",
    TURBO_TOKEN: TOKEN,
    STORAGE_PROVIDER: "local",
    STORAGE_PATH: storage,
    STORAGE_PATH_USE_TMP_FOLDER: "false",
    ...settings,
  };
  const child = spawn(process.execPath, [SERVER], {
    cwd: storage,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const url = await new Promise((resolve, reject) => {
    let output = "";
    const listen = (chunk) => {
      const found = /listening at (http:\/\/127\.0\.0\.1:\d+)"/.exec((output += chunk));
      if (!found) return;
      child.stdout.off("data", listen).resume();
      resolve(found[1]);
    };
    child.stdout.on("data", listen);
    void exited.then(() => reject(new Error(`the server has ended:\n${output}`)));
  });
  return {
    env: {
      REGREEN_REMOTE_URL: url,
      REGREEN_REMOTE_TOKEN: TOKEN,
      REGREEN_REMOTE_TEAM: "team_tests",
    },
    stop: () => (child.kill("SIGKILL"), exited),
  };
}

export function git(cwd, ...args) {
  const settings = ["user.name=t", "user.email=t@example.invalid", "commit.gpgSign=false"];
  const words = [...settings.flatMap((setting) => ["-c", setting]), ...args];
  return execFileSync("git", words, {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 1 << 28,
  }).trim();
}
