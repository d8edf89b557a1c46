// Holds the library files that the product serves to their npm release. With `--copy`, takes them from it.
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "./sources.js";

const RELEASE = join(ROOT, "node_modules/openseadragon");
const KEPT = join(ROOT, "apps/drawings/static/drawings/vendor/openseadragon");
const FILES = ["LICENSE.txt", "build/openseadragon/openseadragon.min.js"];

/** @param {string} folder */
const packageIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

if (process.argv.includes("--copy")) {
  for (const name of FILES) copyFileSync(join(RELEASE, name), join(KEPT, basename(name)));
}
const [pinned, installed] = [packageIn(ROOT).devDependencies.openseadragon, packageIn(RELEASE).version];
const differing = FILES.filter((name) => {
  return !readFileSync(join(RELEASE, name)).equals(readFileSync(join(KEPT, basename(name))));
});
const strangers = readdirSync(KEPT).filter((name) => !FILES.some((each) => basename(each) === name));
const faults = [
  ...(pinned === installed ? [] : [`OpenSeadragon ${pinned} is pinned and ${installed} is installed. Run npm ci.`]),
  ...differing.map((name) => `${basename(name)} differs from the release. Run npm run vendored -- --copy.`),
  ...strangers.map((name) => `${name} is not a file of the release.`),
];
console.log(faults.join("\n") || `The served files are those of OpenSeadragon ${pinned}.`);
process.exitCode = faults.length ? 1 : 0;
