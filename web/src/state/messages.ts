/** What the page has to tell the person. */

import { signal } from "@preact/signals";

/** The last thing that went wrong. The next action clears it. */
export const problem = signal<string | null>(null);
/** What came of the last action, such as a download. */
export const remarks = signal<string[]>([]);

export function clearMessages(): void {
  problem.value = null;
  if (remarks.peek().length) remarks.value = [];
}
