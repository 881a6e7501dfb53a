import "./theme.css";
import "./base.css";
import "./parts/parts.css";
import "./layout.css";
import { signal, useSignalEffect } from "@preact/signals";
import type { ComponentType } from "preact";
import { isCompact, isLabOpen, isOneColumn, isPictureInView } from "../state/display";
import { problem } from "../state/messages";
import { latestSource } from "../state/workbench";
import { Batch } from "./batch/Batch";
import { Charts } from "./charts/Charts";
import { StatisticsAndData } from "./charts/StatisticsAndData";
import { Resizer } from "./parts/Resizer";
import { Messages, Notices, Progress } from "./shell/Messages";
import { Welcome } from "./shell/Welcome";
import { Steps } from "./steps/Steps";
import { DataControls } from "./viewer/DataControls";
import { Viewer } from "./viewer/Viewer";

const sideWidth = signal<number | null>(null);
const loadedLab = signal<ComponentType | null>(null);

async function loadLab(): Promise<void> {
  try {
    loadedLab.value = (await import("./lab/Lab")).Lab;
  } catch {
    isLabOpen.value = false;
    problem.value = "The lab could not be downloaded. Check the connection, and reload the page.";
  }
}

export function App() {
  useSignalEffect(() => {
    if (isLabOpen.value) loadLab();
  });
  const Lab = isLabOpen.value && loadedLab.value;
  const hasImage = Boolean(latestSource.value);
  // Messages and the batch take their room from the picture, so that they neither cover nor move a control.
  const isPictureLarge = hasImage && !Lab;
  const isSaidAtPicture = isPictureLarge && isPictureInView.value;
  const isBatchAtPicture = isPictureLarge && !isCompact.value;
  return (
    <>
      <Notices />
      <div
        class="panels"
        data-view={Lab ? "lab" : hasImage ? "image" : "welcome"}
        style={sideWidth.value ? `--side: ${sideWidth.value}px` : ""}
      >
        {hasImage ? (
          <Viewer progress={isSaidAtPicture && <Progress />} messages={isSaidAtPicture && <Messages />}>
            {isBatchAtPicture && <Batch />}
          </Viewer>
        ) : (
          <Welcome />
        )}
        {hasImage && !Lab && (
          <Resizer
            isWidth
            label="Width of the histogram"
            size={sideWidth}
            measured={() => document.querySelector(".charts")?.clientWidth ?? 0}
          />
        )}
        {hasImage && <Charts />}
        {Lab && <Lab />}
        <div class="lower">
          {!Lab && isOneColumn.value && <DataControls />}
          {!isBatchAtPicture && <Batch />}
          <Steps />
          {hasImage && !Lab && <StatisticsAndData />}
        </div>
      </div>
      {!isSaidAtPicture && (
        <div class="foot">
          <Messages />
          <Progress />
        </div>
      )}
    </>
  );
}
