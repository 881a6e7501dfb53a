/**
 * matplotlib, which is too large to give to every visitor. It is fetched for the first figure, and from then on kept in
 * a cache of its own. The service worker answers from that, and renews it when a release brings another.
 */

import type { Bytes } from "../protocol";
import { runtimeUrl, siteUrl } from "../site";
import { download, whole } from "./downloads";
import { figuresCacheName } from "./figures-cache";

export async function figuresPack(onBytes: (count: number) => void): Promise<Bytes> {
  const bytes = await download("figures", whole, onBytes);
  try {
    const cache = await caches.open(figuresCacheName(siteUrl("")));
    if (!(await cache.match(runtimeUrl("figures")))) await cache.put(runtimeUrl("figures"), new Response(bytes));
  } catch {
    // Without storage, as in a private window, it is fetched again on the next visit.
  }
  return bytes;
}
