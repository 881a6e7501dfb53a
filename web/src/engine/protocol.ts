/** The requests that the page can make of Python, as `tonescope.bridge` answers them. */

import type { LabRequests } from "./lab-protocol";

export type Bytes = Uint8Array<ArrayBuffer>;
export type Pair = [number, number];
/** Left, top, right and bottom, as shares of an image. */
export type Portion = [number, number, number, number];
export type StepJson = { op: string; enabled?: boolean } & Record<string, unknown>;
export type Format = "png" | "jpeg" | "webp" | "tiff";
export type Channel = "all" | "luma" | "red" | "green" | "blue" | "hue";
export type Side = "before" | "after";

export interface Shape {
  width: number;
  height: number;
  depth: number;
  isColor: boolean;
  hasAlpha: boolean;
}

export interface ImageInfo extends Shape {
  name: string;
  format: string;
  notices: string[];
  profile: string | null;
  levels: number | null;
}

export interface ChartSettings {
  channel: Channel;
  bins: number | null;
  zoom: boolean | null;
  region: Portion | null;
}

export interface View {
  image: number;
  steps: StepJson[];
  selected: number | null;
  brighten: boolean;
  chart: ChartSettings;
}

export type Statistic = "min" | "max" | "mean" | "median" | "mode" | "std" | "entropy" | "clipped_low" | "clipped_high";

export interface Chart {
  channels: string[];
  levels: number;
  bins: number;
  total: number;
  edges: number[];
  counts: number[][];
  cumulative: number[][];
  statistics: Record<Statistic, number[]>;
}

export interface Overlay {
  axis: "levels" | "luma" | "hue";
  at: number[];
  top: number;
  curves: number[][];
  marks: number[][];
}

export interface Layer {
  width: number;
  height: number;
  portion: Portion;
  rgba: Bytes;
}

/** A layer of a whole image, with that image's true size, and the levels shown as black and white. */
export interface Picture extends Layer {
  size: Pair;
  span: Pair;
  depth: number;
}

export interface Stage extends Shape {
  colors: string[] | null;
}

export interface Report {
  before: Chart;
  after: Chart;
  overlay: Overlay | null;
  /** The original, then the image after each step, as far as known. */
  stages: (Stage | null)[];
  result: Picture;
  original?: Picture;
}

export interface SavedFile {
  name: string;
  data: Bytes;
  notices: string[];
}

export interface Reading {
  x: number;
  y: number;
  values: number[];
}

export interface ArrayJson {
  shape: number[];
  dtype: string;
  data: Bytes;
}

export type Request<Arguments, Result> = (args: Arguments) => Result;
type Output = { steps: StepJson[]; format: Format; quality: number | null };

export interface Requests extends LabRequests {
  survey: Request<{ image: number; name: string; data: Bytes }, { format: string; browserMayDecode: boolean }>;
  open_bytes: Request<{ image: number; name: string; data: Bytes }, ImageInfo>;
  begin_pixels: Request<{ image: number; width: number; height: number }, null>;
  put_pixels: Request<{ image: number; x: number; y: number; width: number; data: Bytes }, null>;
  open_pixels: Request<{ image: number; orientation: number }, ImageInfo>;
  open_exercise: Request<{ image: number; kind: string; text: string; levels: number }, ImageInfo>;
  close: Request<{ image: number }, null>;
  read_link: Request<{ link: string }, StepJson[]>;
  read_recipe: Request<{ data: Bytes }, StepJson[]>;
  read_palette: Request<{ data: Bytes }, (string | number)[]>;
  read_target: Request<{ data: Bytes; levels: number | null }, number[] | number[][]>;
  target_of: Request<{ image: number }, { target: number[][]; notices: string[] }>;
  draft: Request<{ view: View; with_original: boolean }, Report>;
  render: Request<{ view: View; room: Pair }, Report>;
  detail: Request<{ view: View; side: "original" | "after"; portion: Portion; scale: number }, Layer>;
  lit: Request<{ view: View; side: Side; span: Pair; portion: Portion; width: number }, Layer>;
  count_range: Request<{ view: View; side: Side; span: Pair }, number[]>;
  curve_shape: Request<{ points: Pair[]; levels: number }, Pair[]>;
  probe: Request<{ view: View; x: number; y: number }, { original: Reading; result: Reading | null }>;
  export: Request<{ image: number } & Output, SavedFile>;
  script: Request<{ image: number | null } & Output, string>;
  output_names: Request<{ names: string[]; format: Format }, string[]>;
  histogram_file: Request<{ view: View; side: Side; format: "csv" | "png" }, SavedFile>;
}

export type Method = keyof Requests;
export type ArgumentsOf<M extends Method> = Parameters<Requests[M]>[0];
export type ResultOf<M extends Method> = ReturnType<Requests[M]>;
export type Ask = <M extends Method>(method: M, args: ArgumentsOf<M>) => Promise<ResultOf<M>>;

/** A request was refused for a reason that its message explains to a person. Any other error is a fault. */
export class Refusal extends Error {
  override name = "Refusal";
}
