// The Python runtime of the site: Pyodide and the wheels, precompiled, and split by when they are needed.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { deflateSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { barePython, OUR_WHEEL, PACKS } from "../pyodide/node.mjs";
import { BYTECODE_TAG, PYODIDE, SITE_PACKAGES, STDLIB } from "../pyodide/versions.mjs";
import { PYTHON } from "./python.mjs";
import { emptied, ROOT, run, sha256, unlessDone } from "./shell.mjs";

/** @typedef {Record<string, Uint8Array>} Files */

const NEVER_IMPORTED =
  /\.(pyi|pxd|h|c|a|ini|pc|pkl|pyx|f90|typed)$|\/tests\/|^numpy\/(f2py|_pyinstaller)\/|\.dist-info\/(?!METADATA)|^tifffile\/(zarr|numcodecs|lsm2bin|tiff2fsspec|tiffcomment|__main__)\./;
const UNUSED_PYDICOM = /^pydicom\/(data\/(test|charset)_files|sr|cli|examples|benchmarks)\//;
// Tonescope itself imports none of these; a student's code may.
const ONLY_FOR_THE_LAB =
  /^numpy\/(random|fft|polynomial|testing|ctypeslib|char|rec|strings|core)\/|lapack_lite|^PIL\/_imaging(ft|morph|tk)\./;
const LAB_STDLIB =
  /^(_pyrepl|unittest|xmlrpc|wsgiref|multiprocessing|dbm|sqlite3)\/|^(pdb|doctest|pydoc|pickletools|mailbox|imaplib|smtplib|ftplib|poplib|optparse|_pyio|_pydatetime|_pydecimal)\./;

/** @param {Files} files @param {(path: string) => boolean} keep @returns {Files} */
function only(files, keep) {
  return Object.fromEntries(Object.entries(files).filter(([path]) => !path.endsWith("/") && keep(path)));
}

/** A fixed date, so that equal content gives an equal name and stays in people's caches. @param {Files} files @param {0 | 9} level */
function zipped(files, level) {
  return zipSync(files, { level, mtime: new Date(2020, 0, 1) });
}

/** @returns {Promise<(source: Uint8Array, path: string) => Uint8Array>} */
async function compiler() {
  const python = await barePython({ env: { PYTHONHASHSEED: "0" } });
  python.runPython(readFileSync(new URL("precompile.py", import.meta.url), "utf8"));
  const compile = python.runPython("lambda source, path: bytecode(source.to_bytes(), path)");
  return (source, path) => {
    const proxy = compile(source, path);
    const compiled = proxy.toJs();
    proxy.destroy();
    return compiled;
  };
}

/** @param {Record<"numpy" | "pillow" | "micropip" | "tifffile" | "pydicom", string>} wheels */
async function packLibraries(wheels) {
  const compile = await compiler();
  /** @param {string[]} archives @param {string} folder @param {RegExp} [unused] @returns {Files} */
  function compiled(archives, folder, unused) {
    const all = Object.assign({}, ...archives.map((archive) => unzipSync(readFileSync(archive))));
    const files = Object.entries(only(all, (path) => !NEVER_IMPORTED.test(path) && !unused?.test(path)));
    return Object.fromEntries(
      files.map(([path, data]) =>
        path.endsWith(".py") ? [`${path}c`, compile(data, `${folder}/${path}`)] : [path, data],
      ),
    );
  }
  const stdlib = compiled([join(PYODIDE, "python_stdlib.zip")], STDLIB);
  const packages = compiled([wheels.numpy, wheels.pillow, wheels.micropip], SITE_PACKAGES);
  const packs = {
    stdlib: only(stdlib, (path) => !LAB_STDLIB.test(path)),
    packages: only(packages, (path) => !ONLY_FOR_THE_LAB.test(path)),
    lab: { ...only(packages, (path) => ONLY_FOR_THE_LAB.test(path)), ...only(stdlib, (path) => LAB_STDLIB.test(path)) },
    tiff: compiled([wheels.tifffile], SITE_PACKAGES),
    dicom: {
      ...compiled([wheels.pydicom], SITE_PACKAGES, UNUSED_PYDICOM),
      // On import, the real one reads sample files, and downloads those that it lacks.
      "pydicom/examples.py": new Uint8Array(),
    },
  };
  emptied(PACKS);
  for (const [name, files] of Object.entries(packs)) {
    const plain = zipped(files, 0);
    writeFileSync(join(PACKS, `${name}.zip`), plain);
    // Deflated as a whole: that is smaller than file by file, and the browser undoes it natively as it arrives.
    writeFileSync(join(PACKS, `${name}.bin`), deflateSync(plain, { level: 9 }));
  }
}

/** Build our wheel, and add bytecode beside the sources in the site's copy of it. */
async function packTonescope() {
  const words = ["-m", "hatchling", "build", "--target", "wheel", "--directory", emptied(OUR_WHEEL)];
  run(PYTHON, words, "The tonescope wheel could not be built.", {
    cwd: join(ROOT, "py"),
    stdio: "pipe",
  });
  /** @type {Files} */
  const files = unzipSync(readFileSync(ourWheel()));
  const compile = await compiler();
  for (const [path, source] of Object.entries(only(files, (path) => path.endsWith(".py")))) {
    files[path.replace(/([^/]+)\.py$/, `__pycache__/$1.${BYTECODE_TAG}.pyc`)] = compile(
      source,
      `${SITE_PACKAGES}/${path}`,
    );
  }
  writeFileSync(join(OUR_WHEEL, "precompiled"), zipped(files, 9));
}

export function ourWheel() {
  return join(OUR_WHEEL, readdirSync(OUR_WHEEL).find((name) => name.endsWith(".whl")) ?? "");
}

/**
 * The runtime's files by role. Each path holds a hash of the content, so two releases never share a name.
 * @param {Parameters<typeof packLibraries>[0]} wheels
 */
export async function runtimeFiles(wheels) {
  const recipe = [
    "web/build/runtime.mjs",
    "web/build/precompile.py",
    "web/build/wheels.mjs",
    "node_modules/pyodide/package.json",
  ];
  await unlessDone("Precompiling Python's library, NumPy and Pillow", join(PACKS, ".done"), recipe, () =>
    packLibraries(wheels),
  );
  await unlessDone("Building the tonescope wheel", join(OUR_WHEEL, ".done"), [...recipe, "py"], packTonescope);
  /** @param {string} source @param {string} name */
  function published(source, name = basename(source)) {
    const data = readFileSync(source);
    return { path: `runtime/${sha256(data).slice(0, 10)}/${name}`, data };
  }
  const libheif = join(ROOT, "node_modules", "libheif-js", "libheif-wasm");
  return {
    // As .js: some hosts give .mjs a type that browsers refuse to run.
    loader: published(join(PYODIDE, "pyodide.mjs"), "pyodide.js"),
    module: published(join(PYODIDE, "pyodide.asm.mjs"), "pyodide.asm.js"),
    wasm: published(join(PYODIDE, "pyodide.asm.wasm")),
    stdlib: published(join(PACKS, "stdlib.bin")),
    packages: published(join(PACKS, "packages.bin")),
    lab: published(join(PACKS, "lab.bin")),
    tiff: published(join(PACKS, "tiff.bin")),
    dicom: published(join(PACKS, "dicom.bin")),
    wheel: published(join(OUR_WHEEL, "precompiled"), basename(ourWheel())),
    heif: published(join(libheif, "libheif-bundle.mjs"), "libheif.js"),
  };
}
