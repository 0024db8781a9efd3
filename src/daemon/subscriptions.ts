/** Runs each subscriber's task again whenever the disk, or its own unsaved text, has changed. */
import { hashOf } from "../depgraph/fingerprint.js";
import type { Disk } from "../files/disk.js";
import type { Report } from "../protocol/messages.js";
import { CancelledError } from "../query/errors.js";
import type { Client, Subscription } from "./client.js";

type Answer = (
  client: Client,
  params: Subscription["params"],
  signal: AbortSignal,
) => Promise<Report>;

export class Subscriptions {
  constructor(
    private readonly clients: ReadonlySet<Client>,
    private readonly answer: Answer,
  ) {}

  get any(): boolean {
    return [...this.clients].some((client) => client.subscription);
  }

  begin(client: Client, params: Subscription["params"]): void {
    this.end(client);
    client.subscription = {
      params,
      isDue: false,
      isSeeing: false,
      announced: false,
      running: undefined,
      reported: undefined,
    };
    this.wake(client, true);
  }

  end(client: Client): void {
    client.subscription?.running?.abort();
    client.subscription = undefined;
  }

  /** @param served The client whose work has just taken these changes in. */
  diskChanged(keys: readonly string[], disk: Disk, served: Client | undefined): void {
    const isLoud = keys.some((key) => disk.known(key)?.hash !== undefined);
    for (const client of this.clients) {
      const seesThemNow = client === served && client.subscription?.isSeeing;
      if (!seesThemNow) this.wake(client, isLoud);
      else if (isLoud) this.announce(client, client.subscription!);
    }
  }

  wakeAll(): void {
    for (const client of this.clients) this.wake(client, true);
  }

  /** What is running is outdated, and only its finished parts are worth keeping. */
  overlaysChanged(client: Client): void {
    client.subscription?.running?.abort();
    this.wake(client, true);
  }

  /** Some work of this client is about to take in every change that is known. */
  beginsToSee({ subscription }: Client, signal: AbortSignal): void {
    if (subscription === undefined) return;
    subscription.isSeeing = subscription.running?.signal === signal;
    if (subscription.isSeeing) subscription.isDue = false;
  }

  private wake(client: Client, isLoud: boolean): void {
    const { subscription } = client;
    if (subscription === undefined) return;
    subscription.isDue = true;
    if (isLoud) this.announce(client, subscription);
    if (subscription.running === undefined) void this.run(client, subscription);
  }

  private announce(client: Client, subscription: Subscription): void {
    if (!subscription.announced) client.notify("started", {});
    subscription.announced = true;
  }

  private async run(client: Client, subscription: Subscription): Promise<void> {
    while (subscription.isDue && client.subscription === subscription) {
      subscription.isDue = false;
      const { signal } = (subscription.running = new AbortController());
      try {
        const report = await this.answer(client, subscription.params, signal);
        if (!subscription.isDue && !signal.aborted) this.deliver(client, subscription, report);
      } catch (error) {
        if (signal.aborted && error instanceof CancelledError) continue;
        client.notify("failed", { message: (error as Error).message });
        subscription.announced = false;
      }
    }
    subscription.running = undefined;
  }

  /** A change to a folder's names alone, as by a temporary file, is told only if it made a difference. */
  private deliver(client: Client, subscription: Subscription, report: Report): void {
    const reported = hashOf(
      JSON.stringify([report.output ?? report.diagnostics, report.counts.files]),
    );
    if (reported !== subscription.reported) this.announce(client, subscription);
    if (subscription.announced) client.notify("report", report);
    subscription.reported = reported;
    subscription.announced = false;
  }
}
