/** What the language server adds to LSP, as docs/editors.md describes it. */
import type { Explanation } from "./messages.js";

/** Under `experimental` in the client's capabilities. */
export interface EditorWishes {
  /** Send `regreen/status`, and no message box for a failure. */
  readonly regreenStatus?: boolean;
  /** An open file outside the workspace folders brings in no project. */
  readonly regreenFoldersOnly?: boolean;
}

/** The notification `regreen/status`. */
export interface EditorStatus {
  readonly projects: number;
  readonly isChecking: boolean;
  readonly errors: number;
  /** Why a project has no answer. */
  readonly failure?: string | undefined;
}

/** The result of the request `regreen/explain`. Null if no project holds the file. */
export type EditorExplanation = Explanation | null;
