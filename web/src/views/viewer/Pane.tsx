import type { ComponentChildren, CSSProperties } from "preact";
import { useMemo } from "preact/hooks";
import type { Pair, Pane as PaneName, Portion } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { chartSettings, marksClipping, range } from "../../state/display";
import { type Box, moved } from "../../state/regions";
import { settledView } from "../../state/workbench";
import { LayerCanvas } from "../parts/LayerCanvas";
import { useAnswer } from "../parts/use-answer";
import { CropFrame } from "./CropFrame";
import { draggedRegion } from "./gestures";
import { layout, type Position, positionOf } from "./viewport";

interface Props {
  pane: PaneName;
  shown: Shown;
  name: string;
  style?: CSSProperties;
  children: ComponentChildren;
}

const DETAIL_DELAY_MS = 80;
/** What a picture depends on. */
const ALWAYS = ["image", "brighten", "screen", "isCropping"] as const;
const FOR_RESULT = ["steps", "selected", "showsInks"] as const;
const FOR_CROPPING = ["steps", "opened"] as const;

function box(position: Position, [left, top, right, bottom]: Portion = [0, 0, 1, 1]): CSSProperties {
  const css = (pixels: number) => `${Math.round(pixels) / devicePixelRatio}px`;
  return {
    left: css(position.left + left * position.width),
    top: css(position.top + top * position.height),
    width: css((right - left) * position.width),
    height: css((bottom - top) * position.height),
  };
}

const portionOf = ([x, y, width, height]: Box, [across, down]: Pair): Portion => [
  x / across,
  y / down,
  (x + width) / across,
  (y + height) / down,
];

/** One picture: the whole of it at screen size, and over that the visible part at the zoom's own resolution. */
export function Pane({ pane, shown, name, style, children }: Props) {
  const picture = shown[pane];
  const position = positionOf(picture.size);
  const [view, portion] = [settledView.value, position.visible];

  const needsDetail = picture.width !== Math.min(picture.size[0], position.width);
  const asked = { pane, portion, scale: position.scale };
  const detail = useAnswer("detail", view && needsDetail ? { view, ...asked } : null, DETAIL_DELAY_MS);
  const drawnFor = detail?.args.view;
  const sameIn = [...ALWAYS, ...(pane === "result" ? FOR_RESULT : shown.view.isCropping ? FOR_CROPPING : [])];
  const hasDetail = needsDetail && sameIn.every((key) => drawnFor?.[key] === shown.view[key]);

  // In one frame the light covers both halves; side by side, it is on the picture that its histogram is of.
  const isLit = range.value && (layout.value !== "side" || (range.value.side === "before") === (pane === "original"));
  const lit = useAnswer(
    "range_light",
    view && isLit && range.value ? { view, ...range.value, portion, width: position.width } : null,
  );

  const isClippingMarked = pane === "result" && marksClipping.value;
  // Asked again once the full result has replaced the draft.
  const drawn = useMemo(() => ({ ...shown.view }), [shown]);
  const clipped = useAnswer("clipped", isClippingMarked ? { view: drawn, portion, width: position.width } : null);

  const marked = draggedRegion.value ?? chartSettings.value.region;
  const region = marked && moved(marked, picture.placement, picture.size);
  const isCrisp = position.scale >= 2;
  return (
    <div class={`pane ${pane}`} style={style}>
      <LayerCanvas
        layer={picture}
        label={`${name}, ${picture.size.join(" by ")} pixels`}
        class={isCrisp && picture.width === picture.size[0] ? "backed crisp" : "backed"}
        style={box(position)}
      />
      {hasDetail && detail?.value && (
        <LayerCanvas
          layer={detail.value}
          class={isCrisp ? "backed detail crisp" : "backed detail"}
          style={box(position, detail.value.portion)}
        />
      )}
      {isLit && lit?.value && lit.args.view === view && (
        <LayerCanvas layer={lit.value} class="lit crisp" style={box(position, lit.value.portion)} />
      )}
      {isClippingMarked && clipped?.value && (
        <LayerCanvas layer={clipped.value} class="clipped crisp" style={box(position, clipped.value.portion)} />
      )}
      {pane === "original" && <CropFrame position={position} />}
      {region && <div class="region" style={box(position, portionOf(region, picture.size))} />}
      <p class="tip badge">{children}</p>
    </div>
  );
}
