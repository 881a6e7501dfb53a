/** How the page talks to Python. The requests themselves are declared there, and `requests.ts` is built from that. */

import type { ChartSettings, ImageInfo, Layer, Requests, View, WholeLayer } from "./requests";

export type * from "./requests";

export type Method = keyof Requests;
export type ArgumentsOf<M extends Method> = Requests[M]["args"];
export type ResultOf<M extends Method> = Requests[M]["result"];

export type Pair = [number, number];
/** Left, top, right and bottom, as shares of an image. */
export type Portion = Layer["portion"];
export type StepJson = View["steps"][number];
export type Channel = ChartSettings["channel"];
export type Format = ArgumentsOf<"output_names">["format"];
/** How a file is read, before any step: all that Python's `open_plane` takes. */
export type ReadAs = Required<Omit<ArgumentsOf<"open_plane">, "image" | "of">>;
export type Scale = WholeLayer["scale"];
export type Shape = Pick<ImageInfo, "width" | "height" | "depth" | "isColor" | "setOn">;
/** One of the two histograms. */
export type Side = ArgumentsOf<"range_light">["side"];
/** One of the two pictures. */
export type Pane = ArgumentsOf<"detail">["pane"];

export interface Options {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

export type Ask = <M extends Method>(method: M, args: ArgumentsOf<M>, options?: Options) => Promise<ResultOf<M>>;

/** One Python, for as long as it lives. */
export interface Engine {
  /** If it cannot start, `onDeath` says so. */
  ready: Promise<void>;
  ask: Ask;
  openFile(image: number, file: File, options?: Options): Promise<ImageInfo>;
  close(image: number): void;
  /** False if it is stuck in one long call, such as a codec's, that cannot be interrupted. */
  answersWithin(milliseconds: number): Promise<boolean>;
  stop(): void;
}

export interface BootProgress {
  text: string;
  share: number;
}

export interface Listeners {
  onBoot?: (progress: BootProgress) => void;
  onPrint?: (text: string) => void;
  /** The worker is gone, and all that it held. */
  onDeath?: (reason: string) => void;
}

/** A request was refused for a reason that its message explains to a person. */
export class Refusal extends Error {
  override name = "Refusal";
}

/** Python cannot go on: it crashed, or ran out of memory. Any other error fails only its own request. */
export class Fatal extends Error {
  override name = "Fatal";
}

export const OUT_OF_MEMORY = "It ran out of memory.";

/** The request was cancelled, or its worker is gone. Whoever caused that has told the person. */
export class Dropped extends Error {}

let lastId = 0;
/** A number for a request, an image or a step, never used twice. */
export const freshId = () => ++lastId;
