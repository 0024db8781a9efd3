/** What the environment says of the daemon's manners. */

export interface Settings {
  /** 0 for never. */
  readonly idleTimeoutSeconds: number;
  readonly historyBytes: number;
  /** How long the daemon is idle before it audits its results. Undefined for never. */
  readonly auditSeconds: number | undefined;
  readonly watch: (typeof WATCH_MODES)[number];
}

const WATCH_MODES: readonly ["events", "events-only", "polling", "off"] = [
  "events",
  "events-only",
  "polling",
  "off",
];

export function settingsFrom(env: NodeJS.ProcessEnv): Settings {
  const watch = WATCH_MODES.find((mode) => mode === (env.REGREEN_WATCH || "events"));
  if (watch === undefined) {
    throw new Error(
      `REGREEN_WATCH must be events, events-only, polling or off, not "${env.REGREEN_WATCH}"`,
    );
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
