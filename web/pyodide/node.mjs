// Pyodide under Node: for the build, and for tests.

import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { loadPyodide } from "pyodide";
import { CACHE } from "../build/shell.mjs";
import { PYODIDE, SITE_PACKAGES } from "./versions.mjs";

export const PACKS = join(CACHE, "packs");
export const OUR_WHEEL = join(CACHE, "our-wheel");

/**
 * Left to itself, Pyodide reads its folder off a stack trace, and fails on a path with brackets.
 * @param {Parameters<typeof loadPyodide>[0]} [options]
 */
export const barePython = (options) => loadPyodide({ indexURL: PYODIDE + sep, ...options });

/** The site's own runtime. @param {string[]} packs which to unpack besides the ones every visit loads */
export async function sitePython(packs = []) {
  const python = await barePython({ stdLibURL: join(PACKS, "stdlib.zip") });
  for (const archive of [
    ...["packages", ...packs].map((name) => join(PACKS, `${name}.zip`)),
    join(OUR_WHEEL, "precompiled"),
  ]) {
    python.unpackArchive(new Uint8Array(readFileSync(archive)), "zip", { extractDir: SITE_PACKAGES });
  }
  return python;
}
