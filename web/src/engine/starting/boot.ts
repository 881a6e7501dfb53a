/** Starting Pyodide in a worker: from the snapshot if there is a sound one, and otherwise from the beginning. */

import { unzipSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import { writeFiles } from "../../../pyodide/files.mjs";
import { type Memory, restoreMemory, type Settings, saveMemory } from "../../../pyodide/snapshot";
import { supplied } from "../../../pyodide/workarounds";
import { type BootProgress, type Bytes, Refusal } from "../protocol";
import { type RuntimeFile, runtimeUrl, site, siteUrl } from "../site";
import { download, fileName, inflated, whole } from "./downloads";
import { type Snapshot, unpacked } from "./snapshot-store";

export interface HeadStart {
  /** As an earlier worker of this page left it, with all the code that the browser has optimized since. */
  compiled?: WebAssembly.Module;
  /** Given if there is one. The page reads and checks it, while this worker sets up the interpreter. */
  readSnapshot?: () => Promise<ArrayBuffer>;
}

type Files = Snapshot["files"];
type Report = (progress: BootProgress) => void;
type Fetch = <T>(role: RuntimeFile, read: (body: ReadableStream<Bytes>) => Promise<T>) => Promise<T>;
type Interpreter = Awaited<ReturnType<typeof interpreterFrom>>;

const PROGRESS_EVERY_MS = 200;
const EXTENSIONS = site.snapshot.extensions.map((path) => `${site.sitePackages}/${path}`);
/** Imports make no garbage worth collecting. */
const importing = (modules: string[]) => `import gc; gc.disable()
for name in ${JSON.stringify(modules)}: __import__(name)
gc.freeze(); gc.enable()`;

// The type is set here, so that a host which does not know .wasm still allows streaming compilation.
const compile = (body: ReadableStream<Bytes>) =>
  WebAssembly.compileStreaming(new Response(body, { headers: { "Content-Type": "application/wasm" } }));
const unpack = async (body: ReadableStream<Bytes>): Promise<Files> => unzipSync(await inflated(body));

/** For work that is begun early, and whose failure is heard of when it is awaited. */
function begun<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

/** Downloads that report their progress together. */
function fetcher(report: Report): Fetch {
  let [total, loaded, reportedAt] = [0, 0, Number.NEGATIVE_INFINITY];
  function count(bytes: number) {
    loaded += bytes;
    if (loaded < total && performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
    reportedAt = performance.now();
    const text = loaded < total ? `Downloading Python: ${Math.floor((100 * loaded) / total)}%` : "Starting Python";
    report({ text, share: (0.6 * loaded) / total });
  }
  return (role, read) => {
    total += site.runtime[role].size;
    return begun(download(role, read, count));
  };
}

async function interpreterFrom(compiled: Promise<WebAssembly.Module>) {
  const [loader, module] = await Promise.all(
    (["loader", "module"] as const).map((role) => import(/* @vite-ignore */ runtimeUrl(role))),
  );
  const settings: Settings = {
    indexURL: new URL(".", runtimeUrl("wasm")).href,
    lockFileContents: { info: site.lock, packages: {} } as Settings["lockFileContents"],
    packageBaseUrl: siteUrl("runtime/"),
    createPyodideModule: module.default,
  };
  const loadWith = (stdlib: Promise<Bytes>) => (chosen: Settings) =>
    supplied<PyodideAPI>(stdlib, compiled, (stdLibURL) => loader.loadPyodide({ ...chosen, stdLibURL }));
  return { settings, loadWith };
}

function firstPacks(fetch: Fetch) {
  const parts = Promise.all([fetch("packages", unpack), fetch("bytecode", unpack), fetch("wheel", whole)]);
  const rest = parts.then(([packages, bytecode, wheel]) => ({ libraries: { ...packages, ...bytecode }, wheel }));
  return { stdlib: fetch("stdlib", inflated), rest: begun(rest) };
}

async function startPlainly(interpreter: Promise<Interpreter>, fetch: Fetch, report: Report): Promise<PyodideAPI> {
  const { stdlib, rest } = firstPacks(fetch);
  const { settings, loadWith } = await interpreter;
  const [python, { libraries, wheel }] = await Promise.all([loadWith(stdlib)(settings), rest]);
  report({ text: "Installing Tonescope", share: 0.7 });
  writeFiles(python.FS, site.sitePackages, libraries);
  writeFiles(python.FS, "/tmp", { [fileName("wheel")]: wheel });
  python.runPython("import gc; gc.disable()");
  await python.runPythonAsync(`import micropip; await micropip.install("emfs:/tmp/${fileName("wheel")}", deps=False)`);
  report({ text: "Loading NumPy and Pillow", share: 0.8 });
  python.runPython(importing(["tonescope.bridge"]));
  return python;
}

/** Pyodide refuses to save a Python that has seen a `.dist-info`. The copies let the snapshot's own bytes be freed. */
function writeSome(disk: PyodideAPI["FS"], files: Files, wanted: "modules" | "dist-info"): void {
  const chosen = Object.entries(files).filter(([path]) => path.includes(".dist-info/") === (wanted === "dist-info"));
  writeFiles(disk, site.sitePackages, Object.fromEntries(chosen.map(([path, data]) => [path, data.slice()])));
}

export async function makeSnapshot(): Promise<Snapshot> {
  const fetch = fetcher(() => {});
  const { stdlib, rest } = firstPacks(fetch);
  const [{ settings, loadWith }, { libraries, wheel }] = await Promise.all([
    interpreterFrom(fetch("wasm", compile)),
    rest,
  ]);
  const files = { ...libraries, ...unzipSync(wheel) };
  const fsInit: Settings["fsInit"] = async (disk) => writeSome(disk, files, "modules");
  const code = importing([...site.snapshot.modules, "late_imports"]);
  const memory = await saveMemory(loadWith(stdlib), { ...settings, fsInit }, EXTENSIONS, code);
  // Our bytecode is in the memory by now.
  const kept = Object.entries(files).filter(([path]) => !path.includes("/__pycache__/"));
  return { memory, stdlib: await stdlib, files: Object.fromEntries(kept) };
}

async function restore(interpreter: Promise<Interpreter>, reading: Promise<Snapshot>): Promise<PyodideAPI> {
  const stdlib = begun(reading.then((snapshot) => snapshot.stdlib));
  const { settings, loadWith } = await interpreter;
  let found: Snapshot | undefined;
  const fsInit: Settings["fsInit"] = async (disk) => {
    found = await reading.catch(() => undefined); // `stdlib` reports it.
    writeSome(disk, found?.files ?? {}, "modules");
  };
  const python = await restoreMemory(
    loadWith(stdlib),
    { ...settings, fsInit },
    EXTENSIONS,
    () => found?.memory as Memory,
  );
  writeSome(python.FS, found?.files ?? {}, "dist-info");
  return python;
}

export async function boot(headStart: HeadStart, report: Report) {
  if (typeof WebAssembly === "undefined") throw new Refusal("This browser has WebAssembly switched off.");
  const fetch = fetcher(report);
  const compiled = headStart.compiled ? Promise.resolve(headStart.compiled) : fetch("wasm", compile);
  const interpreter = begun(interpreterFrom(compiled));
  const reading = headStart.readSnapshot?.();
  const restored = reading && (await restore(interpreter, reading.then(unpacked)).catch(() => undefined));
  // Pyodide keeps its settings, and with them these bytes. A transfer to nowhere frees them.
  await reading?.then((data) => structuredClone(data, { transfer: [data] })).catch(() => {});
  // If the restore failed for want of these, there is no use in downloading more.
  if (reading) await Promise.all([compiled, interpreter]);
  const python = restored || (await startPlainly(interpreter, fetch, report));
  return { python, isRestored: python === restored, compiled: await compiled };
}
