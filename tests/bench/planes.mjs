// Ten times the planes should take about ten times as long to read.

import { readFileSync } from "node:fs";
import { atMost, openSite, printTable } from "./rig.mjs";

const [FEW, MANY] = [100, 1000];

export async function planes(rig) {
  const { app, page, python } = await openSite(rig);
  await app.inPython(readFileSync(new URL("planes.py", import.meta.url), "utf8"));
  const rows = [];
  for (const kind of await python("list(STACKS)")) {
    const [few, many] = await python(`[1000 * seconds_to_read("${kind}", count) for count in (${FEW}, ${MANY})]`);
    rows.push([kind, few, many, many / few, atMost(many / few, 13)]);
  }
  printTable(["Reading all planes of 64×64", `${FEW}, ms`, `${MANY}, ms`, "Ratio", "Aim"], rows);
  await page.close();
}
