/** The `regreen-tsc` command, which takes tsc's arguments and no others. */
import { argumentsOfTsc } from "./arguments.js";
import { checkOrBuild } from "./check.js";
import { exitAfter } from "./exit.js";
import { targetOf } from "./target.js";
import { watch } from "./watch.js";

exitAfter(async (argv) => {
  const args = argumentsOfTsc(argv);
  return (args.tsc.watch ? watch : checkOrBuild)(args, await targetOf(args));
});
