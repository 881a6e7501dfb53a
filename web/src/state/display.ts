/** How the person is looking at the image and its histograms. None of it changes the result. */

import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import type { Chart, ChartSettings, ImageInfo, Pair, Side } from "../engine/protocol";
import { problem } from "./messages";

export type Measure = "counts" | "pdf" | "cumulative";

export const chartSettings = signal<ChartSettings>({
  channel: "all",
  bins: null,
  onlyLevelsInUse: null,
  region: null,
  zoom: null,
});
export const measure = signal<Measure>("counts");
export const isLogarithmic = signal(false);
/** The levels to count, and to light up in the image. */
export const range = signal<{ side: Side; span: Pair } | null>(null);
/** Whether faint 16-bit data is stretched for the screen. */
export const brighten = signal(true);
/** The screen pixels that a picture has to fit in. */
export const room = signal<Pair>([1000, 800]);
export const showsInks = signal(true);
export const marksClipping = signal(false);
/** The levels of the pixel under the pointer. */
export const pointedLevels = signal<Record<Side, number[]> | null>(null);

export function mediaSignal(query: string): ReadonlySignal<boolean> {
  const media = matchMedia(query);
  const matches = signal(media.matches);
  media.addEventListener("change", () => {
    matches.value = media.matches;
  });
  return matches;
}

export const isNarrow = mediaSignal("(width < 760px)");
/** Whether the toolbar has room for all its buttons. */
export const isRoomy = mediaSignal("(width >= 1200px)");
/** Narrow or low, as in `layout.css`. */
export const isCompact = mediaSignal("(width < 760px) or (height < 620px)");
export const isOneColumn = mediaSignal("(width < 560px) or ((width < 760px) and (height >= 620px))");
/** Whether the picture stays on screen while the steps scroll, as in `layout.css`. */
export const isPictureInView = mediaSignal(
  "(width >= 760px) or (height >= 640px) or ((width >= 560px) and (height < 620px))",
);
const isWideGamut = mediaSignal("(color-gamut: p3)");
export const colorSpace = computed(() =>
  isWideGamut.value && "colorSpace" in ImageData.prototype ? "display-p3" : "srgb",
);
export const isLabOpen = signal(false);

/** Whether a histogram's bars leave out the empty levels at both ends. As `charted` in Python decides. */
export const spansLevelsInUse = ({ levels }: Chart) => chartSettings.value.onlyLevelsInUse ?? levels > 4096;

export function setChart(change: Partial<ChartSettings>): void {
  batch(() => {
    problem.value = null;
    chartSettings.value = { ...chartSettings.value, ...(change.channel && { zoom: null }), ...change };
    if (change.channel) range.value = null;
  });
}

/** For a new image. */
export function resetDisplay({ isColor }: ImageInfo): void {
  range.value = null;
  chartSettings.value = {
    ...chartSettings.value,
    region: null,
    onlyLevelsInUse: null,
    zoom: null,
    channel: isColor ? chartSettings.value.channel : "all",
  };
}
