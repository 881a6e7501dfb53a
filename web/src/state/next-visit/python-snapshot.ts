/** When the snapshot is made, from which Python starts the next time: only while nothing else needs the device. */

import { effect } from "@preact/signals";
import { trustsSnapshot } from "../../engine/client";
import { isSnapshotWanted } from "../../engine/starting/snapshot-store";
import { when } from "../../machine/supervisor";
import { workbench } from "../workbench";

const IDLE_MS = 2000;
const LEAST_GIGABYTES = 4;
const MOST_PIXELS = 25e6;
// Twice its size, so that it never takes the last of the room from the copy for offline use.
const ROOM_BYTES = 90e6;

const isIdle = () => !["booting", "busy"].includes(workbench.status.value) && !workbench.tasks.running.value.length;

/** Only Chromium tells how much memory there is. Elsewhere, a large image or an earlier shortage is the only sign. */
function hasMemoryToSpare(): boolean {
  const { deviceMemory = LEAST_GIGABYTES } = navigator as { deviceMemory?: number };
  const { width = 0, height = 0 } = workbench.image.value?.info ?? {};
  return deviceMemory >= LEAST_GIGABYTES && width * height <= MOST_PIXELS && !workbench.python.hasRunOutOfMemory;
}

const isGoodTime = () => isIdle() && workbench.python.state.value.name === "up" && hasMemoryToSpare();

/** Gives false if the person's work came first, which ends the attempt at once. */
function attempt(): Promise<boolean> {
  const ended = new AbortController();
  async function make(): Promise<void> {
    await new Promise((later) => setTimeout(later, IDLE_MS));
    if (ended.signal.aborted || !trustsSnapshot() || !(await isSnapshotWanted(ROOM_BYTES)) || ended.signal.aborted)
      return;
    const maker = new Worker(new URL("../../engine/starting/snapshot-maker.ts", import.meta.url), { type: "module" });
    ended.signal.addEventListener("abort", () => maker.terminate());
    await new Promise((done) => {
      maker.onmessage = done;
      maker.onerror = (event) => done(event.preventDefault());
    });
  }
  return new Promise<boolean>((resolve) => {
    const stopWatching = effect(() => void (isGoodTime() || resolve(false)));
    ended.signal.addEventListener("abort", stopWatching);
    const done = () => resolve(true);
    make().then(done, done);
  }).finally(() => ended.abort());
}

export async function prepareSnapshot(): Promise<void> {
  do await when(isGoodTime);
  while (!(await attempt()));
}
