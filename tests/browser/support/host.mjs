// The plainest static host: a sub-path, no compression, no special headers, and no type for .wasm.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { ROOT } from "../../../web/build/shell.mjs";

const PREFIX = "/some/sub%20path/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/**
 * Set `tamper(path, data)` on the result to delay or change an answer, or to drop it by returning nothing.
 * `extras` are further files, by path.
 */
export async function startHost() {
  const untouched = () => ({ tamper: (_path, data) => data, paths: [], extras: { "blank.html": "<!doctype html>" } });
  const host = { ...untouched(), reset: () => Object.assign(host, untouched()) };
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://host");
    const path = pathname.slice(PREFIX.length) || "index.html";
    const headers = { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" };
    if (path in host.extras) return response.writeHead(200, headers).end(host.extras[path]);
    const stored = pathname.startsWith(PREFIX) && (await readFile(join(ROOT, "dist", path)).catch(() => null));
    if (!stored) return response.writeHead(404).end();
    host.paths.push(path);
    const data = await host.tamper(path, stored);
    if (!data) return response.destroy();
    response.writeHead(200, headers).end(data);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = `http://127.0.0.1:${server.address().port}${PREFIX}`;
  return Object.assign(host, { address, close: () => server.close().closeAllConnections() });
}

export const fragment = (steps, more = "") =>
  `#recipe=${Buffer.from(JSON.stringify({ version: 1, steps })).toString("base64url")}${more}`;
