// The snapshot that the page stores: reading it, and giving it to a browser that has not been there.

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { CACHE, ROOT, sha256 } from "../../../web/build/shell.mjs";
import { startHost } from "./host.mjs";

export const hasSnapshot = (page) => page.evaluate(async () => Boolean(await caches.match("snapshot")));

/** Waits until the page has stored one. */
export async function storedSnapshot(page) {
  await expect.poll(() => hasSnapshot(page), { timeout: 120_000, intervals: [200] }).toBe(true);
  const { headers, body } = await page.evaluate(async () => {
    const response = await caches.match("snapshot");
    const reader = new FileReader();
    reader.readAsDataURL(await response.blob());
    await new Promise((done) => reader.addEventListener("load", done));
    return { headers: Object.fromEntries(response.headers), body: reader.result.replace(/^[^,]*,/, "") };
  });
  return { headers, body: Buffer.from(body, "base64") };
}

export async function plantSnapshot(page, host, { headers, body }) {
  host.extras.planted = body;
  if (!page.url().startsWith(host.address)) await page.goto(`${host.address}blank.html`);
  await page.evaluate(
    async ([site, headers]) => {
      const cache = await caches.open(`tonescope-snapshot ${site}`);
      await cache.put("snapshot", new Response((await fetch("planted")).body, { headers }));
    },
    [host.address, headers],
  );
}

/** Deletes the planted one, and keeps the page from making another. */
export async function withoutSnapshot(page) {
  await page.evaluate(async () => caches.delete((await caches.keys())[0]));
  await page.addInitScript(withMemory, 2);
}

/** Made by a first visit, once for each build and browser. */
export async function sharedSnapshot(browser) {
  const [file, wanted] = [
    join(CACHE, "snapshot"),
    sha256(readFileSync(join(ROOT, "dist", "sw.js")) + browser.version()),
  ];
  if (existsSync(file)) {
    const kept = readFileSync(file);
    const { made, headers } = JSON.parse(kept.subarray(0, kept.indexOf("\n")));
    if (made === wanted) return { headers, body: kept.subarray(kept.indexOf("\n") + 1) };
  }
  const [host, page] = await Promise.all([startHost(), browser.newPage({ locale: "en-US", serviceWorkers: "block" })]);
  await page.addInitScript(withMemory, 8);
  await page.goto(host.address);
  const { headers, body } = await storedSnapshot(page);
  await page.close();
  host.close();
  mkdirSync(CACHE, { recursive: true });
  const head = Buffer.from(`${JSON.stringify({ made: wanted, headers })}\n`);
  writeFileSync(`${file}-${process.pid}`, Buffer.concat([head, body]));
  renameSync(`${file}-${process.pid}`, file); // Whole or not at all, for the other test process.
  return { headers, body };
}

/** Runs in the page. */
export function withMemory(gigabytes) {
  Object.defineProperty(Navigator.prototype, "deviceMemory", { value: gigabytes, configurable: true });
}
