/** The one place that picks a kind of compiler. */
import type { Compiler } from "./compiler.js";
import type { Installation } from "./installation.js";
import { jsCompiler } from "./js/process.js";
import { nativeCompiler } from "./native/process.js";

export function openCompiler({ version, api, uncached }: Installation): Compiler {
  if (api === undefined) throw new Error(uncached);
  return api.kind === "native" ? nativeCompiler(version, api) : jsCompiler(version, api.libFolder);
}
