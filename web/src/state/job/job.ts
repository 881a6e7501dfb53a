/** The job: all that changes the download. The link, undo, the batch and the copied script come from it. */

import { batch, computed, signal } from "@preact/signals";
import type { Format, ReadAs } from "../../engine/protocol";
import { site } from "../../engine/site";
import { clearMessages, problem } from "../messages";
import { recipeText, type Step, toJson } from "./step";

export interface Job {
  steps: Step[];
  /** How the file is read: the plane that is shown, its real depth, the values that are not data, and its pixel size. */
  readAs: ReadAs;
  /** Whether that came with a link, and so is meant for the image that is opened next too. */
  isForNextImage: boolean;
  /** The planes that are saved. All but "one" make a TIFF stack. */
  planes: "one" | "each" | "pooled";
  format: Format;
  quality: number;
  /** In packed bytes of one bit. */
  one_is_black: boolean;
}

export const FORMATS: Record<Format, string> = {
  png: "PNG",
  "gray-png": "Gray PNG",
  jpeg: "JPEG",
  webp: "WebP",
  tiff: "TIFF",
  bmp: "BMP",
  gif: "GIF",
  pnm: "PNM",
  raw: "Raw bytes",
  c: "C array",
};
export const AS_STORED: ReadAs = {
  plane: 0,
  bits: null,
  ignore: null,
  ignore_below: null,
  ignore_above: null,
  pixel_size: null,
};
export const FRESH_JOB: Job = {
  steps: [],
  readAs: AS_STORED,
  isForNextImage: false,
  planes: "one",
  format: "png",
  quality: 92,
  one_is_black: false,
};

const UNDO_DEPTH = 200;
// Changes to one control this close together are one gesture, and one undo.
const GESTURE_MS = 700;
const NO_GESTURE = { name: "", at: 0 };

export const job = signal(FRESH_JOB);
const past = signal<Job[]>([]);
const future = signal<Job[]>([]);
let gesture = NO_GESTURE;
let isPressed = false;

export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
export const isLossy = (kind: Format) => kind === "jpeg" || kind === "webp";
export const isPacked = (kind: Format) => kind === "raw" || kind === "c";

/** From a press to its release, all changes are one undo, however long that takes. */
export function setPressed(isDown: boolean): void {
  [isPressed, gesture] = [isDown, NO_GESTURE];
}

/** Refuses what a link could not bring back. */
export function changeJob(change: Partial<Job>, gestureName = ""): void {
  const next = { ...job.peek(), ...change };
  batch(() => {
    clearMessages();
    if (next.steps.length > site.limits.steps) {
      problem.value = `A recipe can have at most ${site.limits.steps} steps. Remove one first.`;
    } else if (change.steps && recipeText(next.steps.map(toJson)).length > site.limits.recipeBytes) {
      problem.value = "The recipe would be over the limit of 1 MB. Use fewer or smaller target histograms.";
    } else {
      const isRepeat = gesture.name === gestureName && performance.now() - gesture.at < GESTURE_MS;
      const continues = gestureName !== "" && (isPressed ? gesture.name !== "" : isRepeat);
      if (!continues) past.value = [...past.value, job.value].slice(-UNDO_DEPTH);
      gesture = { name: gestureName, at: performance.now() };
      future.value = [];
      job.value = next.format === "tiff" ? next : { ...next, planes: "one" };
    }
  });
}

/** What a person chooses here is for the open file alone. */
export function changeReading(change: Partial<ReadAs>, gestureName = ""): void {
  changeJob({ readAs: { ...job.peek().readAs, ...change }, isForNextImage: false }, gestureName);
}

/** A new image is read as it is stored, unless a link has said otherwise. The files of a batch are all read alike. */
export function resetReading(isOfBatch: boolean): void {
  reviseEverywhere((each) => ({
    ...each,
    readAs: each.isForNextImage || isOfBatch ? each.readAs : AS_STORED,
    isForNextImage: false,
  }));
}

/** For what held of the last image alone: it goes from Undo and Redo too. */
export function reviseEverywhere(revise: (job: Job) => Job): void {
  batch(() => {
    job.value = revise(job.value);
    for (const list of [past, future]) list.value = list.value.map(revise);
  });
}

export function travel(way: "back" | "on"): void {
  const [from, to] = way === "back" ? [past, future] : [future, past];
  const target = from.value.at(-1);
  if (!target) return;
  batch(() => {
    clearMessages();
    gesture = NO_GESTURE;
    from.value = from.value.slice(0, -1);
    to.value = [...to.value, job.value];
    job.value = target;
  });
}
