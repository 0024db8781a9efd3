import path from "node:path";
import { stampOf } from "./observe.js";

/** The nearest folder with a `.git`, from this one up. */
export function repositoryAround(folder: string): string | undefined {
  if (stampOf(`${folder}/.git`).kind !== null) return folder;
  return folder === path.dirname(folder) ? undefined : repositoryAround(path.dirname(folder));
}
