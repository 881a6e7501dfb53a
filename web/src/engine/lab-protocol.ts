/** The requests that only the lab makes. */

import type { ArrayJson, Chart, ImageInfo, Layer, Request, StepJson } from "./protocol";

export interface Table {
  headings: string[];
  rows: string[][];
}

interface OfChannel {
  channels: string[];
  channel: number;
}

export interface TableWorking extends OfChannel {
  kind: "table";
  formula: string;
  constants: Record<string, number>;
  table: Table;
  rules: (Table & { chosen: string }) | null;
}

/** Lists other than `pdf` start at level `halfWindow`. */
export interface WindowWorking extends OfChannel {
  kind: "window";
  halfWindow: number;
  threshold: number;
  pdf: number[];
  means: number[];
  tallest: number[];
  isTallest: boolean[];
  standsOut: boolean[];
  maxima: number[];
}

export interface Visit extends Record<"x" | "y" | "old" | "new" | "error" | "dropped", number> {
  shares: Record<"x" | "y" | "weight" | "share" | "value", number>[];
}

export interface TraceWorking extends OfChannel {
  kind: "trace";
  start: number[][];
  isCorner: boolean;
  divisor: number;
  visits: Visit[];
  source: string;
}

export type Working = TableWorking | WindowWorking | TraceWorking | { kind: "none" };

export interface Portrait {
  picture: Layer;
  chart: Chart;
}

export interface Verdict {
  sentence: string;
  against: string;
  fits: boolean;
  differingPixels: number;
  largestError: number;
  psnr: number | null;
  first: { x: number; y: number; yours: number[]; expected: number[] } | null;
  map: Layer;
  candidates: { description: string; differingPixels: number; steps: StepJson[] }[];
}

export interface LabRequests {
  working: Request<{ image: number; steps: StepJson[]; index: number; channel: number }, Working>;
  array: Request<{ image: number }, ArrayJson>;
  open_array: Request<{ image: number } & ArrayJson, ImageInfo>;
  portray: Request<{ image: number; levels: number | null }, Portrait>;
  check: Request<{ image: number; result: number }, Verdict>;
  run_code: Request<{ code: string } & ArrayJson, ArrayJson | null>;
}
