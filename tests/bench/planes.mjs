// Ten times the planes should take about ten times as long to read.

import { readFileSync } from "node:fs";
import { atMost, openSite, printTable } from "./stage.mjs";

const [FEW, MANY] = [100, 1000];

export async function planes(stage) {
  const { page, worker, python } = await openSite(stage);
  const code = readFileSync(new URL("planes.py", import.meta.url), "utf8");
  await worker.evaluate((text) => void pyodide.runPython(text), code);
  const rows = [];
  for (const kind of await python("list(STACKS)")) {
    const [few, many] = await python(`[1000 * seconds_to_read("${kind}", count) for count in (${FEW}, ${MANY})]`);
    rows.push([kind, few, many, many / few, atMost(many / few, 13)]);
  }
  printTable(["Reading all planes of 64×64", `${FEW}, ms`, `${MANY}, ms`, "Ratio", "Aim"], rows);
  await page.close();
}
