/** The page's workbench, wired to a real worker and to the page's own choices. `main.tsx` starts it. */

import { batch, computed, signal } from "@preact/signals";
import { checkFileSize, WorkerEngine } from "../engine/client";
import { Workbench } from "../machine/workbench";
import { brighten, chart, resetDisplay, room, screen, showsInks } from "./display";
import { firstLookAt } from "./first-look";
import { clearMessages, problem, remarks } from "./messages";
import { adoptImage, isFraming, openedIndex, selectedIndex, stepsJson } from "./recipe";
import { fileOf, isFileSource, load, type Source } from "./sources";

export const bench = new Workbench<Source>({
  launch: (listeners) => new WorkerEngine(listeners),
  load,
  choices: computed(() => ({
    steps: stepsJson.value,
    selected: selectedIndex.value,
    opened: openedIndex.value,
    isFraming: isFraming.value,
    brighten: brighten.value,
    showsInks: showsInks.value,
    screen: screen.value,
    chart: chart.value,
  })),
  room: () => room.peek(),
  onOpen(info, source) {
    const isAnotherPicture = !(isFileSource(source) && source.pick);
    adoptImage(info, isAnotherPicture);
    if (isAnotherPicture) resetDisplay(info);
  },
  problem,
  remarks,
});

export const { image, arriving, view, settledView } = bench;
export const { shown } = bench.result;
/** The browser's own quick picture of the first image, while Python is still starting. */
export const firstLook = signal<ImageBitmap | null>(null);

/** Another plane of the open file, or the same at another depth. */
export function repick(change: { plane?: number; bits?: number }): void {
  const [opened, source] = [image.peek(), arriving.peek() ?? image.peek()?.source];
  if (!opened || !source || !isFileSource(source)) return;
  openSource({ ...source, pick: { plane: 0, bits: null, ...source.pick, ...change, of: opened.id } });
}

export function openSource(source: Source, onRefusal?: (message: string) => void): void {
  if (source.kind === "file") checkFileSize(source.file);
  batch(() => {
    clearMessages();
    bench.open(source, source.kind === "file" ? `Opening ${source.file.name}` : "Opening the image", onRefusal);
    firstLook.value = null;
  });
  if (isFileSource(source) && bench.python.state.peek().name !== "up" && !image.peek()) {
    fileOf(source)
      .then(firstLookAt)
      .then((bitmap) => {
        if (arriving.peek() === source) firstLook.value = bitmap;
      })
      .catch(() => {}); // Opening it reports the cause.
  }
}
