/** Working offline, and taking on a new release only as a whole. */

import { signal } from "@preact/signals";
import { siteUrl } from "../../engine/site";
import { workbench } from "../workbench";
import { prepareSnapshot } from "./python-snapshot";

/** Set when a new release has been downloaded: calling it reloads into that release. */
export const reloadForUpdate = signal<(() => void) | null>(null);

export async function prepareOffline(): Promise<void> {
  await workbench.python.up(); // Not before: it would compete with the first visit's own downloads.
  prepareSnapshot();
  const workers = navigator.serviceWorker;
  const registration = await workers?.register(siteUrl("sw.js")).catch(() => undefined);
  if (!registration) return;
  const reload = () => {
    if (!registration.waiting) return location.reload();
    workers.addEventListener("controllerchange", () => location.reload());
    registration.waiting.postMessage({ type: "SKIP_WAITING" });
  };
  // If another tab takes the update, this one keeps its image and its own release until the person is ready.
  const offer = () => {
    if (registration.waiting && registration.active) reloadForUpdate.value = reload;
  };
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
}
