// Whatever a client sends, it gets an answer, and the daemon lives.
import { once } from "node:events";
import net from "node:net";
import { expect, test } from "vitest";
import { frame, FrameDecoder } from "../src/protocol/framing.js";
import { generatedProject } from "../scripts/lib/generate.mjs";
import { BROKEN, createProject, eventually, MENDED } from "./support/project.js";
import { IS_WINDOWS } from "./support/system.js";

const request = (fields) => frame(JSON.stringify({ jsonrpc: "2.0", id: 1, ...fields }));

async function firstReply(socketPath, bytes) {
  const socket = net.connect(socketPath);
  await once(socket, "connect");
  const decoder = new FrameDecoder();
  const reply = new Promise((resolve) =>
    socket.on("data", (chunk) => decoder.push(chunk, resolve)),
  );
  socket.write(bytes);
  return JSON.parse(await reply.finally(() => socket.destroy()));
}

test("bad messages get an error that names the cause", async () => {
  const project = createProject(BROKEN);
  await project.expectExact();
  const { socket, pid } = await project.status();
  for (const [bytes, code, cause] of [
    [frame("{ not json"), -32700, "JSON"],
    [frame("null"), -32600, "one object"],
    [frame("[]"), -32600, "one object"],
    [request({ id: {}, method: "check" }), -32600, "its id"],
    ["GET / HTTP/1.1\r\n\r\n", -32600, "Content-Length"],
    ["x".repeat(10_000), -32600, "4096 bytes"],
    [`Content-Length: ${2 ** 40}\r\n\r\n`, -32600, "over the limit of 67108864"],
    [request({ method: "nonsense" }), -32601, "no method nonsense"],
    [request({ method: "constructor" }), -32601, "no method"],
    [request({ method: "check", params: [1] }), -32602, "must be an object"],
    [request({ method: "check", params: { flags: "--strict" } }), -32602, "flags"],
    [request({ method: "check", params: { project: "relative.json" } }), -32602, "absolute"],
    [request({ method: "setOverlay", params: { file: "/a.ts" } }), -32602, "text"],
    [request({ method: "query", params: { name: "nonsense" } }), -32602, "no query named"],
  ]) {
    const { error } = await firstReply(socket, bytes);
    expect(error, bytes.slice(0, 100)).toEqual({ code, message: expect.stringContaining(cause) });
  }
  await project.expectExact();
  expect((await project.status()).pid).toBe(pid);
});

test("messages may arrive in any pieces", () => {
  const bytes = Buffer.from(["é😀", "", "third"].map(frame).join(""));
  for (let size = 1; size <= bytes.length; size++) {
    const [decoder, bodies] = [new FrameDecoder(), []];
    for (let at = 0; at < bytes.length; at += size)
      decoder.push(bytes.subarray(at, at + size), (body) => bodies.push(body));
    expect(bodies).toEqual(["é😀", "", "third"]);
  }
});

test("a request reports progress, and can be cancelled", async () => {
  const project = createProject({ ...generatedProject(600), "small.json": '{ "files": [] }' });
  await project.regreen(["check", "-p", "small.json"]);
  const connection = await project.connect();
  const controller = new AbortController();
  connection.on("progress", () => controller.abort());
  await expect(connection.request("check", {}, controller.signal)).rejects.toMatchObject({
    code: -32800,
  });
  connection.close();
  await project.expectExact();
});

/** Sends these requests and then closes its writing half. `seen` fills with the messages that come. */
async function halfClosed(project, ...requests) {
  await project.regreen(["start"]);
  const socket = net.connect({ path: (await project.status()).socket, allowHalfOpen: true });
  const [decoder, seen] = [new FrameDecoder(), []];
  socket.on("data", (chunk) => decoder.push(chunk, (body) => seen.push(JSON.parse(body))));
  socket.end(requests.map(request).join(""));
  return { socket, seen };
}

test.skipIf(IS_WINDOWS)(
  "a client that closes its writing half gets every answer, and then the end",
  async () => {
    const project = createProject(BROKEN);
    const requests = [
      { method: "check" },
      { id: 2, method: "nonsense" },
      { id: 3, method: "status" },
    ];
    const { socket, seen } = await halfClosed(project, ...requests);
    await once(socket, "end");
    expect(seen.flatMap(({ id }) => id ?? []).toSorted()).toEqual([1, 2, 3]);
    expect(seen.find(({ id }) => id === 1).result.counts.errors).toBe(1);
  },
);

test.skipIf(IS_WINDOWS)("such a subscriber gets reports until it leaves", async () => {
  const project = createProject(BROKEN);
  const { socket, seen } = await halfClosed(project, { method: "subscribe" });
  const errors = () => seen.findLast(({ method }) => method === "report")?.params.counts.errors;
  await eventually(() => errors() === 1);
  project.write(MENDED);
  await eventually(() => errors() === 0);
  socket.destroy();
  await eventually(async () => (await project.status()).clients === 1);
});
