/** The worker in which Python lives. */

import { expose, transfer } from "comlink";
import type { PyodideAPI } from "pyodide";
import { boot, installPack } from "./boot";
import { openFile } from "./opening";
import { type ArgumentsOf, type Ask, type BootProgress, type Method, Refusal } from "./protocol";
import { Scheduler } from "./scheduler";
import type { Pack } from "./site";

export type WorkerEvent =
  ({ kind: "boot" } & BootProgress) | { kind: "progress"; id: number; share: number } | { kind: "print"; text: string };

// An endless loop of prints must not bury the page in messages.
const MOST_PRINTS = 2000;
const MOST_PRINTED_AT_ONCE = 20_000;

let python: PyodideAPI;
let scheduler: Scheduler;
let prints = 0;
const packs = new Set<Pack>();
/** Requests that have begun and were not cancelled. */
const wanted = new Set<number>();

async function need(pack: Pack): Promise<void> {
  if (!packs.has(pack)) await installPack(python, pack);
  packs.add(pack);
}

function buffersIn(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8Array) return [value.buffer as ArrayBuffer];
  return value && typeof value === "object" && !Array.isArray(value) ? Object.values(value).flatMap(buffersIn) : [];
}

async function request<T>(id: number, work: (ask: Ask) => Promise<T>): Promise<T> {
  const ask = async (method: Method, args: object) => {
    if (!wanted.has(id)) throw new Refusal("Cancelled.");
    return scheduler.run(id, method, args);
  };
  wanted.add(id);
  try {
    const result = await work(ask as Ask);
    const buffers = buffersIn(result);
    return buffers.length ? transfer(result, buffers) : result;
  } finally {
    wanted.delete(id);
  }
}

function printer(emit: (event: WorkerEvent) => void, isError: boolean) {
  const decoder = new TextDecoder();
  return {
    isatty: true,
    write(bytes: Uint8Array): number {
      const text = decoder.decode(bytes.subarray(0, MOST_PRINTED_AT_ONCE), { stream: true });
      prints += 1;
      if (prints < MOST_PRINTS || (isError && prints < 2 * MOST_PRINTS)) emit({ kind: "print", text });
      else if (prints === MOST_PRINTS) emit({ kind: "print", text: "(Further prints are not shown.)\n" });
      if (!isError) prints = Math.min(prints, MOST_PRINTS);
      return bytes.length;
    },
  };
}

const api = {
  /** `lock` is held for as long as this worker lives, which lets the page notice even a silent death. */
  async start(lock: string, events: MessagePort): Promise<void> {
    await new Promise<void>((held) => {
      if (!navigator.locks) return held();
      navigator.locks.request(lock, () => new Promise(() => held())).catch(() => held());
    });
    const emit = (event: WorkerEvent) => events.postMessage(event);
    python = await boot((progress) => emit({ kind: "boot", ...progress }));
    python.setStdout(printer(emit, false));
    python.setStderr(printer(emit, true));
    scheduler = new Scheduler(python, (id, share) => emit({ kind: "progress", id, share }));
    // For the benchmark, and for anyone who wants to look inside from the console.
    Object.assign(globalThis, { pyodide: python });
  },

  ask<M extends Method>(id: number, method: M, args: ArgumentsOf<M>): Promise<unknown> {
    return request(id, async (ask) => {
      if (method === "run_code") {
        await Promise.all([need("lab"), need("tiff")]);
        prints = 0;
      }
      if (method === "export_stack" || ("format" in args && args.format === "tiff")) await need("tiff");
      // A palette may be an image of swatches. Only a TIFF starts with II or MM.
      if (method === "read_palette" && "data" in args && /^(73,73|77,77)$/.test(args.data.subarray(0, 2).join()))
        await need("tiff");
      return ask(method, args);
    });
  },

  openFile: (id: number, image: number, name: string, file: Blob) =>
    request(id, (ask) => openFile(ask, image, name, file, need)),

  cancel(id: number): void {
    if (wanted.delete(id)) scheduler.cancel(id);
  },
};

export type WorkerApi = typeof api;
expose(api);
