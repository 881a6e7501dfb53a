import "./viewer.css";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Reading, WholeLayer } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { isLabOpen, isOneColumn, pointedLevels, room, showsInks } from "../../state/display";
import { pickedTone } from "../../state/tools/eyedropper";
import { firstLook, image, settledView, shown, view } from "../../state/workbench";
import { IconButton, toggling } from "../parts/buttons";
import { boundTo, Checkbox, Select } from "../parts/fields";
import { LayerCanvas } from "../parts/LayerCanvas";
import { useAnswer } from "../parts/use-answer";
import { useSize } from "../parts/use-size";
import { DataControls, shownRange } from "./DataControls";
import { gestures, isSelecting, pointed } from "./gestures";
import { Pane } from "./Pane";
import { SplitHandle, split } from "./SplitHandle";
import { canPan, canSplit, chosenLayout, fit, isFitted, layout, scale, showActualSize, zoomByStop } from "./viewport";

interface Props {
  /** Over the lower edge of the picture. */
  progress: ComponentChildren;
  /** Between the picture and its controls. */
  messages: ComponentChildren;
  children: ComponentChildren;
}

export function Viewer({ progress, messages, children }: Props) {
  const stage = useRef<HTMLDivElement>(null);
  const [width, height] = useSize(stage);
  const current = shown.value;
  const { width: wide = 1, height: high = 1 } = image.value?.info ?? {};
  const [across, down] = current?.view.isCropping || !current ? [wide, high] : current.result.size;
  const isStacked = Math.min(width / across, height / 2 / down) > Math.min(width / 2 / across, height / down);
  const [columns, rows] = layout.value !== "side" ? [1, 1] : isStacked ? [1, 2] : [2, 1];
  useLayoutEffect(() => {
    if (width && height)
      room.value = [Math.floor((width / columns) * devicePixelRatio), Math.floor((height / rows) * devicePixelRatio)];
  }, [width, height, columns, rows, devicePixelRatio]);
  // An eyedropper hands the keyboard to the picture, and gets it back.
  useEffect(() => {
    if (!pickedTone.value) return;
    const button = document.activeElement as HTMLElement | null;
    stage.current?.focus({ preventScroll: true });
    return () => {
      if (document.activeElement === stage.current) button?.focus({ preventScroll: true });
    };
  }, [pickedTone.value]);

  return (
    <section class="viewer" aria-label="Image">
      <div
        ref={stage}
        class="stage"
        data-layout={layout.value === "side" && isStacked ? "stacked" : layout.value}
        style={{ cursor: canPan.value && !isSelecting.value && !pickedTone.value ? "grab" : "crosshair" }}
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
        tabIndex={0}
        aria-label="Picture. Plus and minus zoom, arrows pan, 0 fits, 1 is actual size."
        {...(current && gestures)}
      >
        {current ? <Pictures shown={current} /> : <FirstLook />}
        <Probe />
      </div>
      <div class="over-picture">{progress}</div>
      {messages}
      {(!isOneColumn.value || isLabOpen.value) && <DataControls />}
      {current && <ViewControls />}
      {children}
    </section>
  );
}

function FirstLook() {
  return firstLook.value && <LayerCanvas layer={firstLook.value} label="Original, a first look" class="first-look" />;
}

const stretched = (picture: WholeLayer) => (shownRange(picture) ? ` · shown from ${shownRange(picture)}` : "");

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
        <Pane pane="original" shown={shown} name="Original">
          Original{stretched(shown.original)}
        </Pane>
      )}
      <Pane pane="result" shown={shown} name={name} style={isSplit ? { clipPath: `inset(0 0 0 ${split.value}%)` } : {}}>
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
  const answer = useAnswer("probe", point && view && { view, pane: point.pane, x: point.at[0], y: point.at[1] })?.value;
  const readings = point && view ? answer : undefined;
  useEffect(() => {
    pointedLevels.value = readings
      ? { before: readings.before?.samples ?? [], after: readings.after?.samples ?? [] }
      : null;
  }, [readings]);
  const [first, second] = [readings?.original, readings?.after].filter(Boolean) as Reading[];
  const names = ({ text }: Reading) => ["Gray", "Gray, alpha", "RGB", "RGBA"][text.length - 1];
  if (!first)
    return pickedTone.value ? (
      <p class="tip badge probe">Click what should be {pickedTone.value}, or press Enter for the middle.</p>
    ) : null;
  return (
    <p class="tip badge probe" aria-live="polite">
      x {first.x}, y {first.y} · {names(first)} {first.text.join(" ")}
      {second && ` → ${names(second) === names(first) ? "" : `${names(second)} `}${second.text.join(" ")}`}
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
      <button type="button" title="Drag over the picture to count only there" {...toggling(isSelecting)}>
        Region
      </button>
      {shown.value?.hasInks && <Checkbox label="Show inks" {...boundTo(showsInks)} />}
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
