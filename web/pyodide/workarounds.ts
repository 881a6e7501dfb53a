/** Where Pyodide, in a worker, needs help. Each may go when an upgrade no longer needs it. */

import type { PyodideAPI } from "pyodide";

/**
 * Runs `load`, in which Pyodide would fetch its library and compile itself. If either failed, it would only log that
 * and wait forever. So it is handed both, which also lets them begin sooner, and a failure is passed on.
 */
export async function supplied<T>(
  stdlib: Promise<Uint8Array<ArrayBuffer>>,
  compiled: Promise<WebAssembly.Module>,
  load: (stdLibURL: string) => Promise<T>,
): Promise<T> {
  const [networkFetch, instantiate] = [globalThis.fetch, WebAssembly.instantiateStreaming];
  const stdLibURL = new URL("/supplied/stdlib.zip", location.href).href;
  globalThis.fetch = async (address, options) => {
    if (String(address) === stdLibURL) return new Response(await stdlib.catch(() => new Promise<never>(() => {})));
    return String(address).endsWith("/pyodide.asm.wasm") ? new Response() : networkFetch(address, options);
  };
  const failed = new Promise<never>((_, reject) => {
    stdlib.catch(reject);
    WebAssembly.instantiateStreaming = (_, imports) => {
      const result = compiled.then(async (module) => ({
        module,
        instance: await WebAssembly.instantiate(module, imports),
      }));
      result.catch(reject);
      return result;
    };
  });
  try {
    return await Promise.race([load(stdLibURL), failed]);
  } finally {
    globalThis.fetch = networkFetch;
    WebAssembly.instantiateStreaming = instantiate;
  }
}

/**
 * A view of Python's memory, which dies when the heap grows. Pyodide's own `getBuffer` and `to_bytes` take addresses
 * to be signed, and so fail above 2 GB.
 */
export function heapBytes(python: PyodideAPI, address: number | bigint, size: number): Uint8Array<ArrayBuffer> {
  const { HEAPU8 } = (python as unknown as { _module: { HEAPU8: Uint8Array<ArrayBuffer> } })._module;
  return new Uint8Array(HEAPU8.buffer, Number(address), size);
}
