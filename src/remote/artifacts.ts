/** A client of Turborepo's remote-cache protocol. Nothing that the server says gets into a message but its status. */
import { createHmac, timingSafeEqual } from "node:crypto";
import { STATUS_CODES } from "node:http";
import { exchange, type Limits, type Request, type Response } from "./exchange.js";
import { refuseUnsafe, type RemoteSettings } from "./settings.js";

const TAG = "x-artifact-tag";
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const ADVICE: Readonly<Record<number, string>> = {
  400: "check REGREEN_REMOTE_TEAM and REGREEN_REMOTE_TOKEN",
  401: "check REGREEN_REMOTE_TOKEN",
  403: "the token lacks the right to this for REGREEN_REMOTE_TEAM",
  404: "check REGREEN_REMOTE_URL",
  413: "raise the server's limit on the size of a body",
};

export class Artifacts {
  constructor(
    private readonly settings: RemoteSettings,
    private readonly limits: Limits,
  ) {}

  async has(id: string): Promise<boolean> {
    return isFound(await this.send(id, { method: "HEAD", headers: {} }));
  }

  async get(id: string): Promise<Buffer | undefined> {
    const response = await this.send(id, { method: "GET", headers: {} });
    if (!isFound(response)) return undefined;
    const [ours, theirs] = [this.tagOf(id, response.body), response.headers[TAG]];
    if (ours === undefined) return response.body;
    if (theirs === undefined)
      throw new Error(
        "the state has no signature; it was pushed without the key, or the server keeps none",
      );
    const [a, b] = [Buffer.from(ours), Buffer.from(String(theirs))];
    if (a.length !== b.length || !timingSafeEqual(a, b))
      throw new Error("the state's signature does not fit REGREEN_REMOTE_SIGNATURE_KEY");
    return response.body;
  }

  async put(id: string, body: Buffer): Promise<void> {
    const tag = this.tagOf(id, body);
    const headers = {
      "content-type": "application/octet-stream",
      "content-length": body.length,
      ...(tag && { [TAG]: tag }),
    };
    const { status } = await this.send(id, { method: "PUT", headers, body });
    if (status < 200 || status > 299) throw refusal(status);
  }

  /** It covers the name too, so that no state can be passed off as another's. */
  private tagOf(id: string, body: Buffer): string | undefined {
    const { signatureKey, team = "" } = this.settings;
    return (
      signatureKey &&
      createHmac("sha256", signatureKey).update(id).update(team).update(body).digest("base64")
    );
  }

  private async send(id: string, request: Request): Promise<Response> {
    const { url: base, token, team } = this.settings;
    let url = new URL(`${base.pathname.replace(/\/+$/, "")}/v8/artifacts/${id}`, base.origin);
    if (team !== undefined)
      url.searchParams.set(team.startsWith("team_") ? "teamId" : "slug", team);
    let tag: Response["headers"][string];
    let hasLeft = false;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      refuseUnsafe(url, this.settings);
      hasLeft ||= url.origin !== base.origin;
      const headers = {
        ...request.headers,
        ...(token && !hasLeft && { authorization: `Bearer ${token}` }),
      };
      const response = await exchange(url, { ...request, headers }, this.limits);
      // A server that keeps its bodies elsewhere gives the signature with the redirect.
      tag ??= response.headers[TAG];
      const { location } = response.headers;
      const mayFollow = request.method !== "PUT" || response.status >= 307;
      if (
        !REDIRECTS.includes(response.status) ||
        !mayFollow ||
        !location ||
        !URL.canParse(location, url.href)
      )
        return { ...response, headers: { ...response.headers, [TAG]: tag } };
      url = new URL(location, url);
    }
    throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
  }
}

function isFound({ status }: Response): boolean {
  if (status !== 200 && status !== 404) throw refusal(status);
  return status === 200;
}

function refusal(status: number): Error {
  const words = [`it answered ${status} ${STATUS_CODES[status] ?? ""}`.trim(), ADVICE[status]];
  return new Error(words.filter(Boolean).join("; "));
}
