/** Words for a report that holds no answer, where running tsc instead will not do. */
import type { Report } from "./messages.js";

export function whyNoAnswer({ delegate, uncached }: Pick<Report, "delegate" | "uncached">): string {
  return uncached === undefined
    ? `only tsc itself handles ${delegate}`
    : `${uncached}; pass --typescript bundled for the answer of regreen's own TypeScript`;
}
