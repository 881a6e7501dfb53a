/** Starting Pyodide in a worker: from the snapshot if there is a sound one, and otherwise from the beginning. */

import { unzipSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import { writeFiles } from "../../pyodide/files.mjs";
import { restoreSnapshot, type Settings, type Snapshot, takeSnapshot } from "../../pyodide/snapshot";
import { supplied } from "../../pyodide/workarounds";
import { download, fileName, inflated, whole } from "./downloads";
import { type BootProgress, type Bytes, Refusal } from "./protocol";
import { runtimeUrl, site, siteUrl } from "./site";
import { discardSnapshot, readSnapshot } from "./snapshot-store";

type Files = Record<string, Uint8Array>;
type Report = (progress: BootProgress) => void;
type Parts = Awaited<ReturnType<typeof gather>>;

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

/** Begins all downloads at once. The interpreter is compiled as it arrives. */
async function gather(report: Report, interpreter?: WebAssembly.Module) {
  const roles = [...(interpreter ? [] : ["wasm" as const]), "stdlib", "packages", "bytecode", "wheel"] as const;
  const total = roles.reduce((sum, role) => sum + site.runtime[role].size, 0);
  let [loaded, reportedAt] = [0, performance.now()];
  function count(bytes: number) {
    loaded += bytes;
    if (loaded < total && performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
    reportedAt = performance.now();
    const text = loaded < total ? `Downloading Python: ${Math.floor((100 * loaded) / total)}%` : "Starting Python";
    report({ text, share: (0.6 * loaded) / total });
  }
  const compiled = interpreter ? Promise.resolve(interpreter) : download("wasm", compile, count);
  const stdlib = download("stdlib", inflated, count);
  const wheel = download("wheel", whole, count);
  const libraries = Promise.all([download("packages", unpack, count), download("bytecode", unpack, count)]).then(
    ([packages, bytecode]): Files => ({ ...packages, ...bytecode }),
  );
  const arrived = Promise.all([compiled, stdlib, wheel, libraries]);
  arrived.catch(() => {}); // It is awaited once the scripts are here.

  const [loader, module] = await Promise.all(
    (["loader", "module"] as const).map((role) => import(/* @vite-ignore */ runtimeUrl(role))),
  );
  const settings: Settings = {
    indexURL: new URL(".", runtimeUrl("wasm")).href,
    lockFileContents: { info: site.lock, packages: {} } as Settings["lockFileContents"],
    packageBaseUrl: siteUrl("runtime/"),
    createPyodideModule: module.default,
  };
  async function load(chosen: Settings): Promise<PyodideAPI> {
    const loading = supplied<PyodideAPI>(stdlib, compiled, (stdLibURL) => loader.loadPyodide({ ...chosen, stdLibURL }));
    return (await Promise.all([loading, arrived]))[0];
  }
  return { load, settings, compiled, libraries, wheel };
}

async function startPlainly({ load, settings, libraries, wheel }: Parts, report: Report): Promise<PyodideAPI> {
  const python = await load(settings);
  report({ text: "Installing Tonescope", share: 0.7 });
  writeFiles(python.FS, site.sitePackages, await libraries);
  writeFiles(python.FS, "/tmp", { [fileName("wheel")]: await wheel });
  python.runPython("import gc; gc.disable()");
  await python.runPythonAsync(`import micropip; await micropip.install("emfs:/tmp/${fileName("wheel")}", deps=False)`);
  report({ text: "Loading NumPy and Pillow", share: 0.8 });
  python.runPython(importing(["tonescope.bridge"]));
  return python;
}

/** A snapshot holds no files, so they are put back as micropip leaves them: the `.dist-info` folders only afterwards. */
function aroundSnapshot({ settings, libraries, wheel }: Parts) {
  const files = Promise.all([libraries, wheel]).then(
    ([others, ours]) => Object.entries({ ...others, ...unzipSync(ours) }),
    () => [], // `load` reports it.
  );
  const write = async (disk: PyodideAPI["FS"], isInfo: boolean) => {
    const chosen = (await files).filter(([path]) => path.includes(".dist-info/") === isInfo);
    writeFiles(disk, site.sitePackages, Object.fromEntries(chosen));
  };
  return {
    settings: { ...settings, fsInit: (disk) => write(disk, false) } satisfies Settings,
    writeInfo: (python: PyodideAPI) => write(python.FS, true),
  };
}

async function restore(parts: Parts, snapshot: Snapshot): Promise<PyodideAPI> {
  const { settings, writeInfo } = aroundSnapshot(parts);
  const python = await restoreSnapshot(parts.load, settings, EXTENSIONS, snapshot);
  await writeInfo(python);
  return python;
}

export async function makeSnapshot(): Promise<Snapshot> {
  const parts = await gather(() => {});
  const code = importing([...site.snapshot.modules, "late_imports"]);
  return takeSnapshot(parts.load, aroundSnapshot(parts).settings, EXTENSIONS, code);
}

export interface HeadStart {
  mayRestore: boolean;
  /** As an earlier worker of this page left it, with all the code that the browser has optimized since. */
  interpreter?: WebAssembly.Module;
}

export async function boot({ mayRestore, interpreter }: HeadStart, report: Report) {
  if (typeof WebAssembly === "undefined") throw new Refusal("This browser has WebAssembly switched off.");
  const [parts, snapshot] = await Promise.all([gather(report, interpreter), mayRestore && readSnapshot()]);
  async function giveUp(error: unknown): Promise<void> {
    if (error instanceof Refusal) throw error; // A download failed, which is no fault of the snapshot's.
    await discardSnapshot();
  }
  const restored = snapshot && (await restore(parts, snapshot).catch(giveUp));
  const python = restored || (await startPlainly(parts, report));
  return { python, isRestored: python === restored, interpreter: await parts.compiled };
}
