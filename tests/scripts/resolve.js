// Lets Node find scripts as the browser does, in one folder of all apps' static files. Tests import "/static/APP/…".
import { existsSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { STATIC_FOLDERS } from "../../.ci/sources.js";

const FOLDERS = STATIC_FOLDERS.map((folder) => `${pathToFileURL(folder)}/`);
const SERVED = "file:///static/";

export function resolve(specifier, context, nextResolve) {
  if (!/^[./]/.test(specifier)) return nextResolve(specifier, context);
  const { href } = new URL(specifier, context.parentURL ?? SERVED);
  const within = [SERVED, ...FOLDERS].find((folder) => href.startsWith(folder));
  const places = within ? FOLDERS.map((folder) => folder + href.slice(within.length)) : [];
  return nextResolve(places.find((place) => existsSync(fileURLToPath(place))) ?? specifier, context);
}
