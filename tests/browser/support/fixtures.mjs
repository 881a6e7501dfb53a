import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test as base, expect } from "@playwright/test";
import { App } from "./app.mjs";
import { startHost } from "./host.mjs";
import { startOracle } from "./oracle.mjs";
import { startSharedContext } from "./shared-context.mjs";
import { plantSnapshot, sharedSnapshot } from "./snapshot.mjs";

const ONCE = { scope: "worker", timeout: 180_000 };

async function lend(started, use) {
  await use(started);
  await started.close();
}

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  py: [({}, use) => lend(startOracle(), use), ONCE],
  snapshot: [({ browser }, use) => sharedSnapshot(browser).then(use), ONCE],
  shared: [
    async ({ browser }, use, { project }) => {
      const { viewport, permissions, serviceWorkers } = project.use;
      const options = { viewport, permissions, serviceWorkers, locale: "en-US" };
      await lend(await startSharedContext(browser, options), use);
    },
    ONCE,
  ],
  /** Otherwise there is a snapshot already, so Python starts sooner, and no other is made during the test. */
  isFirstVisit: [false, { option: true }],
  /** These options are fixed when a context is made, so a test that sets one gets a context of its own. */
  isShared: ({ serviceWorkers, hasTouch, deviceScaleFactor }, use) =>
    use(serviceWorkers === "block" && !hasTouch && (deviceScaleFactor ?? 1) === 1),
  async host({ shared, isShared, snapshot, isFirstVisit }, use) {
    if (!isShared) return lend(await startHost(), use);
    await shared.reset(isFirstVisit ? null : snapshot);
    await use(shared.host);
  },
  async context({ browser, shared, isShared }, use) {
    if (!isShared) return lend(await browser.newContext(), use);
    await use(shared.context);
    await shared.closeTabs();
  },
  async page({ context, viewport, actionTimeout, host, shared, isShared, snapshot, isFirstVisit }, use) {
    context.setDefaultTimeout(actionTimeout);
    const page = await (isShared ? shared.newTab() : context.newPage());
    await page.setViewportSize(viewport);
    if (!isShared && !isFirstVisit) await plantSnapshot(page, host, snapshot);
    await use(page);
  },
  /** Every test also holds that no error goes uncaught, and that no request leaves the origin. */
  async app({ page, context, host }, use) {
    const faults = [];
    const onError = (fault) => faults.push(fault.error().message);
    const onRequest = (request) => {
      if (!request.url().startsWith(host.address) && !/^(blob|data):/.test(request.url())) faults.push(request.url());
    };
    context.on("weberror", onError).on("request", onRequest);
    await use(new App(page, host.address));
    context.off("weberror", onError).off("request", onRequest);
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
