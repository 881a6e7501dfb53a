/**
 * Saving Python's memory, and starting from it. This rests on Pyodide's private options.
 *
 * Pyodide saves the memory but not the compiled extensions, whose code lives outside it. So both sides load those
 * first, before Python has run. From that untouched state they get the same addresses, and Python finds them loaded.
 */

import type { loadPyodide, PyodideAPI } from "pyodide";

export type Settings = NonNullable<Parameters<typeof loadPyodide>[0]>;
type Load = (settings: Settings) => Promise<PyodideAPI>;

/** The pages of memory that are not all zeros, then Pyodide's own header, then an `Index` as JSON, and its length. */
export type Snapshot = Uint8Array<ArrayBuffer>;

interface Index {
  /** Where the extensions lay. It differs between engines, so a snapshot is made where it is used. */
  layout: string;
  heapSize: number;
  pages: number[];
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
export async function takeSnapshot(load: Load, settings: Settings, extensions: string[], code: string) {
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
  return packed(python.makeMemorySnapshot(), layout);
}

async function packed(saved: Uint8Array, layout: string): Promise<Snapshot> {
  const heapAt = new DataView(saved.buffer).getUint32(4, true);
  const page = (at: number) => new Uint32Array(saved.buffer as ArrayBuffer, heapAt + at * PAGE, PAGE / 4);
  const heapSize = saved.length - heapAt;
  const pages = [...Array(heapSize / PAGE).keys()].filter((at) => page(at).some(Boolean));
  const index = JSON.stringify({ layout, heapSize, pages } satisfies Index);
  const parts = [...pages.map(page), saved.slice(0, heapAt), index, Uint32Array.of(index.length)];
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

export async function restoreSnapshot(load: Load, settings: Settings, extensions: string[], snapshot: Snapshot) {
  const indexAt = snapshot.length - 4 - new DataView(snapshot.buffer).getUint32(snapshot.length - 4, true);
  const { layout, heapSize, pages }: Index = JSON.parse(new TextDecoder().decode(snapshot.subarray(indexAt, -4)));
  const python = await load({
    ...before(settings, (module) => {
      if (link(module, extensions) !== layout) throw new Error("The snapshot has other addresses.");
      module.HEAPU8.fill(0);
      module.growMemory(heapSize);
      for (const [place, at] of pages.entries())
        module.HEAPU8.set(snapshot.subarray(place * PAGE, (place + 1) * PAGE), at * PAGE);
    }),
    _loadSnapshot: snapshot.slice(pages.length * PAGE, indexAt), // The header alone: the memory is in place by then.
  });
  // Or every start would draw the same numbers.
  python.runPython("import random; random.seed()");
  return python;
}
