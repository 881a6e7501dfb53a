// Ten times the planes should take about ten times as long to read and to measure, and no more memory.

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
  const measured = [];
  for (const [title, pooled] of Object.entries({ "Each plane by itself": "False", Pooled: "True" })) {
    const [few, many] = await python(`[to_measure(count, pooled=${pooled}) for count in (20, 200)]`);
    for (const [place, unit, aim] of [
      [0, "ms", 13],
      [1, "MB", 1.2],
    ]) {
      const ratio = many[place] / few[place];
      measured.push([`${title}, ${unit}`, few[place], many[place], ratio, atMost(ratio, aim)]);
    }
  }
  printTable(["Measuring planes of 512×512", "20", "200", "Ratio", "Aim"], measured);
  await page.close();
}
