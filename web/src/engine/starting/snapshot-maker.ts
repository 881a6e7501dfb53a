/** The worker that makes the snapshot. Its Python never sees an image or a student's code. It answers once, when done. */

import { makeSnapshot } from "./boot";
import { storeSnapshot } from "./snapshot-store";

makeSnapshot()
  .then(storeSnapshot)
  .catch((error) => console.debug("Python's start could not be saved for the next visit.", error))
  .finally(() => postMessage(null));
