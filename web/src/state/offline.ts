/** Working offline, and taking on a new release only as a whole. */

import { registerSW } from "virtual:pwa-register";
import { signal } from "@preact/signals";
import { pythonUp } from "./python";

/** Set when a new release has been downloaded: calling it reloads into that release. */
export const update = signal<(() => void) | null>(null);

export async function prepareOffline(): Promise<void> {
  await pythonUp(); // Not before: it would compete with the first visit's own downloads.
  let isAsked = false;
  const activate = registerSW({
    onNeedRefresh() {
      update.value = () => {
        isAsked = true;
        activate();
      };
    },
    // Another tab took the update. This one keeps its image until the person is ready.
    onNeedReload() {
      if (isAsked) location.reload();
      else update.value = () => location.reload();
    },
  });
}
