/** What kind of file a download is. */

import { signal } from "@preact/signals";
import type { Format } from "../engine/protocol";

export const FORMATS: Record<Format, string> = {
  png: "PNG",
  jpeg: "JPEG",
  webp: "WebP",
  tiff: "TIFF",
  bmp: "BMP",
  gif: "GIF",
  pnm: "PNM",
  raw: "Raw bytes",
  c: "C array",
};

export const format = signal<Format>("png");
export const quality = signal(92);
/** In packed bytes of one bit. */
export const isOneBlack = signal(false);
/** All but "one" make a TIFF stack. */
export const savedPlanes = signal<"one" | "each" | "pooled">("one");

export const isLossy = (kind: Format) => kind === "jpeg" || kind === "webp";
export const isPacked = (kind: Format) => kind === "raw" || kind === "c";

export function setFormat(kind: Format): void {
  format.value = kind;
  if (kind !== "tiff") savedPlanes.value = "one";
}
