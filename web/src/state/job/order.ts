/** Where a step belongs, so that a result that was reduced to few colors keeps them. */

import type { Operation } from "../../engine/site";
import { reduces, type Step } from "./step";

const onlyMovesPixels = ({ operation }: Step) => operation.keepsColors && !operation.blendsColors;

/** At the end; but before a step that has reduced the colors, if it would have no effect there, or spoil a palette. */
export function placeFor({ needsTones, keepsColors, reducesColors, blendsColors }: Operation, steps: Step[]): number {
  const spoils = ({ operation }: Step) =>
    !keepsColors && !reducesColors && operation.parameters.some((each) => each.control === "palette");
  const at = steps.findIndex((step) => reduces(step) && (needsTones || blendsColors || spoils(step)));
  return at < 0 ? steps.length : at;
}

/** A size is meant for the picture as it is cut and turned, so those steps go ahead with it. */
export function withStepPlaced(added: Step, steps: Step[]): Step[] {
  const at = placeFor(added.operation, steps);
  const later = steps.slice(at);
  const ahead = added.operation.parameters.some(({ shapes }) => shapes) ? later.filter(onlyMovesPixels) : [];
  return [...steps.slice(0, at), ...ahead, added, ...later.filter((step) => !ahead.includes(step))];
}

/** For a step whose settings decide whether it blends colors. Null if it has been given nothing to do yet. */
function blends({ operation: { blendsColors, parameters }, values }: Step): boolean | null {
  if (typeof blendsColors === "boolean") return null;
  if (!Object.entries(blendsColors).every(([name, choices]) => choices.includes(values[name]))) return false;
  return parameters.some(({ shapes, name }) => shapes && values[name] !== null) || null;
}

/** The steps with one of them edited. Scaling smoothly goes before a reduction, and enlarging sharply after it. */
export function withStepEdited(old: Step, edited: Step, steps: Step[]): Step[] {
  const [index, others] = [steps.indexOf(old), steps.filter((step) => step !== old)];
  const isChanged = blends(edited) !== blends(old);
  if (isChanged && blends(edited) && placeFor(edited.operation, others) < index) return withStepPlaced(edited, others);
  const least = isChanged && blends(edited) === false ? others.findLastIndex(reduces) + 1 : 0;
  return others.toSpliced(Math.max(index, least), 0, edited);
}
