/** What the build knows: the operation registry, the limits, the samples and the runtime's files. */

import type { Method } from "./protocol";

export type Control =
  | "number"
  | "level"
  | "cuts"
  | "choice"
  | "switch"
  | "grid"
  | "points"
  | "region"
  | "palette"
  | "inks"
  | "color"
  | "target"
  | "tables";

/** As `Handle` in the registry. */
interface HandleFacts {
  tone?: "black" | "gray" | "white";
  isOutput?: boolean;
  mark?: number;
  between?: [string, string];
}

export interface Parameter {
  name: string;
  control: Control;
  default: unknown;
  /** What a step that is added on the page starts from, if not the default. */
  suggested: unknown;
  label: string;
  about: string;
  when: Record<string, string[]>;
  advanced: boolean;
  deepOnly: boolean;
  colorOnly: boolean;
  dependsOnPicture: boolean;
  shapes: "width" | "height" | "turn" | null;
  belongsTo: string | null;
  /** Those that cannot be set together with it. */
  insteadOf: string[];
  isMethod: boolean;
  handle: HandleFacts | null;
  isFrame?: boolean;
  min?: number;
  max?: number;
  step?: number;
  whole?: boolean;
  slider?: [number, number];
  unset?: number;
  choices?: Record<string, string>;
  swatches?: Record<string, string[]>;
}

export interface Operation {
  name: string;
  title: string;
  family: string;
  explanation: string;
  keepsColors: boolean;
  reducesColors: boolean;
  /** Always, or under these settings. */
  blendsColors: boolean | Record<string, unknown[]>;
  worksIn8Bits: boolean;
  keywords: string;
  needsTones: boolean;
  isOffered: boolean;
  parameters: Parameter[];
}

type Sample = Record<"name" | "file" | "title" | "credit" | "path" | "thumbnail", string>;
/** Python's files that come only when they are wanted. */
export type Pack = "more" | "lab" | "tiff" | "dicom" | "figures";
export type RuntimeFile = Pack | "loader" | "module" | "wasm" | "stdlib" | "packages" | "bytecode" | "wheel" | "heif";

declare const __SITE__: {
  operations: Operation[];
  limits: Record<"pixels" | "fileBytes" | "steps" | "recipeBytes" | "colors", number>;
  samples: Sample[];
  runtime: Record<RuntimeFile, { path: string; size: number }>;
  /** Our wheel again, at a path that is the same in every release. */
  wheelForNotebooks: string;
  lock: object;
  sitePackages: string;
  /** A hash of all that the site is built from. */
  release: string;
  version: string;
  /** What the main job imports, and the compiled extensions among that. */
  snapshot: { modules: string[]; extensions: string[] };
  urgencies: Record<Method, number>;
  /** A file of one pixel, of gray 100. */
  avifOfAlpha40: number[];
};

export const site = __SITE__;
/** The part after the plus tells one build from another, even under the same version number. */
export const version = () => `${site.version}+${site.release.slice(0, 7)}`;

/** Scripts lie one folder below the site's root, under whatever path that is hosted. */
export function siteUrl(path: string): string {
  const here = import.meta.url;
  return new URL(`../${path}`, here).href;
}

export const runtimeUrl = (role: RuntimeFile) => siteUrl(site.runtime[role].path);
