/** The worker in which Python lives. */

import { expose, transfer } from "comlink";
import { offerCodecs, withCodecs } from "./decoding/codecs";
import { openFile } from "./decoding/open-file";
import { type ArgumentsOf, type Ask, type BootProgress, type Method, Refusal } from "./protocol";
import { Scheduler } from "./scheduler";
import { boot, type HeadStart } from "./starting/boot";
import { LatePacks } from "./starting/late-packs";

export type WorkerEvent =
  ({ kind: "boot" } & BootProgress) | { kind: "progress"; id: number; share: number } | { kind: "print"; text: string };

// An endless loop of prints must not bury the page in messages.
const MOST_PRINTS = 2000;
const MOST_PRINTED_AT_ONCE = 20_000;

let packs: LatePacks;
let scheduler: Scheduler;
let report: (id: number, share: number) => void;
let prints = 0;
/** Requests that have begun and were not cancelled. */
const wanted = new Set<number>();

function buffersIn(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8Array) return [value.buffer as ArrayBuffer];
  return value && typeof value === "object" && !Array.isArray(value) ? Object.values(value).flatMap(buffersIn) : [];
}

async function request<T>(id: number, work: (ask: Ask) => Promise<T>): Promise<T> {
  const ask = (method: Method, args: object) =>
    withCodecs(async () => {
      if (!wanted.has(id)) throw new Refusal("Cancelled.");
      return scheduler.run(id, method, args);
    });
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
  async start(
    lock: string,
    events: MessagePort,
    compiled: HeadStart["compiled"],
    readSnapshot: HeadStart["readSnapshot"],
  ) {
    await new Promise<void>((granted) => {
      if (!navigator.locks) return granted();
      navigator.locks.request(lock, () => new Promise(() => granted())).catch(() => granted());
    });
    const emit = (event: WorkerEvent) => events.postMessage(event);
    const { python, ...started } = await boot({ compiled, readSnapshot }, (progress) =>
      emit({ kind: "boot", ...progress }),
    );
    packs = new LatePacks(python);
    offerCodecs(python);
    python.setStdout(printer(emit, false));
    python.setStderr(printer(emit, true));
    report = (id, share) => emit({ kind: "progress", id, share });
    scheduler = new Scheduler(python, report);
    // For the benchmark, and for anyone who wants to look inside from the console.
    Object.assign(globalThis, { pyodide: python });
    return started;
  },

  ask<M extends Method>(id: number, method: M, args: ArgumentsOf<M>): Promise<unknown> {
    if (method === "run_code") prints = 0;
    return request(id, async (ask) => {
      if (method === "prepare_figures") await packs.installFigures((share) => report(id, share));
      return ask(method, args);
    });
  },

  openFile: (id: number, image: number, name: string, file: Blob) =>
    request(id, (ask) => openFile(ask, image, name, file, (pack) => packs.fetch(pack))),

  cancel(id: number): void {
    if (wanted.delete(id)) scheduler.cancel(id);
  },
};

export type WorkerApi = typeof api;
expose(api);
