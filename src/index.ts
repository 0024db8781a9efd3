/** The library. All that is exported here is kept in every later release. */
export { type EngineOptions, openEngine } from "./open-engine.js";
export {
  type Context,
  defineInput,
  defineQuery,
  type Diagnostic,
  type Input,
  type Query,
} from "./query/define.js";
export type { Engine } from "./query/engine.js";
export { CancelledError, CycleError, DepthLimitError } from "./query/errors.js";
export { defineFrontend, type Frontend } from "./frontend/define.js";
export { fileText, folderListing, pathKind } from "./files/inputs.js";
