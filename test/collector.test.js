// The native compiler collects its garbage when it is asked to, and only after enough work.
import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { Collector } from "../src/typescript/compiler/native/collector.js";
import { Connection } from "../src/typescript/compiler/native/connection.js";
import { TSC } from "../scripts/lib/driver.mjs";
import { temporaryFolder } from "./support/folders.js";

/** A compiler that has been at work for a while, and tells of each collection. */
async function busyCompiler() {
  const folder = temporaryFolder();
  vi.stubEnv("GODEBUG", "gctrace=1");
  vi.stubEnv("TMPDIR", folder);
  let trace = "";
  const log = (text) => (trace += text.replace("checker: ", ""));
  const host = { disk: { paths: { root: folder } }, log, scratchFolder: folder };
  const connection = new Connection(TSC, {}, host);
  onTestFinished(() => (vi.unstubAllEnvs(), connection.close()));
  while (connection.busyMs < 200) await connection.request("parseCommandLine", { commandLine: [] });
  const forced = () => trace.split("(forced)").length - 1;
  return { folder, connection, collector: new Collector(connection), forced };
}

test("a collection follows work, leaves no file, and is not repeated without more", async () => {
  const { folder, connection, collector, forced } = await busyCompiler();
  await Promise.all([collector.collectIfDue(), collector.collectIfDue()]);
  await expect.poll(forced, { timeout: 30_000 }).toBe(1);
  expect(fs.readdirSync(folder)).toEqual([]);

  const { busyMs } = connection;
  await collector.collectIfDue();
  expect(connection.busyMs).toBe(busyMs);
});

test("a compiler that ends meanwhile is no failure", async () => {
  const { folder, connection, collector } = await busyCompiler();
  await Promise.all([collector.collectIfDue(), connection.close()]);
  expect(fs.readdirSync(folder)).toEqual([]);
});
