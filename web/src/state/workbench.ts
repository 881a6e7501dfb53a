/** The page's workbench, wired to a real worker and to the page's own choices. `main.tsx` starts it. */

import { batch, computed, signal } from "@preact/signals";
import { checkFileSize, WorkerEngine } from "../engine/client";
import { Workbench } from "../machine/workbench";
import { brighten, chartSettings, colorSpace, resetDisplay, room, showsInks } from "./display";
import { firstLookAt } from "./files/first-look";
import { fileOf, isFileSource, load, type Source } from "./files/sources";
import { AS_STORED, job, resetReading } from "./job/job";
import { adoptExercise, isCropping, openedIndex, selectedIndex, stepsJson } from "./job/recipe";
import { clearMessages, problem, remarks } from "./messages";

const isPooled = computed(() => job.value.planes === "pooled");

export const workbench = new Workbench<Source>({
  launch: (listeners) => new WorkerEngine(listeners),
  load,
  asStored: AS_STORED,
  readAs: computed(() => job.value.readAs),
  choices: computed(() => ({
    steps: stepsJson.value,
    selected: selectedIndex.value,
    opened: openedIndex.value,
    isCropping: isCropping.value,
    isPooled: isPooled.value,
    brighten: brighten.value,
    showsInks: showsInks.value,
    screen: colorSpace.value,
    chart: chartSettings.value,
  })),
  room: () => room.peek(),
  onOpen(info, source) {
    resetReading(source.kind === "file" && Boolean(source.isOfBatch));
    adoptExercise(info);
    resetDisplay(info);
  },
  problem,
  remarks,
});

const { arriving } = workbench;
export const { image, view, settledView } = workbench;
export const { shown } = workbench.result;
/** That of the image which is being opened, or else of the open one. */
export const latestSource = computed(() => arriving.value ?? image.value?.source);
/** The browser's own quick picture of the first image, while Python is still starting. */
export const firstLook = signal<ImageBitmap | null>(null);

export function openSource(source: Source, onRefusal?: (message: string) => void): void {
  if (source.kind === "file") checkFileSize(source.file);
  batch(() => {
    clearMessages();
    workbench.open(source, source.kind === "file" ? `Opening ${source.file.name}` : "Opening the image", onRefusal);
    firstLook.value = null;
  });
  if (isFileSource(source) && workbench.python.state.peek().name !== "up" && !image.peek()) {
    fileOf(source)
      .then(firstLookAt)
      .then((bitmap) => {
        if (arriving.peek() === source) firstLook.value = bitmap;
      })
      .catch(() => {}); // Opening it reports the cause.
  }
}
