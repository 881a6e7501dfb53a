/** The address holds the job: read on arrival and on every change of it, and written as the job changes. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Linked, StepJson } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { isLabOpen } from "../display";
import type { Source } from "../files/sources";
import { adoptLinkedTask, labTask } from "../lab/choices";
import { clearMessages, problem } from "../messages";
import { image, latestSource, openSource, workbench } from "../workbench";
import { AS_STORED, changeJob, FRESH_JOB, isLossy, isPacked, type Job, job } from "./job";
import { jsonForOtherFile, jsonOf, setSteps, steps } from "./recipe";
import { recipeText } from "./step";

// Safari refuses more than about three changes of address a second.
const WRITE_EVERY_MS = 350;
const SURELY_SHORT = 60_000;
/** The state of each entry in the tab's history that the page has seen. */
const VISITED = "visited";

/** Firefox takes at most 1 MB, which a recipe in base64 can pass. */
export const isTooLongForAddress = signal(false);

/** The steps under a link that is unread, or unreadable. Until they change, that link stays in the address. */
const unreadUnder = signal<unknown>(null);
let reading: Task | undefined;

/** A link that is still being read counts as a choice. */
export const hasChosenSteps = () => steps.peek().length > 0 || untracked(() => workbench.tasks.has(reading));

export const linkedSource = computed(() => (latestSource.value?.kind === "file" ? undefined : latestSource.value));

/** If all steps were set on the same plain levels, the link says so once, and its recipe stays in version 1. */
function sharedSetOn(steps: StepJson[]): string | undefined {
  const all = new Set(steps.map((step) => JSON.stringify(step.set_on ?? null)));
  return all.size === 1 ? /^\{"levels":(\d+)\}$/.exec([...all].join())?.[1] : undefined;
}

function fieldsOf({ steps, readAs, planes, format, quality, one_is_black }: Job, asJson = jsonOf): URLSearchParams {
  const json = steps.map(asJson);
  const set_on = sharedSetOn(json);
  const text = recipeText(set_on ? json.map(({ set_on: _, ...step }) => step) : json);
  const fields = {
    recipe: btoa(text).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""),
    set_on,
    plane: readAs.plane,
    planes: planes !== "one" && planes,
    bits: readAs.bits,
    // As text, since 0 is a value to ignore like any other.
    ignore: readAs.ignore?.join(),
    ignore_below: readAs.ignore_below?.toString(),
    ignore_above: readAs.ignore_above?.toString(),
    pixel_size: readAs.pixel_size,
    format: format !== "png" && format,
    quality: isLossy(format) && quality,
    one: isPacked(format) && one_is_black && "black",
  };
  return new URLSearchParams(Object.entries(fields).flatMap(([name, value]) => (value ? [[name, `${value}`]] : [])));
}

/** The job as Python takes it. */
export const jobLink = (change: Partial<Job> = {}) => `#${fieldsOf({ ...job.peek(), ...change })}`;

/** The same for the files of a batch. */
export const batchLink = computed(() => `#${fieldsOf(job.value, jsonForOtherFile)}`);

const fragment = computed(() => {
  const fields = fieldsOf(job.value);
  const source = linkedSource.value;
  if (source?.kind === "sample") fields.set("sample", source.name);
  else if (source) {
    fields.set(source.kind, source.text);
    fields.set("levels", String(source.levels));
  }
  if (isLabOpen.value) fields.set("view", "lab");
  if (isLabOpen.value && labTask.value) fields.set("task", labTask.value);
  return `#${fields}`;
});

export const currentLink = () => location.href.replace(/#.*/, "") + fragment.peek();

function sourceIn(fields: URLSearchParams): Source | null {
  const name = fields.get("sample");
  if (name !== null) return { kind: "sample", name };
  const kind = (["matrix", "counts"] as const).find((each) => fields.has(each));
  return kind ? { kind, text: fields.get(kind) ?? "", levels: Number(fields.get("levels") ?? 256) } : null;
}

/** `isRevisit` is true after Back or Forward, where the link records what was done to an earlier image. */
function readAddress(link: string, isRevisit: boolean): void {
  const fields = new URLSearchParams(link.slice(1));
  const source = sourceIn(fields);
  batch(() => {
    reading?.cancel();
    clearMessages();
    isLabOpen.value = fields.get("view") === "lab";
    adoptLinkedTask(fields.get("task"));
    if (source) openSource(source);
    const has_recipe = fields.has("recipe");
    if (!has_recipe && ![...fields.keys()].some((name) => name in FRESH_JOB || name in AS_STORED)) return;
    const [before, openBefore] = [job.peek(), image.peek()?.source];
    unreadUnder.value = before.steps;
    const work = async (task: Task) => {
      const linked = await workbench.ask("read_link", { link, has_recipe }, task);
      const open = image.peek()?.source;
      adopt(linked, before, !open || (open === openBefore && !isRevisit));
    };
    reading = workbench.tasks.start("Reading the link", work, true);
  });
}

/** A link with a recipe is a whole job. What the person chose while it was being read wins. */
function adopt({ steps: linked, ...given }: Linked, before: Job, isForNextImage: boolean): void {
  // A sample that could not be opened has just said so, and that must stay on screen.
  const [said, now] = [problem.peek(), job.peek()];
  const chosen = Object.entries(now).filter(([name, value]) => value !== before[name as keyof Job]);
  const part = (isOfReading: boolean) =>
    Object.fromEntries(Object.entries(given).filter(([name]) => name in AS_STORED === isOfReading));
  const reading = { readAs: { ...(linked ? AS_STORED : now.readAs), ...part(true) }, isForNextImage };
  const wanted = { ...(linked && FRESH_JOB), ...part(false), ...reading, ...Object.fromEntries(chosen) };
  batch(() => {
    if (!linked) changeJob(wanted);
    else if (now.steps.every(({ id }, index) => id === before.steps[index]?.id)) setSteps(linked, wanted);
    unreadUnder.value = null;
    problem.value ??= said;
  });
}

function tryWriting(hash: string): boolean {
  try {
    history.replaceState(VISITED, "", hash);
  } catch {
    return false;
  }
  return location.hash === hash;
}

export function followAddress(): void {
  let isRevisit = false;
  addEventListener("popstate", ({ state }) => {
    isRevisit = state === VISITED;
  });
  const arriveAt = (link: string) => {
    tryWriting(location.hash);
    readAddress(link, isRevisit);
  };
  // From the event, because a write of ours may have come between the change and the news of it.
  addEventListener("hashchange", ({ newURL }) => arriveAt(new URL(newURL).hash));
  arriveAt(location.hash);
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
    const isUntouched = !location.hash && fragment.value === `#${fieldsOf(FRESH_JOB)}` && !isTooLongForAddress.peek();
    if (isUntouched || unreadUnder.value === steps.value || fragment.value === location.hash) return;
    const wait = workbench.status.value === "busy" ? writtenAt + WRITE_EVERY_MS - performance.now() : 0;
    if (wait > 0) timer = window.setTimeout(write, wait, fragment.value);
    else write(fragment.value);
  });
}
