/** The worker that makes the snapshot, and answers when done. Its Python never sees an image or a student's code. */

import { makeSnapshot } from "./boot";
import { storeSnapshot } from "./snapshot-store";

makeSnapshot()
  .then(storeSnapshot)
  .catch((error) => console.debug("Python's start could not be saved for the next visit.", error))
  .finally(() => postMessage(null));
