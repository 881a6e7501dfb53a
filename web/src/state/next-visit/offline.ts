/** Working offline, and taking on a new release only as a whole. */

import { signal } from "@preact/signals";
import { siteUrl } from "../../engine/site";
import { workbench } from "../workbench";
import { prepareSnapshot } from "./python-snapshot";

/**
 * A new release's worker has taken over, so a reload opens that release. Not sooner: Chromium puts off the takeover
 * if a request comes while the old worker stops, and Reload would do nothing.
 */
export const isUpdateReady = signal(false);

export async function prepareOffline(): Promise<void> {
  const workers: ServiceWorkerContainer | undefined = navigator.serviceWorker;
  let hadWorker = Boolean(workers?.controller);
  workers?.addEventListener("controllerchange", () => {
    isUpdateReady.value = hadWorker;
    hadWorker = true;
  });
  await workbench.python.up(); // Not before: it would compete with the first visit's own downloads.
  prepareSnapshot();
  const registration = await workers?.register(siteUrl("sw.js")).catch(() => {});
  const refill = () => document.hidden || registration?.active?.postMessage("refill");
  refill();
  addEventListener("online", refill);
  document.addEventListener("visibilitychange", refill);
}
