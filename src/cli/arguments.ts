/** Reads the command line. Whatever is not ours belongs to the compiler, and keeps its order. */

export class UsageError extends Error {}

export interface Arguments {
  readonly command: string;
  /** The words after the command, for commands that take no compiler flags' values. */
  readonly operands: readonly string[];
  readonly compilerFlags: readonly string[];
  readonly switches: ReadonlySet<Switch>;
  readonly values: Readonly<Partial<Record<Valued, string>>>;
  readonly pretty: boolean | undefined;
}

const SWITCHES = [
  "help",
  "version",
  "json",
  "no-daemon",
  "verify",
  "timings",
  "watch",
  "build",
  "stdio",
  "preservewatchoutput",
] as const;
const VALUED = [
  "project",
  "frontend",
  "profile",
  "format",
  "idle-timeout",
  "limit",
  "typescript",
] as const;
const SHORT: Readonly<Record<string, string>> = {
  h: "help",
  v: "version",
  w: "watch",
  b: "build",
  p: "project",
};

type Switch = (typeof SWITCHES)[number] | "all";
type Valued = (typeof VALUED)[number];

/** How many words each command takes before compiler flags begin. */
const OPERANDS: Readonly<Record<string, number>> = {
  explain: 1,
  impact: 1,
  query: 2,
  force: 1,
  graph: 1,
  cache: 2,
};

export function parseArguments(argv: readonly string[]): Arguments {
  let command = "";
  let pretty: boolean | undefined;
  const operands: string[] = [];
  const compilerFlags: string[] = [];
  const switches = new Set<Switch>();
  const values: Partial<Record<Valued, string>> = {};

  for (let i = 0; i < argv.length; i++) {
    const word = argv[i]!;
    const [, spelled = "", inline] = /^--?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const name = Object.hasOwn(SHORT, spelled.toLowerCase())
      ? SHORT[spelled.toLowerCase()]!
      : spelled.toLowerCase();
    const truth = (): boolean =>
      (inline ?? (/^(true|false)$/.test(argv[i + 1] ?? "") ? argv[++i] : "")) !== "false";

    if (name === "pretty") {
      pretty = truth();
    } else if (name === "all" && argv.includes("impact") && (command || "impact") === "impact") {
      // For any other command it is the compiler's.
      if (truth()) switches.add(name);
    } else if (SWITCHES.includes(name as (typeof SWITCHES)[number])) {
      if (truth()) switches.add(name as Switch);
    } else if (VALUED.includes(name as Valued)) {
      const value = inline ?? argv[++i];
      if (value === undefined) throw new UsageError(`${word} needs a value`);
      values[name as Valued] = value;
    } else if (name === "noemit" && command === "check") {
      if (!truth()) throw new UsageError("regreen check never emits; use regreen build");
    } else if (name !== "") {
      compilerFlags.push(word);
    } else if (command === "") {
      command = word;
    } else if (operands.length < (OPERANDS[command] ?? 0) && compilerFlags.length === 0) {
      operands.push(word);
    } else if (switches.has("build") && !isFlagValue(word, argv[i - 1]!, compilerFlags)) {
      if (values.project !== undefined)
        throw new UsageError(
          "-b takes one project; list several as the references of one tsconfig.json",
        );
      values.project = word;
    } else {
      compilerFlags.push(word);
    }
  }
  return { command, operands, compilerFlags, switches, values, pretty };
}

/** Of the flags that go with -b, these take a value other than true or false. */
function isFlagValue(word: string, previous: string, compilerFlags: readonly string[]): boolean {
  if (previous !== compilerFlags.at(-1) || !previous.startsWith("-")) return false;
  return (
    /^(true|false|null)$/.test(word) ||
    /^--?(t|m|target|module\w*|lib|types|jsx\w*|\w+Dir|\w+Roots?|newLine|locale|checkers)$/i.test(
      previous,
    )
  );
}
