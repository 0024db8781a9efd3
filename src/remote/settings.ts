/** What a command's environment says of the team's cache. No message quotes a value, since any may hold a secret. */
import net from "node:net";

export interface RemoteSettings {
  readonly url: URL;
  readonly token: string | undefined;
  readonly team: string | undefined;
  readonly signatureKey: string | undefined;
  readonly allowsHttp: boolean;
  /** In place of the usual limit for all of a push or a pull. */
  readonly timeoutSeconds: number | undefined;
}

export function remoteSettingsFrom(env: NodeJS.ProcessEnv): RemoteSettings {
  const { REGREEN_REMOTE_URL: text, REGREEN_REMOTE_TIMEOUT: timeout } = env;
  if (!text)
    throw new Error(
      "no shared cache is named; set REGREEN_REMOTE_URL, REGREEN_REMOTE_TOKEN and REGREEN_REMOTE_TEAM",
    );
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "https:" && url?.protocol !== "http:")
    throw new Error("REGREEN_REMOTE_URL must begin with https:// and name a host");
  const token = env.REGREEN_REMOTE_TOKEN?.trim() || undefined;
  if (token !== undefined && /[^ -~]/.test(token))
    throw new Error("REGREEN_REMOTE_TOKEN holds a character that no header can");
  if (timeout && !(Number(timeout) > 0 && Number(timeout) <= 86_400))
    throw new Error("REGREEN_REMOTE_TIMEOUT must be a number of seconds, above 0 and up to 86400");
  return {
    url,
    token,
    team: env.REGREEN_REMOTE_TEAM?.trim() || undefined,
    signatureKey: env.REGREEN_REMOTE_SIGNATURE_KEY || undefined,
    allowsHttp: ["1", "true"].includes(env.REGREEN_REMOTE_ALLOW_HTTP ?? ""),
    timeoutSeconds: timeout ? Number(timeout) : undefined,
  };
}

export function refuseUnsafe({ protocol, hostname }: URL, { allowsHttp }: RemoteSettings): void {
  const isLoopback =
    hostname === "localhost" ||
    hostname === "[::1]" ||
    (net.isIPv4(hostname) && hostname.startsWith("127."));
  if (protocol === "https:" || (protocol === "http:" && (isLoopback || allowsHttp))) return;
  throw new Error(
    "plain HTTP is refused but on loopback; use https, or set REGREEN_REMOTE_ALLOW_HTTP=1",
  );
}
