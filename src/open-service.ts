/** Puts a language and the daemon's methods together. Only here does the one meet the other. */
import { pathToFileURL } from "node:url";
import type { Language } from "./frontend/language.js";
import { Service } from "./daemon/service.js";
import type { Settings } from "./daemon/settings.js";
import type { Address } from "./protocol/address.js";
import { defineFrontend } from "./frontend/define.js";

export async function openService(address: Address, settings: Settings): Promise<Service> {
  return new Service(address, await loadLanguage(address), settings);
}

/** A front end's code is loaded only when the user has named it. */
async function loadLanguage({ frontend }: Address): Promise<Language> {
  if (frontend === undefined) return (await import("./typescript/language.js")).typescript;
  const { languageOf } = await import("./frontend/custom.js");
  try {
    return languageOf(defineFrontend((await import(pathToFileURL(frontend).href)).default));
  } catch (error) {
    throw new Error(`cannot load the default export of ${frontend}: ${(error as Error).message}`, {
      cause: error,
    });
  }
}
