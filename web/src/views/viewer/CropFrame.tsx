import type { Pair } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import type { Box } from "../../state/regions";
import { cropFrame, ratio, setFrame } from "../../state/tools/crop-frame";
import { drag } from "../parts/drag";
import { onKeys } from "../parts/keys";
import type { Position } from "./viewport";

const CORNERS: Pair[] = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
];

function shifted([x, y, width, height]: Box, size: Pair, by: Pair): Box {
  return [
    clamp(Math.round(x + by[0]), 0, size[0] - width),
    clamp(Math.round(y + by[1]), 0, size[1] - height),
    width,
    height,
  ];
}

/** The opposite corner stays where it is. */
function resized([x, y, width, height]: Box, size: Pair, [right, lower]: Pair, by: Pair): Box {
  const most: Pair = [right ? size[0] - x : x + width, lower ? size[1] - y : y + height];
  let [across, down] = [width + (right ? by[0] : -by[0]), height + (lower ? by[1] : -by[1])];
  if (ratio.value) {
    const wanted = Math.abs(by[0]) > Math.abs(by[1]) * ratio.value ? across : down * ratio.value;
    across = clamp(wanted, 1, Math.min(most[0], most[1] * ratio.value));
    down = across / ratio.value;
  }
  [across, down] = [clamp(Math.round(across), 1, most[0]), clamp(Math.round(down), 1, most[1])];
  return [right ? x : x + width - across, lower ? y : y + height - down, across, down];
}

export function CropFrame({ position }: { position: Position }) {
  if (!cropFrame.value) return null;
  const { box, size } = cropFrame.value;
  const scale = position.scale / devicePixelRatio;
  const press = (change: (by: Pair) => Box) => (event: PointerEvent) => {
    event.stopPropagation();
    drag(event, ({ clientX, clientY }) =>
      setFrame(change([(clientX - event.clientX) / scale, (clientY - event.clientY) / scale])),
    );
  };
  const key = onKeys((way, { shiftKey }) => {
    const by = way.map((each) => each * Math.ceil(4 / scale)) as Pair;
    setFrame(shiftKey ? resized(box, size, [1, 1], by) : shifted(box, size, by));
  });
  const [left, top, width, height] = box.map(
    (side, index) => `${side * scale + ([position.left, position.top][index] ?? 0) / devicePixelRatio}px`,
  );
  return (
    <div class="crop-frame" style={{ left, top, width, height }}>
      <button
        type="button"
        aria-label="Crop frame. Arrows move it, and with Shift resize it."
        onPointerDown={press((by) => shifted(box, size, by))}
        onKeyDown={key}
      />
      {CORNERS.map((corner) => (
        <div
          key={corner.join()}
          class="corner"
          style={{
            left: `${100 * corner[0]}%`,
            top: `${100 * corner[1]}%`,
            cursor: corner[0] === corner[1] ? "nwse-resize" : "nesw-resize",
          }}
          onPointerDown={press((by) => resized(box, size, corner, by))}
        />
      ))}
    </div>
  );
}
