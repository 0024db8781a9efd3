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

/** A run may fail of a passing cause, such as a lack of memory or a full disk, whose end is no event. */
const RETRY_MS = [1000, 2000, 5000, 15_000, 30_000];
/** Well within the revisions for which the engine keeps what was asked for. */
const RENEW_REVISIONS = 300;

export class Subscriptions {
  private note: string | undefined;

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
      ranAt: 0,
      failures: 0,
      retry: undefined,
    };
    if (this.note !== undefined) client.notify("note", { message: this.note });
    this.wake(client, true);
  }

  end(client: Client): void {
    client.subscription?.running?.abort();
    clearTimeout(client.subscription?.retry);
    client.subscription = undefined;
  }

  /** For all who subscribe, now or later. */
  tell(message: string): void {
    this.note = message;
    for (const client of this.clients) if (client.subscription) client.notify("note", { message });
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

  /** Another client's typing wakes nobody, and would in the end have a quiet subscriber's paths collected. */
  revisionReached(revision: number, served: Client): void {
    for (const client of this.clients) {
      const { subscription } = client;
      if (subscription === undefined) continue;
      if (client === served && subscription.isSeeing) subscription.ranAt = revision;
      else if (!subscription.running && revision - subscription.ranAt > RENEW_REVISIONS)
        this.wake(client, false);
    }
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
    let withheld: Report | undefined;
    while (subscription.isDue && client.subscription === subscription) {
      subscription.isDue = false;
      clearTimeout(subscription.retry);
      const { signal } = (subscription.running = new AbortController());
      try {
        const report = including(withheld, await this.answer(client, subscription.params, signal));
        if (report.unwritten) this.retryLater(client, subscription);
        else subscription.failures = 0;
        withheld = subscription.isDue || signal.aborted ? report : undefined;
        if (withheld) continue;
        const { output, diagnostics, counts, delegate } = report;
        const hash = hashOf(JSON.stringify([output ?? diagnostics, counts.files, delegate]));
        this.deliver(client, subscription, hash, () => client.notify("report", report));
      } catch (error) {
        if (signal.aborted && error instanceof CancelledError) continue;
        if (client.subscription !== subscription) break;
        const { message } = error as Error;
        this.deliver(client, subscription, message, () => client.notify("failed", { message }));
        this.retryLater(client, subscription);
      }
    }
    subscription.running = undefined;
  }

  private retryLater(client: Client, subscription: Subscription): void {
    const delay = RETRY_MS[Math.min(subscription.failures++, RETRY_MS.length - 1)];
    subscription.retry = setTimeout(() => this.wake(client, false), delay).unref();
  }

  /** A change to a folder's names alone, as by a temporary file, is told only if it made a difference. */
  private deliver(
    client: Client,
    subscription: Subscription,
    reported: string,
    send: () => void,
  ): void {
    if (reported !== subscription.reported) this.announce(client, subscription);
    if (subscription.announced) send();
    subscription.reported = reported;
    subscription.announced = false;
  }
}

/** A report that was outdated at once is not sent, so the next one tells of its work and its notes. */
function including(withheld: Report | undefined, report: Report): Report {
  if (withheld === undefined) return report;
  const filesChecked = withheld.counts.filesChecked + report.counts.filesChecked;
  const notes = [...new Set([...withheld.notes, ...report.notes])];
  return { ...report, counts: { ...report.counts, filesChecked }, notes };
}
