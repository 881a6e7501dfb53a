/** The page's workbench, wired to a real worker and to the page's own choices. `main.tsx` starts it. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { checkFileSize, WorkerEngine } from "../engine/client";
import { Workbench } from "../machine/workbench";
import { brighten, chartSettings, colorSpace, resetDisplay, room, showsInks } from "./display";
import { firstLookAt } from "./files/first-look";
import { fileOf, isFileSource, load, originOf, type Source } from "./files/sources";
import { job, reviseEverywhere } from "./job/job";
import { adoptExercise, isCropping, openedIndex, selectedIndex, stepsJson } from "./job/recipe";
import { clearMessages, problem, remarks } from "./messages";

/** A plane and a depth are chosen for one file. Those of a link are for the next that is opened. */
let isLinkWaiting = false;

export function keepPlaneForNextImage(): void {
  isLinkWaiting = true;
}

export const workbench = new Workbench<Source>({
  launch: (listeners) => new WorkerEngine(listeners),
  load,
  choices: computed(() => ({
    steps: stepsJson.value,
    selected: selectedIndex.value,
    opened: openedIndex.value,
    isCropping: isCropping.value,
    brighten: brighten.value,
    showsInks: showsInks.value,
    screen: colorSpace.value,
    chart: chartSettings.value,
  })),
  room: () => room.peek(),
  onOpen(info, source) {
    if (isFileSource(source) && source.choice) return;
    if (!isLinkWaiting) reviseEverywhere((each) => ({ ...each, plane: 0, bits: null }));
    isLinkWaiting = false;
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

/** Keeps the open file at the job's plane and depth. */
export function followJob(): void {
  let tried: unknown[] = [];
  effect(() => {
    const [{ plane, bits }, opened] = [job.value, image.value];
    const source = latestSource.value;
    if (!opened || !source || !isFileSource(source) || originOf(source) !== originOf(opened.source)) return;
    if (arriving.value && !source.choice) return;
    const wanted = [opened.id, plane, bits];
    const isThere = (source.choice?.plane ?? 0) === plane && (source.choice?.bits ?? null) === bits;
    // What has failed or was cancelled is not tried again by itself.
    const isTried = wanted.every((each, index) => each === tried[index]);
    tried = wanted;
    if (!isThere && !isTried) untracked(() => openSource({ ...source, choice: { plane, bits, of: opened.id } }));
  });
}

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
