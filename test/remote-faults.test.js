// A team's cache that misbehaves. Each server here is a mock on loopback.
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import zlib from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { openSqlite } from "../dist/cache/sqlite.js";
import { BROKEN, createProject, eventually, remarks, tsconfig } from "./support/project.js";
import { createRepository, firstCheck } from "./support/repositories.js";

const TOKEN = "a-secret-token";
const FILES = { ...BROKEN, "tsconfig.json": tsconfig({ lib: ["es5"] }) };
const CACHE = "node_modules/.cache/regreen/cache.db";

async function serve(handle) {
  const server = http.createServer(handle);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

const envFor = (url, more) => ({
  REGREEN_REMOTE_URL: url,
  REGREEN_REMOTE_TOKEN: TOKEN,
  REGREEN_REMOTE_TEAM: "t",
  ...more,
});

let soundState;
async function state() {
  if (soundState) return soundState;
  const project = createProject(FILES);
  await project.expectExact();
  await project.regreen(["cache", "export", "state"]);
  return (soundState = fs.readFileSync(project.path("state")));
}

/** A check starts cold after one line, the commands fail, and a cache that is there stays as it is. */
async function expectHarmless(env, cause, commands = ["pull", "push"]) {
  const project = createRepository(FILES, { env });
  expect(remarks(await project.expectExact())).toEqual([expect.stringMatching(cause)]);
  await project.stop();
  for (const command of commands) {
    const before = fs.readFileSync(project.path(CACHE));
    const result = await project.regreen(["cache", command]);
    expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(cause) });
    expect(result.stderr).not.toContain(TOKEN);
    if (command === "pull") expect(fs.readFileSync(project.path(CACHE)).equals(before)).toBe(true);
  }
  await project.stop();
  expect((await firstCheck(project)).filesChecked).toBe(0);
}

test("a server that is down", async () => {
  const { url, close } = await serve(() => {});
  close();
  await expectHarmless(envFor(url), /ECONNREFUSED/);
});

test.for([401, 403, 413, 429, 500, 503])(
  "a server that answers %i, and quotes the token",
  async (status) => {
    const { url } = await serve((request, response) => {
      request.resume().on("end", () => response.writeHead(status, TOKEN).end(TOKEN));
    });
    await expectHarmless(envFor(url), new RegExp(`answered ${status}`));
  },
);

test("a server that never answers", async () => {
  const { url } = await serve(() => {});
  await expectHarmless(envFor(url), /silent for 3 s/, []);
  await expectHarmless(envFor(url, { REGREEN_REMOTE_TIMEOUT: "0.3" }), /took over 0.3 s/);
});

test("a server that drips shows progress, and is given up", async () => {
  const { url } = await serve((request, response) => {
    if (request.method === "HEAD") return response.end();
    response.writeHead(200, { "content-length": 50 << 20 });
    const timer = setInterval(() => response.write(Buffer.alloc(1 << 16)), 50);
    response.on("close", () => clearInterval(timer));
  });
  await expectHarmless(envFor(url, { REGREEN_REMOTE_TIMEOUT: "0.5" }), /took over/, []);
  const pull = createRepository(FILES, { env: envFor(url) }).follow(["cache", "pull"]);
  await eventually(() => pull.stderr.includes("\n"));
  expect(pull.stderr).toMatch(/^regreen: pulling \d+\.\d of 50\.0 MiB\n/);
});

const whole = (body) => (response) => response.end(body);

function inNewerFormat(sound) {
  const file = createProject({ "state.db": zlib.gunzipSync(sound) }).path("state.db");
  const db = openSqlite(file);
  db.exec("PRAGMA user_version = 99");
  db.close();
  return zlib.gzipSync(fs.readFileSync(file));
}

function withFlippedRows(sound) {
  const image = zlib.gunzipSync(sound);
  for (let at = image.length >> 1; at < image.length; at += 997) image[at] ^= 0x55;
  return zlib.gzipSync(image);
}

