// Serving the finished site on loopback.

import { once } from "node:events";
import { createServer } from "node:http";
import { parseArgs } from "node:util";
import sirv from "sirv";

const USUAL_PORT = 8642;
const USAGE = `Serves Tonescope on this computer only.\n\nOptions:\n  --port NUMBER  the port (default: $PORT, else ${USUAL_PORT}, else any free one)`;

/** Whether a file's name holds a hash of its content, so that it never changes. @param {string} path */
export const isHashed = (path) => /^\/(assets|runtime|samples)\//.test(path);

/** @param {string} folder @param {number} port @returns {Promise<{ address: string, close: () => void }>} */
export async function serve(folder, port) {
  const files = sirv(folder, {
    dev: true, // Looks at the disk on each request, so a rebuild needs no restart.
    etag: true,
    gzip: true,
    setHeaders(response, path) {
      // The page's own policy is a meta tag, which does not reach its workers.
      response.setHeader("Content-Security-Policy", "connect-src 'self'");
      response.setHeader("Cache-Control", isHashed(path) ? "max-age=31536000, immutable" : "no-cache");
    },
  });
  const server = createServer(files).listen(port, "127.0.0.1");
  await once(server, "listening");
  const bound = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { address: `http://127.0.0.1:${bound.port}/`, close: () => server.close().closeAllConnections() };
}

/** @param {string} folder @param {string[]} args */
export async function serveCommand(folder, args) {
  try {
    const { values } = parseArgs({
      args,
      options: { port: { type: "string" }, help: { type: "boolean", short: "h" } },
    });
    if (values.help) return console.log(USAGE);
    const asked = values.port ?? process.env.PORT;
    const { address } = await (asked
      ? serve(folder, Number(asked))
      : serve(folder, USUAL_PORT).catch(() => serve(folder, 0)));
    console.log(`Tonescope is at ${address}\nPress Ctrl+C to stop.`);
  } catch (error) {
    console.error(`Cannot serve: ${error instanceof Error ? error.message : error}\n\n${USAGE}`);
    process.exitCode = 1;
  }
}
