/** Starting Pyodide in a worker: all downloads at once, while the interpreter compiles. */

import { unzipSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import { watched } from "../../pyodide/workarounds";
import { type BootProgress, type Bytes, Refusal } from "./protocol";
import { type Pack, type RuntimeFile, site, siteUrl } from "./site";

const STALLED_MS = 30_000;

export const runtimeUrl = (role: RuntimeFile) => siteUrl(site.runtime[role].path);

/** A file's body as it arrives. `whole` settles once it has all come, or cannot. */
function download(role: RuntimeFile, onBytes: (count: number) => void = () => {}) {
  const { path, size } = site.runtime[role];
  const control = new AbortController();
  const watch = () => setTimeout(() => control.abort(new Error("the connection stalled")), STALLED_MS);
  let timer = watch();
  let received = 0;
  const counter = new TransformStream<Bytes, Bytes>(
    {
      transform(chunk, out) {
        clearTimeout(timer);
        timer = watch();
        received += chunk.length;
        onBytes(chunk.length);
        out.enqueue(chunk);
      },
    },
    undefined,
    { highWaterMark: Number.POSITIVE_INFINITY },
  );
  const whole = fetch(runtimeUrl(role), { signal: control.signal })
    .then(async (response) => {
      if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
      await response.body.pipeTo(counter.writable);
      if (received !== size) throw new Error("it arrived incomplete");
    })
    .catch((error: Error) => {
      throw new Refusal(`${path.split("/").pop()} could not be downloaded (${error.message}). Check the connection.`);
    })
    .finally(() => clearTimeout(timer));
  const body = path.endsWith(".bin")
    ? counter.readable.pipeThrough(new DecompressionStream("deflate"))
    : counter.readable;
  // The type is set here, so that a host which does not know .wasm still allows streaming compilation.
  return { whole, response: new Response(body, { headers: { "Content-Type": "application/wasm" } }) };
}

async function unzipped({ whole, response }: ReturnType<typeof download>) {
  const body = response.arrayBuffer();
  body.catch(() => {}); // A failed download names its own cause better.
  await whole;
  return unzipSync(new Uint8Array(await body));
}

function install(python: PyodideAPI, files: Record<string, Uint8Array>): void {
  const paths = Object.keys(files).map((path) => `${site.sitePackages}/${path}`);
  for (const folder of new Set(paths.map((path) => path.slice(0, path.lastIndexOf("/"))))) python.FS.mkdirTree(folder);
  for (const [path, data] of Object.entries(files)) python.FS.writeFile(`${site.sitePackages}/${path}`, data);
}

export async function installPack(python: PyodideAPI, pack: Pack): Promise<void> {
  install(python, await unzipped(download(pack)));
  python.runPython("import importlib; importlib.invalidate_caches()");
}

export async function boot(report: (progress: BootProgress) => void): Promise<PyodideAPI> {
  if (typeof WebAssembly === "undefined") throw new Refusal("This browser has WebAssembly switched off.");
  const roles = ["wasm", "stdlib", "packages", "wheel"] as const;
  const total = roles.reduce((sum, role) => sum + site.runtime[role].size, 0);
  let loaded = 0;
  const counted = (role: RuntimeFile) =>
    download(role, (count) => {
      loaded += count;
      const text = loaded < total ? `Downloading Python: ${Math.floor((100 * loaded) / total)}%` : "Starting Python";
      report({ text, share: (0.6 * loaded) / total });
    });
  const [wasm, stdlib, packages, wheel] = [counted("wasm"), counted("stdlib"), counted("packages"), counted("wheel")];

  const begun = new Map([
    [runtimeUrl("wasm"), wasm.response],
    [runtimeUrl("stdlib"), stdlib.response],
  ]);
  const [python, files] = await Promise.all([
    watched(begun, interpreter),
    unzipped(packages),
    wasm.whole,
    stdlib.whole,
    wheel.whole,
  ]);
  report({ text: "Installing Tonescope", share: 0.7 });
  install(python, files);
  const wheelPath = `/tmp/${site.runtime.wheel.path.split("/").pop()}`;
  python.FS.writeFile(wheelPath, new Uint8Array(await wheel.response.arrayBuffer()));
  // Imports make no garbage worth collecting.
  python.runPython("import gc; gc.disable()");
  await python.runPythonAsync(`import micropip; await micropip.install("emfs:${wheelPath}", deps=False)`);
  report({ text: "Loading NumPy and Pillow", share: 0.8 });
  python.runPython("import tonescope.bridge; gc.freeze(); gc.enable()");
  return python;
}

async function interpreter(): Promise<PyodideAPI> {
  const [loader, module] = await Promise.all(
    (["loader", "module"] as const).map((role) => import(/* @vite-ignore */ runtimeUrl(role))),
  );
  return loader.loadPyodide({
    indexURL: new URL(".", runtimeUrl("wasm")).href,
    stdLibURL: runtimeUrl("stdlib"),
    lockFileContents: { info: site.lock, packages: {} },
    packageBaseUrl: siteUrl("runtime/"),
    createPyodideModule: module.default,
  });
}
