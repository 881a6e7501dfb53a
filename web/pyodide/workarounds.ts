/** Where Pyodide, in a worker, needs help. Each may go when an upgrade no longer needs it. */

import type { PyodideAPI } from "pyodide";

/**
 * Runs `load`, in which Pyodide fetches its own files and compiles itself. If either fails, it would only log that and
 * wait forever. So it is handed downloads that we watch, by address, and a failure to compile is passed on.
 */
export async function watched<T>(begun: Map<string, Response>, load: () => Promise<T>): Promise<T> {
  const [networkFetch, instantiate] = [globalThis.fetch, WebAssembly.instantiateStreaming];
  globalThis.fetch = async (address, options) => begun.get(String(address)) ?? networkFetch(address, options);
  const failed = new Promise<never>((_, reject) => {
    WebAssembly.instantiateStreaming = (...given) => {
      const result = instantiate(...given);
      result.catch(reject);
      return result;
    };
  });
  try {
    return await Promise.race([load(), failed]);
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
