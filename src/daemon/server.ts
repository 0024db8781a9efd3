/** The daemon's life: becoming the project's one daemon, serving its socket, and ending cleanly. */
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Address } from "../protocol/address.js";
import { type Dispatch, serveSocket, ShuttingDown } from "./rpc.js";
import type { Service } from "./service.js";
import type { Settings } from "./settings.js";

/** How often to look for the socket and the project, in case either was deleted. */
const PATROL_MS = 10_000;
/** setTimeout takes no more. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** To be made only by the holder of the address's lock. */
export class Server {
  private onAnswer = (): void => {};
  /** Resolves when the first request that does work has had its answer. */
  readonly firstAnswer: Promise<void> = new Promise((resolve) => (this.onAnswer = resolve));
  private readonly server = net.createServer({ allowHalfOpen: true }, (socket) =>
    this.accept(socket),
  );
  private readonly sockets = new Set<net.Socket>();
  private readonly requests = new Set<Promise<unknown>>();
  private idleTimer: NodeJS.Timeout | undefined;
  private stopping: Promise<void> | undefined;
  private socketInode: number | undefined;

  constructor(
    private readonly address: Address,
    private readonly service: Service,
    private readonly settings: Settings,
  ) {}

  async listen(): Promise<void> {
    const { socket } = this.address;
    const isFile = process.platform !== "win32";
    // The lock is ours, so any socket there was left by a daemon that died.
    if (isFile) fs.rmSync(socket, { force: true });
    await new Promise<void>((resolve, reject) =>
      this.server.once("error", reject).listen(socket, resolve),
    );
    if (isFile) {
      fs.chmodSync(socket, 0o600);
      this.socketInode = fs.statSync(socket).ino;
      this.watchSocket();
    }
    setInterval(() => this.patrol(), PATROL_MS);
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"])
      process.on(signal, () => void this.stop(signal));
    this.restartIdleTimer();
  }

  /** Answers what has been asked, stores the state, and exits. */
  stop(reason: string): Promise<void> {
    return (this.stopping ??= (async () => {
      const { service } = this;
      service.log(`stopping: ${reason}`);
      await Promise.allSettled(this.requests);
      await service
        .close()
        .catch((error: Error) => service.log(`could not store the state: ${error.stack}`));
      if (this.ownsSocket()) fs.rmSync(this.address.socket, { force: true });
      void this.exit();
    })());
  }

  private async exit(): Promise<void> {
    // Lets the answer to `shutdown` be written.
    await nextTurn();
    const flushed = [...this.sockets].map(
      (socket) => new Promise<void>((done) => socket.end(done)),
    );
    await Promise.race([Promise.all(flushed), new Promise((done) => setTimeout(done, 2000))]);
    process.exit(0);
  }

  private accept(socket: net.Socket): void {
    const client = serveSocket(socket, this.dispatch, this.service.log);
    this.sockets.add(socket);
    this.service.clients.add(client);
    socket.on("close", () => {
      this.sockets.delete(socket);
      const wasSubscribed = client.subscription !== undefined;
      this.service.leave(client);
      if (wasSubscribed) this.restartIdleTimer();
    });
  }

  private readonly dispatch: Dispatch = async (method, params, client, signal) => {
    if (method === "shutdown") return this.stop("asked to").then(() => ({ pid: process.pid }));
    const onlyLooks = method === "initialize" || method === "status";
    if (onlyLooks) return this.service.handle(method, params, client, signal);
    if (this.stopping) {
      await this.stopping;
      throw new ShuttingDown("the daemon is stopping");
    }
    const request = this.service.handle(method, params, client, signal);
    this.requests.add(request);
    try {
      return await request;
    } finally {
      this.requests.delete(request);
      this.restartIdleTimer();
      setImmediate(this.onAnswer);
    }
  };

  private restartIdleTimer(): void {
    const { idleTimeoutSeconds } = this.settings;
    clearTimeout(this.idleTimer);
    if (idleTimeoutSeconds === 0) return;
    this.idleTimer = setTimeout(
      () => {
        if (this.service.busy || this.service.hasSubscribers) this.restartIdleTimer();
        else void this.stop(`idle for ${idleTimeoutSeconds} s`);
      },
      Math.min(idleTimeoutSeconds * 1000, MAX_TIMEOUT_MS),
    );
  }

  /** Without its socket nobody can reach the daemon, and its lock keeps another from starting. */
  private watchSocket(): void {
    const { socket } = this.address;
    try {
      const onEvent = (_event: string, name: string | null): unknown =>
        name === path.basename(socket) && this.patrol();
      fs.watch(path.dirname(socket), onEvent).on("error", () => {});
    } catch {
      // No watches are left. The patrol will notice.
    }
  }

  private patrol(): void {
    // A subscriber waits for it to come back.
    if (!this.service.hasSubscribers && !fs.existsSync(this.address.root))
      void this.stop("the project is gone");
    else if (this.socketInode !== undefined && !this.ownsSocket())
      void this.stop("the socket is gone");
  }

  private ownsSocket(): boolean {
    return (
      this.socketInode !== undefined &&
      fs.statSync(this.address.socket, { throwIfNoEntry: false })?.ino === this.socketInode
    );
  }
}
