/** Panels and printers: the steps and the format that each needs. */

import type { Format, StepJson } from "../../engine/protocol";
import { site } from "../../engine/site";
import { startAsShown } from "./as-shown";

export interface Screen {
  palette: string;
  /** A printer's paper has no end. */
  size: [width: number, height: number | null];
  isUpright?: boolean;
  /** It is sold as wide, but its driver takes rows of the short side. */
  isDrivenTall?: boolean;
  isPadded?: boolean;
}

export interface Device extends Screen {
  format: Format;
}

const INKS = {
  eink6: ["Six inks, Spectra 6", "600×400", "800×480", "1600×1200"],
  eink7: ["Seven inks, ACeP", "640×400", "600×448", "800×480"],
  "eink-red": ["Black, white and red", "250×122", "400×300"],
  "eink-yellow": ["Black, white and yellow", "250×122", "400×300"],
  bw: ["Black and white", "800×480"],
};

const DRIVEN_TALL = ["250×122", "600×400", "1600×1200"];

export const DEVICES: Record<string, Device> = {
  "Waveshare PhotoPainter, six inks, 800×480": { palette: "eink6", size: [800, 480], format: "bmp" },
  "Waveshare PhotoPainter, seven inks, 800×480": { palette: "eink7", size: [800, 480], format: "bmp" },
  "TRMNL, 800×480": { palette: "bw", size: [800, 480], format: "bmp" },
  ...Object.fromEntries(
    Object.entries(INKS).flatMap(([palette, [name, ...sizes]]) =>
      sizes.map((size) => [
        `${name}, ${size}`,
        { palette, size: size.split("×").map(Number), format: "raw", isDrivenTall: DRIVEN_TALL.includes(size) },
      ]),
    ),
  ),
  "Thermal printer, 384 wide": { palette: "bw", size: [384, null], format: "raw" },
  "Thermal printer, 576 wide": { palette: "bw", size: [576, null], format: "raw" },
};

export const ditherParameter = (name: string) =>
  site.operations.find((each) => each.name === "dither")?.parameters.find((each) => each.name === name);

export function stepsFor({ palette, size, isUpright = false, isDrivenTall = false, isPadded }: Screen): StepJson[] {
  const [width, height] = isUpright && size[1] !== null ? size.toReversed() : size;
  const isTurned = size[1] !== null && isUpright !== isDrivenTall;
  return [
    ...(isPadded || size[1] === null ? [] : [{ op: "crop" }]),
    { op: "flatten" },
    { op: "resize", width, height, fit: isPadded ? "pad" : "cover" },
    // To the left, as Waveshare's own drivers turn a wide picture.
    ...(isTurned ? [{ op: "rotate", degrees: isDrivenTall ? 270 : 90 }] : []),
    { op: "dither", palette, inks: ditherParameter("inks")?.swatches?.[palette] ?? null },
  ];
}

export function setUpFor(device: Device): void {
  const steps = stepsFor(device);
  const settings = { format: device.format, one_is_black: device.size[1] === null };
  startAsShown("The device's steps", steps, steps[0]?.op === "crop" ? 0 : -1, settings);
}
