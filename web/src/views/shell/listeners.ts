/** What the whole page answers to: files from anywhere, and undo. */

import { openDrop, openFiles } from "../../state/files/opening";
import { setPressed } from "../../state/job/job";
import { redo, undo } from "../../state/job/recipe";
import { picking } from "../../state/tools/eyedropper";
import { takeFiles } from "../parts/buttons";

const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
const isTyping = ({ target }: Event) =>
  target instanceof Element &&
  target.closest("textarea, [contenteditable], input[type=text]:not([role=spinbutton]), input[type=search]") !== null;

export function listenForFiles(input: HTMLInputElement): void {
  const take = () => openFiles(takeFiles(input));
  input.addEventListener("change", take);
  take(); // One may have been chosen before this script arrived.

  let target: Element | undefined;
  const aimAt = (next?: Element) => {
    if (next === target) return;
    target?.classList.remove("drop-target");
    next?.classList.add("drop-target");
    target = next;
  };
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    aimAt((event.target as Element).closest?.("[data-takes-drops]") ?? document.body);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || aimAt());
  addEventListener("drop", (event) => {
    aimAt();
    if (event.defaultPrevented || !event.dataTransfer?.files.length) return;
    event.preventDefault();
    openDrop(event.dataTransfer);
  });
  addEventListener("paste", (event) => {
    // A spreadsheet puts a picture of the cells beside their text.
    if (isTyping(event) && event.clipboardData?.types.includes("text/plain")) return;
    openFiles([...(event.clipboardData?.files ?? [])]);
  });
}

export function listenForKeys(): void {
  for (const type of ["pointerdown", "pointerup", "pointercancel"])
    addEventListener(type, () => setPressed(type === "pointerdown"), true);
  addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (key === "escape") picking.value = null;
    if (!(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y") || isTyping(event)) return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo)();
  });
}