test.for([
  [
    "cut short on its way",
    (sound) => (response) =>
      response
        .writeHead(200, { "content-length": sound.length })
        .write(sound.subarray(0, 500), () => response.destroy()),
    /cut short/,
  ],
  [
    "cut short on the server",
    (sound) => whole(sound.subarray(0, sound.length >> 1)),
    /unexpected end/,
  ],
  ["a login page", () => whole("<html></html>"), /not a usable/],
  ["empty", () => whole(""), /not a usable/],
  ["corrupt inside", (sound) => whole(withFlippedRows(sound)), /not a usable/],
  [
    "too large",
    () => (response) => response.writeHead(200, { "content-length": 2 ** 31 }).write("x"),
    /too large/,
  ],
  [
    "too large when unpacked",
    () => whole(Buffer.concat(Array(40).fill(zlib.gzipSync(Buffer.alloc(16 << 20))))),
    /too large/,
  ],
  ["in a newer format", (sound) => whole(inNewerFormat(sound)), /format 99/],
])("a state that is %s", async ([, answerFor, cause]) => {
  const answer = answerFor(await state());
  const { url } = await serve((request, response) =>
    request.method === "HEAD" ? response.end() : answer(response),
  );
  await expectHarmless(envFor(url), cause, ["pull"]);
});

test("the token follows a redirect on its own host only", async () => {
  const sound = await state();
  const seen = [];
  const note = (where, { headers }) => seen.push(`${where} ${headers.authorization}`);
  const storage = await serve((request, response) => {
    note("storage", request);
    request.resume().on("end", () => response.end(sound));
  });
  const { url } = await serve((request, response) => {
    const isFirst = request.url.startsWith("/cache/v8/artifacts/");
    note(isFirst ? "first" : "second", request);
    request
      .resume()
      .on("end", () =>
        response.writeHead(307, { location: isFirst ? "/moved" : storage.url }).end(),
      );
  });
  const project = createRepository(FILES, { env: envFor(`${url}/cache/`) });
  expect((await firstCheck(project)).filesChecked).toBe(0);
  expect((await project.regreen(["cache", "push"])).code).toBe(0);
  expect(new Set(seen)).toEqual(
    new Set([`first Bearer ${TOKEN}`, `second Bearer ${TOKEN}`, "storage undefined"]),
  );
});

test("a circle of redirects", async () => {
  const { url } = await serve((_request, response) =>
    response.writeHead(302, { location: "/again" }).end(),
  );
  await expectHarmless(envFor(url), /redirects more than/, ["pull"]);
});

test("plain HTTP is refused by a name that is not loopback's, also after a redirect, unless it is asked for", async () => {
  let asked = 0;
  const mock = await serve((_request, response) => (asked++, response.writeHead(404).end()));
  // It leads to the mock too, but regreen does not know that.
  const other = mock.url.replace("127.0.0.1", "0.0.0.0");
  const { url } = await serve((_request, response) =>
    response.writeHead(307, { location: other }).end(),
  );
  await expectHarmless(envFor(other), /plain HTTP is refused/);
  await expectHarmless(envFor(url), /plain HTTP is refused/, ["pull"]);
  expect(asked).toBe(0);
  const allowed = createRepository(FILES, {
    env: envFor(other, { REGREEN_REMOTE_ALLOW_HTTP: "1" }),
  });
  expect(remarks(await allowed.expectExact())).toEqual([]);
  expect(asked).toBe(1);
});

test.for([
  [{ REGREEN_REMOTE_URL: `ftp://${TOKEN}` }, /REGREEN_REMOTE_URL must/],
  [{ REGREEN_REMOTE_TOKEN: `${TOKEN}\nmore` }, /REGREEN_REMOTE_TOKEN holds/],
  [{ REGREEN_REMOTE_TIMEOUT: "soon" }, /REGREEN_REMOTE_TIMEOUT must/],
])("a bad setting is named, and not quoted: %j", async ([more, cause]) => {
  const { url } = await serve((_request, response) => response.writeHead(404).end());
  await expectHarmless(envFor(url, more), cause);
});
