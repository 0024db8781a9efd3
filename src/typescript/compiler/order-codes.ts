/** The errors of which every checker's answer depends on what it has checked before. */

/** Which members of a circle get the error depends on where the checker enters it. */
export const CIRCULAR: ReadonlySet<number> = new Set([
  2303, 2310, 2313, 2456, 2502, 2506, 2577, 2615, 2716, 4109, 4110, 7022, 7023, 7024,
]);

/** Those of them that leave `any` as the type of a value, of a function's result, of an alias or of a base. */
export const CIRCULAR_VALUE: ReadonlySet<number> = new Set([
  2310, 2456, 2502, 2506, 2577, 7022, 7023, 7024,
]);

/** Whether a limit is reached, and is reported again, depends on how much of the work is cached. */
export const OVER_LIMIT: ReadonlySet<number> = new Set([2321, 2589, 2590, 2799, 2800, 2859, 5114]);
