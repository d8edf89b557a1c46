// Checks the JSDoc types of scripts. Unlike `tsc`, it reports nothing about an old script that a new one imports.
import { join, resolve } from "node:path";
import ts from "typescript";
import { PREDATE_LINTERS, ROOT, STATIC_FOLDERS } from "./sources.js";

const { config, error } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
const { options, fileNames, errors } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
const old = new Set(PREDATE_LINTERS.map((name) => join(ROOT, name)));
const checked = fileNames.filter((name) => !old.has(resolve(name)));
const program = ts.createProgram(checked, { ...options, rootDirs: STATIC_FOLDERS });
const faults = ts.sortAndDeduplicateDiagnostics([
  ...(error ? [error] : errors),
  ...checked.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name))),
]);

const host = { getCanonicalFileName: String, getCurrentDirectory: () => ROOT, getNewLine: () => "\n" };
console.log(`${ts.formatDiagnostics(faults, host)}${faults.length} type errors in ${checked.length} scripts`);
process.exitCode = faults.length ? 1 : 0;
