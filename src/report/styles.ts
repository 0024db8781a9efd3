/** The colours of pretty output. */

export const GREY = "\x1b[90m";
export const YELLOW = "\x1b[93m";
export const CYAN = "\x1b[96m";
export const INVERSE = "\x1b[7m";
export const COLOURS = {
  error: "\x1b[91m",
  warning: YELLOW,
  suggestion: GREY,
  message: "\x1b[94m",
} as const;

export function styled(style: string, text: string | number): string {
  return `${style}${text}\x1b[0m`;
}
