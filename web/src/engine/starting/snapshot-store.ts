/** Keeping the one snapshot on this device. Storage may be missing, refused or full, and that is never an error. */

import type { Memory } from "../../../pyodide/snapshot";
import type { Bytes } from "../protocol";
import { site, siteUrl } from "../site";

/** All that a start needs besides the interpreter. The files are as micropip leaves them in site-packages. */
export interface Snapshot {
  memory: Memory;
  stdlib: Bytes;
  files: Record<string, Uint8Array>;
}

const cacheName = () => `tonescope-snapshot ${siteUrl("")}`;
const address = () => siteUrl("snapshot");

async function digest(data: BufferSource): Promise<string> {
  return new BigUint64Array(await crypto.subtle.digest("SHA-256", data)).join("-");
}

/** The release and the browser. */
const madeBy = () => digest(new TextEncoder().encode(JSON.stringify([site.release, navigator.userAgent])));

/** A line of JSON, and then the bytes that it gives the lengths of. */
function packed(snapshot: Snapshot): Promise<ArrayBuffer> {
  const parts: Bytes[] = [];
  const line = JSON.stringify(snapshot, (_, part) => {
    if (!(part instanceof Uint8Array)) return part;
    parts.push(part as Bytes);
    return { $bytes: part.length };
  });
  return new Blob([line, "\n", ...parts]).arrayBuffer();
}

export function unpacked(buffer: ArrayBuffer): Snapshot {
  const data = new Uint8Array(buffer);
  let at = data.indexOf("\n".charCodeAt(0)) + 1;
  return JSON.parse(new TextDecoder().decode(data.subarray(0, at)), (_, part) => {
    if (part?.$bytes === undefined) return part;
    at += part.$bytes;
    return data.subarray(at - part.$bytes, at);
  });
}

export async function discardSnapshot(): Promise<void> {
  try {
    await caches.delete(cacheName());
  } catch {}
}

/** One that another release or browser made is deleted. */
async function stored(): Promise<Response | undefined> {
  const response = await caches.match(address(), { cacheName: cacheName() });
  if (!response || response.headers.get("Made-By") === (await madeBy())) return response;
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

/** If there is one, begins to read it. That fails if it is cut off or damaged. */
export async function findSnapshot(): Promise<{ data: Promise<ArrayBuffer> } | undefined> {
  const response = await stored().catch(() => undefined);
  if (!response) return;
  const data = response.arrayBuffer().then(async (data) => {
    if (response.headers.get("Digest") !== (await digest(data))) throw new Error("The snapshot is damaged.");
    return data;
  });
  data.catch(() => {}); // Whoever asks for it hears of that.
  return { data };
}

export async function storeSnapshot(snapshot: Snapshot): Promise<void> {
  const data = await packed(snapshot);
  const headers = { "Made-By": await madeBy(), Digest: await digest(data) };
  await (await caches.open(cacheName())).put(address(), new Response(data, { headers }));
}
