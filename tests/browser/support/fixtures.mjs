import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test as base, expect } from "@playwright/test";
import { App } from "./app.mjs";
import { startHost } from "./host.mjs";
import { startOracle } from "./oracle.mjs";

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
  /** Every test also holds that no error goes uncaught, and that no request leaves the origin. */
  async app({ page, context, host }, use) {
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
