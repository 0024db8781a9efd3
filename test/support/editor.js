// An editor that ends with the test, and what tests ask of it.
import { expect, onTestFinished } from "vitest";
import { Editor } from "../../scripts/lib/editor.mjs";

export const PULLS = {
  textDocument: { diagnostic: {} },
  workspace: { diagnostics: { refreshSupport: true } },
};

export async function edit(project, capabilities) {
  const editor = await Editor.start(project, capabilities);
  onTestFinished(async () => expect(await editor.stop()).toBe(0));
  return editor;
}

export const untilCodes = (editor, file, codes) =>
  editor.until(() => editor.diagnostics.has(file) && `${editor.codes(file)}` === `${codes}`);
export const pull = (editor, file, more) =>
  editor.request("textDocument/diagnostic", { textDocument: { uri: editor.uri(file) }, ...more });
