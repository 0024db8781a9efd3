/** What the environment says of the daemon's manners. */

export interface Settings {
  /** 0 for never. */
  readonly idleTimeoutSeconds: number;
  readonly historyBytes: number;
  /** How long the daemon is idle before it audits its results. Undefined for never. */
  readonly auditSeconds: number | undefined;
  readonly watch: "events" | "polling" | "off";
}

export function settingsFrom(env: NodeJS.ProcessEnv): Settings {
  const watch = env.REGREEN_WATCH || "events";
  if (watch !== "events" && watch !== "polling" && watch !== "off") {
    throw new Error(`REGREEN_WATCH must be events, polling or off, not "${watch}"`);
  }
  return {
    idleTimeoutSeconds: amount(env, "REGREEN_IDLE_TIMEOUT", "seconds", 3600),
    historyBytes: amount(env, "REGREEN_HISTORY_MB", "megabytes", 32) * 2 ** 20,
    auditSeconds:
      env.REGREEN_AUDIT === "off" ? undefined : amount(env, "REGREEN_AUDIT", "seconds, or off", 30),
    watch,
  };
}

function amount(env: NodeJS.ProcessEnv, name: string, unit: string, fallback: number): number {
  const value = env[name] ? Number(env[name]) : fallback;
  if (value >= 0 && Number.isFinite(value)) return value;
  throw new Error(`${name} must be a number of ${unit}, not "${env[name]}"`);
}
