import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test as base, expect } from "@playwright/test";
import { App } from "./app.mjs";
import { startHost } from "./host.mjs";
import { startOracle } from "./oracle.mjs";
import { plantSnapshot, sharedSnapshot } from "./snapshot.mjs";

const closing =
  (start) =>
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  async ({}, use) => {
    const started = await start();
    await use(started);
    started.close();
  };

export const test = base.extend({
  py: [closing(startOracle), { scope: "worker" }],
  host: closing(startHost),
  snapshot: [({ browser }, use) => sharedSnapshot(browser).then(use), { scope: "worker", timeout: 180_000 }],
  /** Otherwise the device has a snapshot already, so Python starts sooner, and no other is made during the test. */
  isFirstVisit: [false, { option: true }],
  /** Every test also holds that no error goes uncaught, and that no request leaves the origin. */
  async app({ page, context, host, snapshot, isFirstVisit }, use) {
    if (!isFirstVisit) await plantSnapshot(page, host, snapshot);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    context.on("request", (request) => {
      if (!request.url().startsWith(host.address) && !/^(blob|data):/.test(request.url())) faults.push(request.url());
    });
    await use(new App(page, host.address));
    expect(faults).toEqual([]);
  },
});

export { expect };

/** Writes a file for this test, and gives its path. */
export function onDisk(name, data) {
  const path = test.info().outputPath(name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, data);
  return path;
}
