// Building dist/.

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { ourWheel, PACKS, sitePython } from "../pyodide/node.mjs";
import { LOCK, SITE_PACKAGES } from "../pyodide/versions.mjs";
import { licenseText } from "./licenses.mjs";
import { writeManual } from "./manual.mjs";
import { buildServiceWorker, webManifest } from "./offline.mjs";
import { PYTHON } from "./python.mjs";
import { runtimeFiles } from "./runtime.mjs";
import { CACHE, emptied, filesUnder, ROOT, readJson, run, unlessDone } from "./shell.mjs";
import { obtainAll } from "./wheels.mjs";

export const DIST = join(ROOT, "dist");
const SAMPLES = join(CACHE, "samples");
// Students' notebooks install from this address, so it never changes. pip takes the true version from inside the wheel.
const WHEEL_FOR_NOTEBOOKS = "tonescope-1-py3-none-any.whl";

/** Allows the site's own origin only. It is a meta tag, so that no host needs to send a header. @returns {import("vite").Plugin} */
function contentSecurityPolicy() {
  return {
    name: "content-security-policy",
    transformIndexHtml: {
      order: "post",
      handler(html) {
        const inline = createHash("sha256").update(
          /<script>(.*?)<\/script>/s.exec(html)?.[1]?.replaceAll("\r\n", "\n") ?? "",
        );
        const policy = [
          "default-src 'self'",
          `script-src 'self' 'wasm-unsafe-eval' 'sha256-${inline.digest("base64")}'`,
          "style-src 'self' 'unsafe-inline'", // The code editor writes its own style sheet.
          "img-src 'self' blob: data:",
          "object-src 'none'",
          "base-uri 'none'",
          "form-action 'none'",
        ];
        return html.replace(
          "<title>",
          `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">\n    <title>`,
        );
      },
    },
  };
}

/** What Python declares: the operations as JSON, and the requests as TypeScript. */
async function describe() {
  const python = await sitePython();
  writeFileSync(join(CACHE, "catalog.json"), python.runPython("from tonescope.bridge import catalog; catalog()"));
  python.runPython(readFileSync(new URL("protocol.py", import.meta.url), "utf8"));
  writeFileSync(join(CACHE, "requests.ts"), python.runPython("typescript()"));
}

/** @typedef {Awaited<ReturnType<typeof runtimeFiles>>} Runtime */

/** Gathers the files that are served as they are. @param {Runtime} runtime @param {string} licenses */
function staticFolder(runtime, licenses) {
  const folder = emptied(join(CACHE, "statics"));
  cpSync(SAMPLES, folder, { recursive: true, filter: (path) => !basename(path).startsWith(".") });
  writeFileSync(join(folder, "licenses.txt"), licenses);
  writeManual(join(folder, "help"));
  for (const { path, data } of Object.values(runtime)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), data);
  }
  return folder;
}

/** @param {Runtime} runtime @param {string[]} wheels @param {string} release a hash of all that it is built from */
async function writeDist(runtime, wheels, release) {
  const samples = readJson(join(SAMPLES, ".samples.json"));
  // As web/src/engine/site.ts declares it.
  const site = {
    ...readJson(join(CACHE, "catalog.json")),
    samples,
    avifOfAlpha40: [...readFileSync(join(SAMPLES, ".alpha-40.avif"))],
    runtime: Object.fromEntries(
      Object.entries(runtime).map(([role, { path, data }]) => [role, { path, size: data.length }]),
    ),
    wheelForNotebooks: WHEEL_FOR_NOTEBOOKS,
    release,
    lock: LOCK.info,
    sitePackages: SITE_PACKAGES,
    snapshot: readJson(join(PACKS, "snapshot.json")),
  };
  await build({
    configFile: false,
    root: join(ROOT, "web"),
    base: "./",
    publicDir: staticFolder(runtime, licenseText(wheels, samples)),
    logLevel: "warn",
    define: { __SITE__: JSON.stringify(site) },
    oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
    // The decoders' scripts ask for these only under Node.
    worker: { format: "es", rolldownOptions: { external: ["fs", "path"] } },
    build: { outDir: DIST, emptyOutDir: true, chunkSizeWarningLimit: 800, modulePreload: { polyfill: false } },
    plugins: [contentSecurityPolicy(), webManifest()],
  });
  const compressible = filesUnder(DIST).filter((path) => /\.(wasm|js|css)$/.test(path));
  await buildServiceWorker(DIST);
  cpSync(ourWheel(), join(DIST, WHEEL_FOR_NOTEBOOKS)); // The page never fetches it, so it is not kept offline.
  for (const file of compressible) writeFileSync(`${file}.gz`, gzipSync(readFileSync(file), { level: 9 }));
}

export async function buildSite() {
  const { photos, ...wheels } = await obtainAll();
  const runtime = await runtimeFiles(wheels);
  await unlessDone("Preparing the samples", join(SAMPLES, ".done"), ["web/build/samples.py"], () =>
    run(PYTHON, ["web/build/samples.py", photos, emptied(SAMPLES)], "The samples could not be prepared."),
  );
  await unlessDone(
    "Reading the operations and requests",
    join(CACHE, ".described"),
    ["py", "web/build/protocol.py"],
    describe,
  );
  cpSync(join(CACHE, "requests.ts"), join(ROOT, "web", "src", "engine", "requests.ts"));
  const sources = ["web", "py", "docs", "package-lock.json", "LICENSE"];
  await unlessDone("Building the site in dist", join(DIST, ".done"), sources, (release) =>
    writeDist(runtime, Object.values(wheels), release),
  );
}
