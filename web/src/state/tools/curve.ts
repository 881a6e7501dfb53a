/** The points of the open step's curve, for the histogram and for the step's own fields. */

import { computed, signal } from "@preact/signals";
import type { Pair } from "../../engine/protocol";
import { clamp } from "../clamp";
import { openedStep } from "../job/recipe";
import { setValue } from "../job/settings";
import { levelAtValue, valueAtLevel } from "../true-values";
import { stepWithHandles, topLevel } from "./handles";

const MOST_POINTS = 256;

const name = computed(() => openedStep.value?.operation.parameters.find(({ control }) => control === "points")?.name);
const wanted = signal(0);

const scale = computed<Pair>(() => stepWithHandles.value?.axis.scale ?? [0, 1]);
const stored = computed(() => stepWithHandles.value?.values[name.value ?? ""] as Pair[] | null | undefined);
const levelOf = ([x]: Pair) => levelAtValue(x, scale.value);

/** In levels. */
export const points = computed<Pair[]>(() => {
  if (!name.value || !stepWithHandles.value) return [];
  const given = stored.value?.map((point): Pair => [levelOf(point), point[1]]).sort((a, b) => a[0] - b[0]);
  return given ?? [0, topLevel.value].map((level) => [level, level]);
});
export const chosen = computed(() => Math.min(wanted.value, points.value.length - 1));

export function choose(index: number): void {
  wanted.value = index;
}

function set(list: Pair[], isGesture: boolean): void {
  const step = openedStep.peek();
  if (step && name.value) {
    // A point that stays keeps its true value, which may lie between levels.
    const written = list.map(([x, y]) => [
      stored.value?.find((point) => levelOf(point) === x)?.[0] ?? valueAtLevel(x, scale.value),
      y,
    ]);
    setValue(step.id, name.value, written, isGesture);
  }
}

/** A point stays between its neighbors. */
export const boundsOf = (index: number): Pair => [
  (points.value[index - 1]?.[0] ?? -1) + 1,
  (points.value[index + 1]?.[0] ?? topLevel.value + 1) - 1,
];

export function placePoint(index: number, point: Pair): void {
  const within = (value: number, [low, high]: Pair) => clamp(Math.round(value), low, high);
  set(points.value.with(index, [within(point[0], boundsOf(index)), within(point[1], [0, topLevel.value])]), true);
}

export function addPoint(point: Pair, isGesture = false): void {
  const index = points.value.filter(([x]) => x < point[0]).length;
  const replaces = points.value[index]?.[0] === point[0] || points.value.length === MOST_POINTS;
  set(points.value.toSpliced(index, Number(replaces), point), isGesture);
  choose(index);
}

export function removePoint(index: number): void {
  if (points.value.length > 2) set(points.value.toSpliced(index, 1), false);
}
