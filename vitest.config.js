import { defaultExclude, defineConfig } from "vitest/config";

const OLDER = ["5.0", "5.9", "6.0"];
const SLOW = [
  "build",
  "cache",
  "cases-no-daemon",
  "cases-restarted",
  "check",
  "coarse",
  "command-line",
  "daemon",
  "fuzz",
  "installs",
  "kills",
  "lsp-clients",
  "moves",
  "observed-reads",
  "outputs",
  "references",
  "remote",
  "remote-faults",
  "scenarios-live",
  "scenarios-restarted",
  "watch-events",
  "watch-upheavals",
  "worktrees",
  "yarn",
];
/** End to end, and with no need of Linux. */
const PORTABLE = [
  "build",
  "cache",
  "check",
  "command-line",
  "daemon",
  "freshness",
  "frontend",
  "inspect",
  "lsp",
  "lsp-clients",
  "outputs",
  "references",
  "rpc",
  "spelling",
  "watch",
  "watch-events",
];
const filesOf = (names) => names.map((name) => `test/${name}.test.js`);

/** @param provide What its tests `inject`: `typescript` is the compiler that their projects install. */
function suite(name, include, provide = {}, exclude = []) {
  return {
    extends: true,
    test: { name, include, exclude: [...defaultExclude, ...exclude], provide },
  };
}

// `npm test` runs the suites named quick, and `npm run test:slow` those named slow. The portable ones are for other systems.
export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      suite("quick", ["test/**/*.test.js"], {}, filesOf([...SLOW, "older-compilers"])),
      ...[...OLDER, "7.1"].map((typescript, from) =>
        suite(`quick ${typescript}`, filesOf(["scenarios-live"]), {
          typescript,
          sample: { scenarios: { every: 36, from }, stale: { every: 128, from } },
        }),
      ),
      suite("quick fuzz 5.9", filesOf(["fuzz"]), { typescript: "5.9", fuzzShare: 0.05 }),
      suite("slow", filesOf(SLOW), {}, filesOf(["scenarios-restarted", "observed-reads"])),
      // To stay in time, these take samples. The suite above plays every case.
      suite("slow restarted", filesOf(["scenarios-restarted"]), {
        sample: { scenarios: { every: 8 }, stale: { every: 40 } },
      }),
      suite("slow observed", filesOf(["observed-reads"]), {
        sample: { stale: { every: 32, from: 1 } },
      }),
      suite("slow built 5.9", filesOf(["built-files"]), { typescript: "5.9" }),
      suite("slow coarse 6.0", filesOf(["coarse"]), { typescript: "6.0" }),
      ...OLDER.map((typescript) =>
        suite(`slow command ${typescript}`, filesOf(["command-line", "outputs"]), { typescript }),
      ),
      ...["5.0", "6.0"].map((typescript) =>
        suite(`slow older ${typescript}`, filesOf(["older-compilers"]), { typescript }),
      ),
      ...OLDER.map((typescript, from) =>
        suite(`slow ${typescript}`, filesOf(["scenarios-live", "fuzz"]), {
          typescript,
          fuzzShare: 0.1,
          sample: { stale: { every: 96, from: from + 4 } },
        }),
      ),
      suite("portable", filesOf(PORTABLE)),
      suite("portable older", filesOf(["outputs", "references", "spelling"]), {
        typescript: "5.9",
      }),
      ...["5.0", "5.9", "6.0", "7.1"].map((typescript, from) =>
        suite(`portable ${typescript}`, filesOf(["scenarios-live"]), {
          typescript,
          sample: { scenarios: { every: 24, from }, stale: { every: 64, from } },
        }),
      ),
    ],
  },
});
