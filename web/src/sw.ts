/**
 * The service worker. Each release has a cache of its own, which is filled whole or not at all. An older one stays
 * for as long as a tab may still run it: such a tab loads the lab, and restarts Python, from its own files.
 * So a new release need not wait for the open tabs.
 */

import { figuresCacheName } from "./engine/starting/figures-cache";

interface LifeEvent extends Event {
  request: Request;
  resultingClientId: string;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

declare const self: {
  /** Files whose names hold a hash have no revision. */
  __WB_MANIFEST: { url: string; revision: string | null }[];
  /** The path of matplotlib's pack, which is not among those. */
  __FIGURES: string;
  registration: { scope: string };
  clients: { claim(): Promise<void>; matchAll(options: object): Promise<{ id: string }[]> };
  skipWaiting(): void;
  addEventListener(type: string, listener: (event: LifeEvent) => void): void;
};

const FILES = self.__WB_MANIFEST;
const { scope } = self.registration;
const addresses = new Set(FILES.map(({ url }) => new URL(url, scope).href));
const cacheName = crypto.subtle
  .digest("SHA-256", new TextEncoder().encode(JSON.stringify(FILES)))
  .then((hash) => `tonescope-${new BigUint64Array(hash)[0]}-${scope}`);
let refilling: Promise<void> | undefined;

async function isRevision(response: Response, revision: string): Promise<boolean> {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", await response.clone().arrayBuffer()));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, "0"))
    .join("")
    .startsWith(revision);
}

/** A refill fetches only what is missing. The server may have a newer release by then, whose files must stay out. */
async function fill(isRefill: boolean): Promise<void> {
  const cache = await caches.open(await cacheName);
  for (const { url, revision } of FILES) {
    const address = new URL(url, scope);
    if (isRefill && (await cache.match(address, { ignoreVary: true }))) continue;
    const response =
      (!revision && (await caches.match(address))) || (await fetch(address, revision ? { cache: "reload" } : {}));
    if (!response.ok) throw new Error(`${url}: ${response.status}`);
    if (isRefill && revision && !(await isRevision(response, revision))) continue;
    // A page may not come from a redirected response, and many hosts redirect index.html.
    await cache.put(address, response.redirected ? new Response(response.body, response) : response);
  }
}

/** Whoever has drawn a figure can do so offline in this release too. */
async function renewFigures(): Promise<void> {
  const [name, address] = [figuresCacheName(scope), new URL(self.__FIGURES, scope).href];
  if (!(await caches.has(name))) return;
  const cache = await caches.open(name);
  if (!(await cache.match(address, { ignoreVary: true }))) await cache.add(address);
  for (const kept of await cache.keys()) if (kept.url !== address) await cache.delete(kept, { ignoreVary: true });
}

/** Once the tab that is being loaded is the only one. A release that is still arriving is newer, and stays. */
async function dropOlderReleases(loadedTab: string): Promise<void> {
  const names = (await caches.keys()).filter((name) => name.endsWith(`-${scope}`));
  const tabs = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  if (tabs.some(({ id }) => id !== loadedTab)) return;
  for (const name of names.slice(0, Math.max(0, names.indexOf(await cacheName)))) await caches.delete(name);
}

async function answer(request: Request): Promise<Response> {
  const address = request.url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
  // A file that is not this release's may be an older one's, by a name that no two releases share.
  const isHashed = /^(assets|runtime|samples)\//.test(address.slice(scope.length));
  const stored = addresses.has(address) ? { cacheName: await cacheName } : isHashed && {};
  return (stored && (await caches.match(address, { ...stored, ignoreVary: true }))) || fetch(request);
}

self.addEventListener("install", (event) =>
  event.waitUntil(
    fill(false)
      .then(() => renewFigures().catch(() => {}))
      .then(() => self.skipWaiting()),
  ),
);
// Another app on the same origin may have deleted the cache. The page asks at a time that suits it.
self.addEventListener("message", (event) => {
  refilling ??= fill(true)
    .catch(() => {})
    .finally(() => {
      refilling = undefined;
    });
  event.waitUntil(refilling);
});
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const { request, resultingClientId } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  event.respondWith(answer(request));
  if (request.mode === "navigate")
    event.waitUntil(new Promise((later) => setTimeout(later, 3000)).then(() => dropOlderReleases(resultingClientId)));
});
