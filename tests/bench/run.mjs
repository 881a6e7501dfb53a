// `npm run bench [PART...]` prints the tables of docs/performance.md.

import { cpus } from "node:os";
import { basename } from "node:path";
import { command } from "./command.mjs";
import { lab, memory, operations, scaling } from "./operations.mjs";
import { job, peers } from "./peers.mjs";
import { planes } from "./planes.mjs";
import { startRig } from "./rig.mjs";
import { sliders } from "./sliders.mjs";
import { restarting, starting } from "./starting.mjs";

const PARTS = { starting, restarting, peers, job, command, sliders, lab, operations, memory, scaling, planes };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`Choose from: ${Object.keys(PARTS).join(", ")}.`);

const rig = await startRig();
try {
  console.log(`Chromium ${rig.browser.version()}, ${cpus().length} × ${cpus()[0].model}, ${basename(rig.photo)}`);
  for (const name of chosen) await PARTS[name](rig);
} finally {
  await rig.close();
}
