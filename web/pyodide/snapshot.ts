/**
 * Saving Python's memory, and starting from it. This rests on Pyodide's private options.
 *
 * Pyodide saves the memory but not the compiled extensions, whose code lives outside it. So both sides load those
 * first, before Python has run. From that untouched state they get the same addresses, and Python finds them loaded.
 *
 * If those options change, the page silently starts plainly. So after an upgrade, run
 * `npm test -- browser starting other-browsers`. If that fails, check:
 * - that `_makeSnapshot`, `_loadSnapshot`, `makeMemorySnapshot` and the members of `Emscripten` still exist;
 * - that the header still has its length at byte 4, is under 64 kB, and is read only after `onRuntimeInitialized`;
 * - that the main job's imports add no function to the WebAssembly table, and leave no JavaScript object in Python.
 *   The console's verbose level says why a snapshot could not be made.
 */

import type { loadPyodide, PyodideAPI } from "pyodide";

export type Settings = NonNullable<Parameters<typeof loadPyodide>[0]>;
type Load = (settings: Settings) => Promise<PyodideAPI>;

export interface Memory {
  /** Where the extensions lay. It differs between engines, so a snapshot is made where it is used. */
  layout: string;
  size: number;
  /** The numbers of the pages that are not all zeros, and those pages in a row. */
  used: number[];
  pages: Uint8Array<ArrayBuffer>;
  /** What Pyodide itself puts before the memory. */
  header: number[];
}

interface Emscripten {
  noInitialRun: boolean;
  HEAPU8: Uint8Array;
  wasmTable: WebAssembly.Table;
  stringToNewUTF8(text: string): number;
  _dlopen(path: number, flags: number): number;
  _dlsym(handle: number, name: number): number;
  growMemory(size: number): unknown;
}

const RTLD_NOW = 2;
const PAGE = 65536;
/** Where Pyodide's header has its own length. */
const LENGTH_AT = 4;

function link(module: Emscripten, extensions: string[]): string {
  const addresses = extensions.map((path) => {
    const handle = module._dlopen(module.stringToNewUTF8(path), RTLD_NOW);
    const entry = handle && module._dlsym(handle, module.stringToNewUTF8(`PyInit_${/(\w+)\.[^/]+$/.exec(path)?.[1]}`));
    if (!entry) throw new Error(`${path} could not be loaded.`);
    return [handle, entry];
  });
  return [...addresses, module.wasmTable.length].join();
}

/** Settings that call `prepare` when the interpreter is in memory, but has not run. */
function before(settings: Settings, prepare: (module: Emscripten) => void): Settings {
  const create = settings.createPyodideModule as (given: object) => Promise<never>;
  return {
    ...settings,
    createPyodideModule: (given) =>
      new Promise((resolve, reject) => {
        function onRuntimeInitialized(this: Emscripten) {
          try {
            prepare(this);
          } catch (error) {
            this.noInitialRun = true;
            reject(error);
          }
        }
        create(Object.assign(given, { onRuntimeInitialized })).then(resolve, reject);
      }),
  };
}

/**
 * `settings.fsInit` must write the extensions, and no `.dist-info`. `code` must leave no JavaScript object in Python,
 * and load no other extension or pixel loop.
 */
export async function saveMemory(load: Load, settings: Settings, extensions: string[], code: string): Promise<Memory> {
  let layout = "";
  let hasNewCode = () => true;
  const python = await load({
    ...before(settings, (module) => {
      layout = link(module, extensions);
      const [table, linked] = [module.wasmTable, module.wasmTable.length];
      // Importing ctypes adds a slot, but leaves it empty.
      hasNewCode = () => Array.from({ length: table.length - linked }, (_, at) => table.get(linked + at)).some(Boolean);
    }),
    _makeSnapshot: true,
  });
  python.runPython(code);
  if (hasNewCode()) throw new Error("Python loaded compiled code that a snapshot would lack.");

  const saved = python.makeMemorySnapshot() as Uint8Array<ArrayBuffer>;
  const header = [...saved.subarray(0, new DataView(saved.buffer).getUint32(LENGTH_AT, true))];
  const page = (at: number) => new Uint32Array(saved.buffer, header.length + at * PAGE, PAGE / 4);
  const size = saved.length - header.length;
  const used = [...Array(size / PAGE).keys()].filter((at) => page(at).some(Boolean));
  return { layout, size, used, pages: new Uint8Array(await new Blob(used.map(page)).arrayBuffer()), header };
}

/**
 * `settings.fsInit` must write the extensions, and `memory` is asked for only after that. So the interpreter is set up
 * while the snapshot is still being read.
 */
export async function restoreMemory(load: Load, settings: Settings, extensions: string[], memory: () => Memory) {
  // Pyodide takes this at once, but reads it last. It is given no memory to copy: that is in place by then.
  const headerAlone = new Uint8Array(PAGE);
  const python = await load({
    ...before(settings, (module) => {
      const { layout, size, used, pages, header } = memory();
      if (link(module, extensions) !== layout) throw new Error("The snapshot has other addresses.");
      module.HEAPU8.fill(0);
      module.growMemory(size);
      for (const [place, at] of used.entries())
        module.HEAPU8.set(pages.subarray(place * PAGE, (place + 1) * PAGE), at * PAGE);
      headerAlone.set(header);
      new DataView(headerAlone.buffer).setUint32(LENGTH_AT, PAGE, true);
    }),
    _loadSnapshot: headerAlone,
  });
  // Or every start would draw the same numbers.
  python.runPython("import random; random.seed()");
  return python;
}
