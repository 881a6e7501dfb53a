// Python's files, precompiled, and split into packs by how soon the page needs them.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { deflateSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { barePython, FIRST_WHEEL, PACKS, unpackInto } from "../pyodide/node.mjs";
import { BYTECODE_TAG, PYODIDE, SITE_PACKAGES, STDLIB } from "../pyodide/versions.mjs";
import { CACHE, emptied, ROOT } from "./shell.mjs";

/** @typedef {Record<string, Uint8Array>} Files */
/** @typedef {Record<"numpy" | "pillow" | "micropip" | "tifffile" | "pydicom", string>} Wheels Any others are matplotlib's. */

export const LIBRARIES = join(CACHE, "libraries");

/** The same bytecode in every build, and without the columns that only a traceback's underlining needs. */
const COMPILING = { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" };
const NEVER_IMPORTED =
  /\.(pyi|pxd|h|c|a|ini|pc|pkl|pyx|f90|typed)$|\/tests\/|^numpy\/(f2py|_pyinstaller)\/|\.dist-info\/(?!METADATA)|^tifffile\/(zarr|numcodecs|lsm2bin|tiff2fsspec|tiffcomment|__main__)\./;
const UNUSED_PYDICOM = /^pydicom\/(data\/(test|charset)_files|sr|cli|examples|benchmarks)\//;
/** Windows and toolbars, the fonts for mathematics, contours, time zones, and what only makes fonts. */
const UNUSED_FOR_FIGURES = new RegExp(
  [
    "^matplotlib/(testing|sphinxext|backends/(qt_|web_|_?backend_(gtk|qt|tk|wx|macosx|cairo|nbagg|webagg|pgf|ps)))",
    "^matplotlib/mpl-data/(images|sample_data|plot_directive|fonts/(afm|pdfcorefonts|ttf/(?!DejaVuSans\\.ttf|LastResort)))",
    "^(contourpy|pytz|dateutil/zoneinfo|mpl_toolkits/(axes_grid1|axisartist))",
    "^fontTools/(cu2qu|qu2cu|voltLib|ufoLib|mtiLib|merge|svgLib|t1Lib|varLib/(instancer|interpolatable))",
    "\\.data/|\\.dist-info/",
  ].join("|"),
);

/** @param {Files} files @param {(path: string) => boolean} keep @returns {Files} */
function only(files, keep) {
  return Object.fromEntries(Object.entries(files).filter(([path]) => !path.endsWith("/") && keep(path)));
}

/** So that equal content gives an equal name, and stays in people's caches. */
const FIXED_DATE = new Date(2020, 0, 1);
/** @param {Files} files */
const zipped = (files) => zipSync(files, { level: 0, mtime: FIXED_DATE });
/** @param {string} archive @returns {Files} */
const unzipped = (archive) => unzipSync(readFileSync(archive));
/** @param {string} path from the root */
const text = (path) => readFileSync(join(ROOT, path), "utf8");

/** @param {import("pyodide").PyodideAPI} python @returns {(source: Uint8Array, path: string) => Uint8Array} */
function compilerIn(python) {
  python.runPython(text("web/build/precompile.py"));
  const compile = python.runPython("lambda source, path: bytecode(source.to_bytes(), path)");
  return (source, path) => {
    const proxy = compile(source, path);
    const compiled = proxy.toJs();
    proxy.destroy();
    return compiled;
  };
}

/** Each library whole, as bytecode without sources. @param {Wheels} wheels */
export async function compileLibraries({ numpy, pillow, micropip, tifffile, pydicom, ...forFigures }) {
  const compile = compilerIn(await barePython({ env: COMPILING }));
  /** @param {string[]} archives @param {string} folder @param {RegExp} [unused] @returns {Files} */
  function compiled(archives, folder, unused) {
    const all = Object.assign({}, ...archives.map(unzipped));
    const files = Object.entries(only(all, (path) => !NEVER_IMPORTED.test(path) && !unused?.test(path)));
    return Object.fromEntries(
      files.map(([path, data]) =>
        path.endsWith(".py") ? [`${path}c`, compile(data, `${folder}/${path}`)] : [path, data],
      ),
    );
  }
  const libraries = {
    stdlib: compiled([join(PYODIDE, "python_stdlib.zip")], STDLIB),
    packages: compiled([numpy, pillow, micropip], SITE_PACKAGES),
    tiff: compiled([tifffile], SITE_PACKAGES),
    figures: compiled(Object.values(forFigures), SITE_PACKAGES, UNUSED_FOR_FIGURES),
    dicom: {
      ...compiled([pydicom], SITE_PACKAGES, UNUSED_PYDICOM),
      // On import, the real one reads sample files, and downloads those that it lacks.
      "pydicom/examples.py": new Uint8Array(),
    },
  };
  emptied(LIBRARIES);
  for (const [name, files] of Object.entries(libraries)) writeFileSync(join(LIBRARIES, `${name}.zip`), zipped(files));
}

/** The module that a file holds, if any. @param {string} path */
function moduleOf(path) {
  const [, stem] = /^([\w/-]+?)(?:\/__init__)?(?:\.[\w-]+)?\.(?:pyc?|so)$/.exec(path.replace("__pycache__/", "")) ?? [];
  return stem?.replaceAll("/", ".");
}

/**
 * Starts Python as a first visit does, but with every library at hand, and notes what has been imported by each job.
 * @param {string} wheel ours
 */
async function rehearse(wheel) {
  const python = await barePython({ stdLibURL: join(LIBRARIES, "stdlib.zip"), env: COMPILING });
  for (const name of ["packages", "tiff", "dicom"]) unpackInto(python, join(LIBRARIES, `${name}.zip`));
  const compile = compilerIn(python);
  /** @type {Files} */
  const bytecode = {};
  for (const [path, source] of Object.entries(only(unzipped(wheel), (path) => path.endsWith(".py")))) {
    const cached = path.replace(/([^/]+)\.py$/, `__pycache__/$1.${BYTECODE_TAG}.pyc`);
    bytecode[cached] = compile(source, `${SITE_PACKAGES}/${path}`);
  }
  python.unpackArchive(zipped(bytecode), "zip", { extractDir: SITE_PACKAGES });
  python.FS.writeFile(`/tmp/${basename(wheel)}`, readFileSync(wheel));
  python.runPython(text("web/build/rehearsal.py"));
  /** @param {string} code @returns {Promise<Set<string>>} */
  async function importedAfter(code) {
    await python.runPythonAsync(code);
    return new Set(python.runPython("' '.join(imported())").split(" "));
  }
  const installing = await importedAfter(
    `import micropip; await micropip.install("emfs:/tmp/${basename(wheel)}", deps=False)`,
  );
  const first = await importedAfter("main_job()");
  const more = await importedAfter("every_other_job()");
  const finder = compile(
    new TextEncoder().encode(text("web/pyodide/late_imports.py")),
    `${SITE_PACKAGES}/late_imports.py`,
  );
  return { bytecode, finder, installing, first, more };
}

/**
 * | Pack | Holds |
 * | `stdlib`, `packages`, `bytecode` | what starting and the main job import, of Python, the libraries and Tonescope |
 * | `first.whl` | our wheel, with the sources of those modules only |
 * | `more` | what Tonescope's other jobs import |
 * | `tiff`, `dicom` | the libraries for those formats |
 * | `figures` | matplotlib, which only a figure fetches |
 * | `lab` | the rest, which only a student's code can ask for |
 * @param {string} wheel ours
 */
export async function splitIntoPacks(wheel) {
  const { bytecode, finder, installing, first, more } = await rehearse(wheel);
  /** @param {string} name */
  const library = (name) => unzipped(join(LIBRARIES, `${name}.zip`));
  const [stdlib, packages] = [library("stdlib"), library("packages")];
  /** @param {string} path */
  const isFirst = (path) => first.has(moduleOf(path) ?? "") || path.endsWith("/METADATA");
  /** @param {string} path */
  const isMore = (path) => more.has(moduleOf(path) ?? "");
  const ours = unzipped(wheel);
  const all = { ...stdlib, ...packages, ...only(ours, (path) => path.endsWith(".py")) };
  const late = {
    more: only({ ...all, ...bytecode }, (path) => !isFirst(path) && isMore(path)),
    tiff: library("tiff"),
    dicom: library("dicom"),
    lab: only(all, (path) => !isFirst(path) && !isMore(path)),
  };
  const packOf = Object.entries(late).flatMap(([pack, files]) =>
    Object.keys(files).flatMap((path) => (moduleOf(path) ? [[moduleOf(path), pack]] : [])),
  );
  const packs = {
    stdlib: only(stdlib, isFirst),
    packages: only(packages, isFirst),
    bytecode: {
      ...only(bytecode, isFirst),
      "late_imports.pyc": finder,
      "late_imports.json": Buffer.from(JSON.stringify(Object.fromEntries(packOf))),
    },
    ...late,
    figures: library("figures"),
  };
  mkdirSync(PACKS, { recursive: true });
  for (const [name, files] of Object.entries(packs)) {
    const [plain, path] = [zipped(files), join(PACKS, `${name}.zip`)];
    if (existsSync(path) && readFileSync(path).equals(plain)) continue;
    // Deflated as a whole: that is smaller than file by file, and the browser undoes it natively as it arrives.
    writeFileSync(join(PACKS, `${name}.bin`), deflateSync(plain, { level: 9 }));
    writeFileSync(path, plain);
  }
  const firstSources = only(ours, (path) => isFirst(path) || !path.endsWith(".py"));
  writeFileSync(FIRST_WHEEL, zipSync(firstSources, { level: 9, mtime: FIXED_DATE }));
  const forSnapshot = {
    modules: [...first].filter((name) => !installing.has(name)),
    extensions: Object.keys(packs.packages).filter((path) => path.endsWith(".so")),
  };
  writeFileSync(join(PACKS, "snapshot.json"), JSON.stringify(forSnapshot));
}
