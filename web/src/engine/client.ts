/** The page's end of one worker: requests, cancellation, and noticing its death. */

import { type Remote, transfer, wrap } from "comlink";
import type { BootProgress } from "./boot";
import { type ArgumentsOf, type ImageInfo, type Method, Refusal, type ResultOf } from "./protocol";
import { site } from "./site";
import { loadSvg } from "./svg";
import type { WorkerApi, WorkerEvent } from "./worker";

export interface Options {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

export interface Listeners {
  onBoot?: (progress: BootProgress) => void;
  onPrint?: (text: string) => void;
  /** The worker is gone, and all that it held. */
  onDeath?: (reason: string) => void;
}

/** The request was cancelled, or its worker is gone. Whoever caused that has told the person. */
export class Dropped extends Error {}

let lastId = 0;
/** A number for a request or an image, never used twice. */
export const freshId = () => ++lastId;

export class Engine {
  readonly ready: Promise<void>;
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly remote: Remote<WorkerApi> = wrap(this.worker);
  private readonly pending = new Map<number, Options & { drop: () => void }>();
  private isAlive = true;

  constructor(private readonly listeners: Listeners) {
    const lock = `tonescope-${Math.random()}`;
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }: MessageEvent<WorkerEvent>) => this.hear(data);
    this.worker.onerror = (event) =>
      this.die(event.message ?? "Its script could not be downloaded. Check the connection.");
    this.ready = this.remote.start(lock, transfer(port2, [port2]));
    this.ready.then(
      () => navigator.locks?.request(lock, () => this.die("The browser ended it.")).catch(() => {}),
      (error: Error) => this.die(error.message),
    );
  }

  ask<M extends Method>(method: M, args: ArgumentsOf<M>, options: Options = {}): Promise<ResultOf<M>> {
    return this.send(options, (id) => this.remote.ask(id, method, args)) as Promise<ResultOf<M>>;
  }

  async openFile(image: number, file: File, options: Options = {}): Promise<ImageInfo> {
    checkFileSize(file);
    const info = await this.send(options, (id) => this.remote.openFile(id, image, file.name, file));
    if (info) return info;
    const drawing = await loadSvg(file, file.name);
    await this.ask("begin_pixels", { image, width: drawing.naturalWidth, height: drawing.naturalHeight }, options);
    const bitmap = await createImageBitmap(drawing, { premultiplyAlpha: "none" });
    const opened = await this.send(options, (id) =>
      this.remote.openBitmap(id, image, file.name, transfer(bitmap, [bitmap])),
    );
    opened.notices.push(`The SVG drawing was rendered by this browser at ${opened.width}×${opened.height}.`);
    return opened;
  }

  close(image: number): void {
    this.ask("close", { image }).catch(() => {});
  }

  /** False if the worker is stuck in one long call, such as a codec's, that cannot be interrupted. */
  answersWithin(milliseconds: number): Promise<boolean> {
    const late = new Promise<boolean>((resolve) => setTimeout(resolve, milliseconds, false));
    return Promise.race([this.remote.cancel(0).then(() => true), late]);
  }

  stop(): void {
    this.isAlive = false;
    this.worker.terminate();
    for (const request of [...this.pending.values()]) request.drop();
  }

  private die(reason: string): void {
    if (!this.isAlive) return;
    this.stop();
    this.listeners.onDeath?.(reason);
  }

  private hear(event: WorkerEvent): void {
    if (!this.isAlive) return;
    if (event.kind === "boot") this.listeners.onBoot?.(event);
    else if (event.kind === "print") this.listeners.onPrint?.(event.text);
    else this.pending.get(event.id)?.onProgress?.(event.share);
  }

  private send<T>(options: Options, call: (id: number) => Promise<T>): Promise<T> {
    const id = freshId();
    let drop = () => {};
    return new Promise<T>((resolve, reject) => {
      drop = () => {
        this.pending.delete(id);
        if (this.isAlive)
          this.ready.then(
            () => this.remote.cancel(id),
            () => {},
          );
        reject(new Dropped());
      };
      if (options.signal?.aborted || !this.isAlive) return drop();
      this.pending.set(id, { ...options, drop });
      options.signal?.addEventListener("abort", drop);
      this.ready
        .then(async () => this.pending.has(id) && resolve(await call(id)))
        .catch((error: Error) =>
          error.name === "Refusal" ? reject(new Refusal(error.message)) : this.die(causeOf(error)),
        );
    }).finally(() => {
      this.pending.delete(id);
      options.signal?.removeEventListener("abort", drop);
    });
  }
}

/** Before a byte of it is read. */
export function checkFileSize(file: File): void {
  const [size, limit] = [file.size, site.limits.fileBytes].map((bytes) => Math.ceil(bytes / 1e6));
  if (file.size > site.limits.fileBytes) {
    throw new Refusal(`${file.name} has ${size} MB; the limit is ${limit} MB. Crop or reduce it first.`);
  }
}

function causeOf(error: Error): string {
  if (/MemoryError|out of memory|allocation failed/i.test(error.message)) return "It ran out of memory.";
  console.error(error);
  return String(error.message).trim().split("\n").pop() ?? "";
}
