/** Keeping the one snapshot on this device. Storage may be missing, refused or full, and that is never an error. */

import type { Snapshot } from "../../pyodide/snapshot";
import type { Bytes } from "./protocol";
import { site, siteUrl } from "./site";

const cacheName = () => `tonescope-snapshot ${siteUrl("")}`;
const address = () => siteUrl("snapshot");

async function digest(data: Bytes): Promise<string> {
  return new BigUint64Array(await crypto.subtle.digest("SHA-256", data)).join("-");
}

/** The release and the browser. A file's path holds a hash of its content. */
const maker = () => digest(new TextEncoder().encode(JSON.stringify([site.runtime, navigator.userAgent])));

export async function discardSnapshot(): Promise<void> {
  try {
    await caches.delete(cacheName());
  } catch {}
}

/** One that another release or browser made is deleted. */
async function stored(): Promise<Response | undefined> {
  const response = await caches.match(address(), { cacheName: cacheName() });
  if (!response || response.headers.get("Made-By") === (await maker())) return response;
  await discardSnapshot();
}

/** Whether there is none yet, and there is room for one. */
export async function isSnapshotWanted(bytes: number): Promise<boolean> {
  try {
    const { quota = Number.POSITIVE_INFINITY, usage = 0 } = (await navigator.storage?.estimate?.()) ?? {};
    return !(await stored()) && quota - usage > bytes;
  } catch {
    return false;
  }
}

/** One that is cut off or damaged is deleted. */
export async function readSnapshot(): Promise<Snapshot | undefined> {
  try {
    const response = await stored();
    if (!response) return;
    const snapshot = new Uint8Array(await response.arrayBuffer());
    if (response.headers.get("Digest") === (await digest(snapshot))) return snapshot;
  } catch {}
  await discardSnapshot();
}

export async function storeSnapshot(snapshot: Snapshot): Promise<void> {
  const headers = { "Made-By": await maker(), Digest: await digest(snapshot) };
  await (await caches.open(cacheName())).put(address(), new Response(snapshot, { headers }));
}
