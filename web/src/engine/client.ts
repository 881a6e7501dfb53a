/** The page's end of one worker: requests, cancellation, and noticing its death. */

import { proxy, type Remote, transfer, wrap } from "comlink";
import { openSvg } from "./decoding/svg";
import {
  type ArgumentsOf,
  type Ask,
  Dropped,
  type Engine,
  freshId,
  type ImageInfo,
  type Listeners,
  type Method,
  type Options,
  OUT_OF_MEMORY,
  Refusal,
  type ResultOf,
} from "./protocol";
import { site } from "./site";
import { discardSnapshot, findSnapshot } from "./starting/snapshot-store";
import type { WorkerApi, WorkerEvent } from "./worker";

let compiled: WebAssembly.Module | undefined;
let isSnapshotSuspect = false;
/** False, until the page is loaded again, once a Python that came from the snapshot has crashed. */
export const trustsSnapshot = () => !isSnapshotSuspect;

export class WorkerEngine implements Engine {
  readonly ready: Promise<void>;
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly remote: Remote<WorkerApi> = wrap(this.worker);
  private readonly pending = new Map<number, Options & { drop: () => void }>();
  private isAlive = true;
  private isRestored = false;

  constructor(private readonly listeners: Listeners) {
    const lock = `tonescope-${Math.random()}`;
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }: MessageEvent<WorkerEvent>) => this.hear(data);
    this.worker.onerror = (event) =>
      this.die(event.message ?? "Its script could not be downloaded. Check the connection.");
    this.ready = this.start(lock, port2);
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
    const ask: Ask = (method, args) => this.ask(method, args, options);
    return info ?? openSvg(ask, image, file);
  }

  close(image: number): void {
    this.ask("close", { image }).catch(() => {});
  }

  answersWithin(milliseconds: number): Promise<boolean> {
    const late = new Promise<boolean>((resolve) => setTimeout(resolve, milliseconds, false));
    return Promise.race([this.remote.cancel(0).then(() => true), late]);
  }

  stop(): void {
    this.isAlive = false;
    this.worker.terminate();
    for (const request of [...this.pending.values()]) request.drop();
  }

  private async start(lock: string, events: MessagePort): Promise<void> {
    const found = trustsSnapshot() ? await findSnapshot() : undefined;
    const read = found && proxy(() => found.data.then((data) => transfer(data, [data])));
    const started = await this.remote.start(lock, transfer(events, [events]), compiled, read);
    [compiled, this.isRestored] = [started.compiled, started.isRestored];
    if (found && !this.isRestored) await discardSnapshot();
  }

  private die(reason: string): void {
    if (!this.isAlive) return;
    this.stop();
    if (this.isRestored && reason !== OUT_OF_MEMORY) {
      isSnapshotSuspect = true;
      discardSnapshot();
    }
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
        .catch((error: Error) => {
          if (error.name === "Fatal") return this.die(error.message);
          if (error.name !== "Refusal") console.error(error);
          reject(
            new Refusal(error.name === "Refusal" ? error.message : `That failed in this browser: ${error.message}`),
          );
        });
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
