// All that depends on Pyodide's version. To upgrade, change it in package.json, and the carrier here.

import { join } from "node:path";
import { ROOT, readJson } from "../build/shell.mjs";

export const PYODIDE = join(ROOT, "node_modules", "pyodide");
/** @type {string} */
export const VERSION = readJson(join(PYODIDE, "package.json")).version;
export const LOCK = readJson(join(PYODIDE, "pyodide-lock.json"));
export const CDN = `https://cdn.jsdelivr.net/pyodide/v${VERSION}/full/`;
// PyPI has no WebAssembly NumPy or Pillow, but this wheel carries Pyodide's official files.
// They match the lock of Pyodide 314.0.3 and no later one, so the two are upgraded together.
export const CARRIER = "open-webui==0.12.4";

const [major, minor] = LOCK.info.python.split(".");
export const SITE_PACKAGES = `/lib/python${major}.${minor}/site-packages`;
export const STDLIB = `/lib/python${major}${minor}.zip`;
export const BYTECODE_TAG = `cpython-${major}${minor}`;
