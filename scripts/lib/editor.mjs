// A bare LSP client for `regreen lsp --stdio`, for the tests and the benchmark.
import { spawn } from "node:child_process";
import { EventEmitter } from "node:events";
import { fileURLToPath, pathToFileURL } from "node:url";
import path from "node:path";
import rpc from "vscode-jsonrpc/node";
import { BIN } from "./driver.mjs";

export class Editor extends EventEmitter {
  /** The last diagnostics that were pushed, by path in the project. */
  diagnostics = new Map();
  /** The server's requests, and its other notifications. */
  heard = [];
  version = 0;

  static async start(project, capabilities = {}, { flags = [] } = {}) {
    const editor = new Editor(project, flags);
    const rootUri = pathToFileURL(project.root).href;
    editor.server = await editor.request("initialize", {
      processId: process.pid,
      rootUri,
      capabilities,
    });
    editor.notify("initialized", {});
    return editor;
  }

  constructor(project, flags) {
    super();
    this.project = project;
    const options = { cwd: project.root, env: project.env, stdio: ["pipe", "pipe", "inherit"] };
    this.child = spawn(
      process.execPath,
      [BIN, "lsp", "--stdio", ...flags, ...project.common],
      options,
    );
    this.exited = new Promise((resolve) => this.child.on("exit", resolve));
    this.connection = rpc.createMessageConnection(
      new rpc.StreamMessageReader(this.child.stdout),
      new rpc.StreamMessageWriter(this.child.stdin),
    );
    const hear = (method, params) => {
      this.heard.push({ method, params });
      this.emit("change");
      return null;
    };
    this.connection.onRequest(hear);
    this.connection.onNotification(hear);
    this.connection.onUnhandledProgress((params) => hear("$/progress", params));
    this.connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) => {
      this.diagnostics.set(
        path.relative(project.root, fileURLToPath(uri)).replaceAll(path.sep, "/"),
        diagnostics,
      );
      this.emit("change");
    });
    this.connection.listen();
  }

  uri(file) {
    return pathToFileURL(this.project.path(file)).href;
  }

  request(method, ...params) {
    return this.connection.sendRequest(method, ...params);
  }

  notify(method, ...params) {
    return this.connection.sendNotification(method, ...params);
  }

  open(file, text = this.project.read(file)) {
    this.notify("textDocument/didOpen", {
      textDocument: {
        uri: this.uri(file),
        languageId: "typescript",
        version: ++this.version,
        text,
      },
    });
  }

  type(file, text) {
    this.notify("textDocument/didChange", {
      textDocument: { uri: this.uri(file), version: ++this.version },
      contentChanges: [{ text }],
    });
  }

  closeFile(file) {
    this.notify("textDocument/didClose", { textDocument: { uri: this.uri(file) } });
  }

  codes(file) {
    return (this.diagnostics.get(file) ?? []).map(({ code }) => code);
  }

  /** Ends as soon as a message from the server has made the condition true. */
  until(condition, timeoutMs = 60_000) {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`the editor waited in vain for ${condition}`)),
        timeoutMs,
      );
      const look = () => {
        if (!condition()) return;
        clearTimeout(timer);
        this.off("change", look);
        resolve();
      };
      this.on("change", look);
      look();
    });
  }

  async stop() {
    await this.request("shutdown");
    await this.notify("exit");
    const code = await this.exited;
    this.connection.dispose();
    return code;
  }
}
