/** The address holds the recipe: read on arrival and on every change of it, and written as the recipe changes. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Format } from "../engine/protocol";
import type { Task } from "../machine/tasks";
import { arriving, bench, image, openSource } from "./bench";
import { isLabOpen } from "./display";
import { clearMessages, problem } from "./messages";
import { FORMATS, format, isOneBlack, isPacked, setFormat } from "./output";
import { recipeText, setSteps, steps } from "./recipe";
import type { Source } from "./sources";

// Safari refuses more than about three changes of address a second.
const WRITE_EVERY_MS = 350;
const SURELY_SHORT = 60_000;

/** Firefox takes at most 1 MB, which a recipe in base64 can pass. */
export const isTooLongForAddress = signal(false);

/** The steps under a link that is unread, or unreadable. Until they change, that link stays in the address. */
const heldBack = signal<unknown>(null);
let reading: Task | undefined;

/** A link that is still being read counts as a choice. */
export const hasChosenSteps = () => steps.peek().length > 0 || untracked(() => bench.tasks.has(reading));

export const linkedSource = computed(() => {
  const source = arriving.value ?? image.value?.source;
  return source?.kind === "file" ? undefined : source;
});

const fragment = computed(() => {
  const recipe = btoa(recipeText()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const fields = new URLSearchParams({ recipe });
  const source = linkedSource.value;
  if (source?.kind === "sample") fields.set("sample", source.name);
  else if (source) {
    fields.set(source.kind, source.text);
    fields.set("levels", String(source.levels));
  }
  if (format.value !== "png") fields.set("format", format.value);
  if (isPacked(format.value) && isOneBlack.value) fields.set("one", "black");
  if (isLabOpen.value) fields.set("view", "lab");
  return `#${fields}`;
});

export const currentLink = () => location.href.replace(/#.*/, "") + fragment.peek();

function sourceIn(fields: URLSearchParams): Source | null {
  const name = fields.get("sample");
  if (name !== null) return { kind: "sample", name };
  const kind = (["matrix", "counts"] as const).find((each) => fields.has(each));
  return kind ? { kind, text: fields.get(kind) ?? "", levels: Number(fields.get("levels") ?? 256) } : null;
}

function readAddress(link: string): void {
  const fields = new URLSearchParams(link.slice(1));
  const source = sourceIn(fields);
  batch(() => {
    reading?.cancel();
    clearMessages();
    isLabOpen.value = fields.get("view") === "lab";
    if (source) openSource(source);
    if (fields.has("format")) adoptFormat(fields);
    if (!fields.has("recipe")) return;
    const before = steps.peek();
    heldBack.value = before;
    const work = async (task: Task) => {
      const linked = await bench.ask("read_link", { link }, task);
      // Steps that the person chose in the meantime win.
      if (steps.peek().every(({ id }, index) => id === before[index]?.id)) adopt(linked);
    };
    reading = bench.tasks.start("Reading the link", work, true);
  });
}

function adoptFormat(fields: URLSearchParams): void {
  const name = fields.get("format") ?? "";
  isOneBlack.value = fields.get("one") === "black";
  if (Object.hasOwn(FORMATS, name)) setFormat(name as Format);
  else
    problem.value = `The link asks for the format "${name.slice(0, 20)}". Choose from: ${Object.keys(FORMATS).join(", ")}.`;
}

function adopt(linked: Parameters<typeof setSteps>[0]): void {
  // A sample that could not be opened has just said so, and that must stay on screen.
  const said = problem.peek();
  batch(() => {
    setSteps(linked);
    problem.value ??= said;
  });
}

function tryWriting(hash: string): boolean {
  try {
    history.replaceState(null, "", hash);
  } catch {
    return false;
  }
  return location.hash === hash;
}

export function followAddress(): void {
  // From the event, because a write of ours may have come between the change and the news of it.
  addEventListener("hashchange", ({ newURL }) => readAddress(new URL(newURL).hash));
  readAddress(location.hash);
  let [timer, writtenAt] = [0, 0];
  const write = (wanted: string) => {
    writtenAt = performance.now();
    isTooLongForAddress.value = !tryWriting(wanted) && wanted.length > SURELY_SHORT;
    // A stale address would bring other steps back on a reload.
    if (isTooLongForAddress.peek()) tryWriting("#");
    else if (location.hash !== wanted) timer = window.setTimeout(write, 10 * WRITE_EVERY_MS, wanted);
  };
  effect(() => {
    clearTimeout(timer);
    const isUntouched = !location.hash && !steps.value.length && !linkedSource.value && !isLabOpen.value;
    if (
      heldBack.value === steps.value ||
      (isUntouched && !isTooLongForAddress.peek()) ||
      fragment.value === location.hash
    )
      return;
    const wait = bench.status.value === "busy" ? writtenAt + WRITE_EVERY_MS - performance.now() : 0;
    if (wait > 0) timer = window.setTimeout(write, wait, fragment.value);
    else write(fragment.value);
  });
}
