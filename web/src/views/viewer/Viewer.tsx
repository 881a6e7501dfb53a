import "./viewer.css";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Picture, Reading } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { firstLook, image, settledView, shown, view } from "../../state/bench";
import { room } from "../../state/display";
import { IconButton } from "../parts/buttons";
import { Select } from "../parts/fields";
import { useAnswer, useSize } from "../parts/hooks";
import { LayerCanvas } from "../parts/LayerCanvas";
import { gestures, isSelecting, pointed } from "./gestures";
import { Pane } from "./Pane";
import { SplitHandle, split } from "./SplitHandle";
import { canPan, canSplit, chosenLayout, fit, isFitted, layout, scale, showActualSize, zoomByStop } from "./viewport";

export function Viewer() {
  const stage = useRef<HTMLDivElement>(null);
  const [width, height] = useSize(stage);
  const current = shown.value;
  const { width: wide = 1, height: high = 1 } = image.value?.info ?? {};
  const isStacked = Math.min(width / wide, height / 2 / high) > Math.min(width / 2 / wide, height / high);
  const [columns, rows] = layout.value !== "side" ? [1, 1] : isStacked ? [1, 2] : [2, 1];
  useLayoutEffect(() => {
    if (width && height)
      room.value = [Math.floor((width / columns) * devicePixelRatio), Math.floor((height / rows) * devicePixelRatio)];
  }, [width, height, columns, rows, devicePixelRatio]);

  return (
    <section class="viewer" aria-label="Image">
      <div
        ref={stage}
        class="stage"
        data-layout={layout.value === "side" && isStacked ? "stacked" : layout.value}
        style={{ cursor: canPan.value && !isSelecting.value ? "grab" : "crosshair" }}
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
        tabIndex={0}
        aria-label="Picture. Plus and minus zoom, arrows pan, 0 fits, 1 is actual size."
        {...(current && gestures)}
      >
        {current ? <Pictures shown={current} /> : <FirstLook />}
        <Probe />
      </div>
      {current && <ViewControls />}
    </section>
  );
}

function FirstLook() {
  return firstLook.value && <LayerCanvas layer={firstLook.value} label="Original, a first look" class="first-look" />;
}

function stretched({ span: [low, high], depth }: Picture): string {
  return low > 0 || high < depth - 1 ? ` · shown from ${low} to ${high}` : "";
}

function Pictures({ shown }: { shown: Shown }) {
  const { selected, steps } = shown.view;
  const name =
    selected !== null && selected < steps.length - 1
      ? `Result after step ${selected + 1} of ${steps.length}`
      : "Result";
  const isSplit = layout.value === "split";
  const isPreview = shown.isDraft || steps !== view.value?.steps;
  return (
    <>
      {layout.value !== "result" && (
        <Pane side="original" shown={shown} name="Original">
          Original{stretched(shown.original)}
        </Pane>
      )}
      <Pane side="result" shown={shown} name={name} style={isSplit ? { clipPath: `inset(0 0 0 ${split.value}%)` } : {}}>
        {isPreview && <strong>Preview · </strong>}
        {name}
        {stretched(shown.result)}
      </Pane>
      {isSplit && <SplitHandle />}
    </>
  );
}

function Probe() {
  const [point, view] = [pointed.value, settledView.value];
  const reading = useAnswer("probe", point && view && { view, x: point[0], y: point[1] })?.value;
  if (!point || !view || !reading) return null;
  const { original, result } = reading;
  const names = ({ values }: Reading) => ["Gray", "Gray, alpha", "RGB", "RGBA"][values.length - 1];
  return (
    <p class="badge probe" aria-live="polite">
      x {original.x}, y {original.y} · {names(original)} {original.values.join(" ")}
      {result && ` → ${names(result) === names(original) ? "" : `${names(result)} `}${result.values.join(" ")}`}
    </p>
  );
}

function ViewControls() {
  const layouts = { ...(canSplit.value && { split: "Split" }), side: "Side by side", result: "Result only" };
  return (
    <div class="row view-controls">
      <Select
        aria-label="Compare"
        value={layout.value}
        choices={layouts}
        onValue={(chosen) => {
          chosenLayout.value = chosen;
        }}
      />
      <button
        type="button"
        aria-pressed={isSelecting.value}
        title="Drag over the picture to count only there"
        onClick={() => {
          isSelecting.value = !isSelecting.value;
        }}
      >
        Region
      </button>
      <span class="grow" />
      <IconButton icon="minus" label="Zoom out" onClick={() => zoomByStop(-1)} />
      <span class="zoom">{Math.round(100 * scale.value)}%</span>
      <IconButton icon="plus" label="Zoom in" onClick={() => zoomByStop(1)} />
      <button type="button" onClick={isFitted.value ? showActualSize : fit}>
        {isFitted.value ? "1:1" : "Fit"}
      </button>
    </div>
  );
}
