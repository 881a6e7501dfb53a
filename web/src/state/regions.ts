/** Rectangles, as steps move the pixels under them. */

import type { Pair, WholeLayer } from "../engine/protocol";
import { clamp } from "./clamp";

export type Box = [x: number, y: number, width: number, height: number];
/** As `Placement` in Python: where the original's pixels lie in a later picture. */
type Placement = WholeLayer["placement"];
export const UNMOVED: Placement = [1, 0, 0, 0, 1, 0];

export function undone([xx, xy, left, yx, yy, top]: Placement): Placement {
  const area = xx * yy - xy * yx;
  return [yy, -xy, xy * top - yy * left, -yx, xx, yx * left - xx * top].map((each) => each / area) as Placement;
}

/** In whole pixels, and cut to `size`. Null if nothing of it is left. */
export function moved([x, y, width, height]: Box, placement: Placement, size: Pair): Box | null {
  const along = (axis: 0 | 1) => {
    const [a = 0, b = 0, shift = 0] = placement.slice(3 * axis);
    const ends = [a * x + b * y + shift, a * (x + width) + b * (y + height) + shift];
    if (Math.max(...ends) <= 0 || Math.min(...ends) >= size[axis]) return null;
    const start = clamp(Math.round(Math.min(...ends)), 0, size[axis] - 1);
    return [start, Math.max(1, Math.min(Math.round(Math.max(...ends)), size[axis]) - start)] as Pair;
  };
  const [across, down] = [along(0), along(1)];
  return across && down && [across[0], down[0], across[1], down[1]];
}
