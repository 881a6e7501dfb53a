// The site's own runtime under Node: for the operation catalog, and for tests inside Pyodide.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadPyodide } from "pyodide";
import { OUR_WHEEL, PACKS } from "./runtime.mjs";

/** @param {string[]} packs which to unpack besides the ones every visit loads */
export async function sitePython(packs = []) {
  const python = await loadPyodide({ stdLibURL: join(PACKS, "stdlib.zip") });
  for (const archive of [
    ...["packages", ...packs].map((name) => join(PACKS, `${name}.zip`)),
    join(OUR_WHEEL, "precompiled"),
  ]) {
    python.unpackArchive(new Uint8Array(readFileSync(archive)), "zip", { extractDir: "/lib/python3.14/site-packages" });
  }
  return python;
}
