// What the checks of scripts and stylesheets need to know about the checkout.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The files of the first release, which no linter or type check looks at. The list may only shrink. */
export const PREDATE_LINTERS = readFileSync(join(ROOT, ".ci/predates-linters.txt"), "utf8").trim().split(/\r?\n/);

/** The server offers these folders as one, so a script reaches another app's as "../core/ui.js". */
export const STATIC_FOLDERS = readdirSync(join(ROOT, "apps"))
  .map((app) => join(ROOT, "apps", app, "static"))
  .filter((folder) => existsSync(folder));
