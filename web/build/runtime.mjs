// The files of the site's runtime: Pyodide, Python's packs, our wheel and the decoders.

import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { FIRST_WHEEL, OUR_WHEEL, ourWheel, PACKS } from "../pyodide/node.mjs";
import { PYODIDE } from "../pyodide/versions.mjs";
import { compileLibraries, LIBRARIES, splitIntoPacks } from "./packs.mjs";
import { PYTHON } from "./python.mjs";
import { emptied, ROOT, run, sha256, unlessDone } from "./shell.mjs";

/**
 * The runtime's files by role. Each path holds a hash of the content, so two releases never share a name.
 * @param {import("./packs.mjs").Wheels} wheels
 */
export async function runtimeFiles(wheels) {
  const forLibraries = [
    "web/build/packs.mjs",
    "web/build/precompile.py",
    "web/build/wheels.mjs",
    "node_modules/pyodide/package.json",
  ];
  await unlessDone("Precompiling Python's library, NumPy and Pillow", join(LIBRARIES, ".done"), forLibraries, () =>
    compileLibraries(wheels),
  );
  await unlessDone("Building the tonescope wheel", join(OUR_WHEEL, ".done"), ["py"], () => {
    const words = ["-m", "hatchling", "build", "--target", "wheel", "--directory", emptied(OUR_WHEEL)];
    return run(PYTHON, words, "The tonescope wheel could not be built.", { cwd: join(ROOT, "py"), stdio: "pipe" });
  });
  const forPacks = [...forLibraries, "py", "web/build/rehearsal.py", "web/pyodide/late_imports.py"];
  await unlessDone("Finding what a first visit needs", join(PACKS, ".done"), forPacks, () =>
    splitIntoPacks(ourWheel()),
  );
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
    bytecode: published(join(PACKS, "bytecode.bin")),
    more: published(join(PACKS, "more.bin")),
    lab: published(join(PACKS, "lab.bin")),
    tiff: published(join(PACKS, "tiff.bin")),
    dicom: published(join(PACKS, "dicom.bin")),
    figures: published(join(PACKS, "figures.bin")),
    wheel: published(FIRST_WHEEL, basename(ourWheel())),
    heif: published(join(libheif, "libheif-bundle.mjs"), "libheif.js"),
  };
}
