// Pyodide under Node: for the build, and for tests.

import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { unzipSync } from "fflate";
import { loadPyodide } from "pyodide";
import { CACHE } from "../build/shell.mjs";
import { writeFiles } from "./files.mjs";
import { PYODIDE, SITE_PACKAGES } from "./versions.mjs";

export const PACKS = join(CACHE, "packs");
/** Our wheel without the modules that come in later packs. */
export const FIRST_WHEEL = join(PACKS, "first.whl");
export const OUR_WHEEL = join(CACHE, "our-wheel");

/**
 * Left to itself, Pyodide reads its folder off a stack trace, and fails on a path with brackets.
 * @param {Parameters<typeof loadPyodide>[0]} [options]
 */
export const barePython = (options) => loadPyodide({ indexURL: PYODIDE + sep, ...options });

export const ourWheel = () => join(OUR_WHEEL, readdirSync(OUR_WHEEL).find((name) => name.endsWith(".whl")) ?? "");

/** Into site-packages. @param {import("pyodide").PyodideAPI} python @param {string} archive */
export const unpackInto = (python, archive) => writeFiles(python.FS, SITE_PACKAGES, unzipSync(readFileSync(archive)));

/** The site's own runtime. As in the page, it gets the later packs when it imports from them. */
export async function sitePython() {
  const python = await barePython({ stdLibURL: join(PACKS, "stdlib.zip") });
  for (const archive of [join(PACKS, "packages.zip"), join(PACKS, "bytecode.zip"), FIRST_WHEEL])
    unpackInto(python, archive);
  const unpacked = new Set();
  python.pyimport("late_imports").install((/** @type {string} */ pack) => {
    if (!unpacked.has(pack)) unpackInto(python, join(PACKS, `${pack}.zip`));
    unpacked.add(pack);
  });
  return python;
}
