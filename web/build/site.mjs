// Building dist/.

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { VitePWA } from "vite-plugin-pwa";
import { PACKS, sitePython } from "../pyodide/node.mjs";
import { LOCK, SITE_PACKAGES } from "../pyodide/versions.mjs";
import { licenseText } from "./licenses.mjs";
import { PYTHON } from "./python.mjs";
import { runtimeFiles } from "./runtime.mjs";
import { CACHE, emptied, filesUnder, ROOT, readJson, run, unlessDone } from "./shell.mjs";
import { obtainAll } from "./wheels.mjs";

export const DIST = join(ROOT, "dist");
const SAMPLES = join(CACHE, "samples");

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

function offlineSupport() {
  return VitePWA({
    injectRegister: false,
    manifest: {
      name: "Tonescope",
      short_name: "Tonescope",
      description: "Read and reshape an image's histogram.",
      theme_color: "#0b6e75",
      background_color: "#f6f6f4",
      icons: [192, 512].map((side) => ({ src: `icon-${side}.png`, sizes: `${side}x${side}`, type: "image/png" })),
    },
    strategies: "injectManifest",
    srcDir: "src",
    filename: "sw.ts",
    injectManifest: {
      globPatterns: ["**/*.{html,js,css,wasm,bin,whl,png,jpg,tif,webp,woff2,txt}"],
      maximumFileSizeToCacheInBytes: 20_000_000,
      dontCacheBustURLsMatching: /^(assets|runtime|samples)\//,
      rollupFormat: "iife",
      buildPlugins: { vite: [{ name: "quiet", config: () => ({ logLevel: "warn" }) }] },
    },
  });
}

/** What Python declares: the operations as JSON, and the requests as TypeScript. */
async function describe() {
  const python = await sitePython();
  writeFileSync(join(CACHE, "catalog.json"), python.runPython("from tonescope.bridge import catalog; catalog()"));
  python.runPython(readFileSync(new URL("protocol.py", import.meta.url), "utf8"));
  writeFileSync(join(CACHE, "requests.ts"), python.runPython("typescript()"));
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
  await unlessDone(
    "Building the site in dist",
    join(DIST, ".done"),
    ["web", "py", "package-lock.json", "LICENSE"],
    async (release) => {
      const statics = emptied(join(CACHE, "statics"));
      const samples = readJson(join(SAMPLES, ".samples.json"));
      cpSync(SAMPLES, statics, { recursive: true, filter: (path) => !basename(path).startsWith(".") });
      writeFileSync(join(statics, "licenses.txt"), licenseText(Object.values(wheels), samples));
      for (const { path, data } of Object.values(runtime)) {
        mkdirSync(dirname(join(statics, path)), { recursive: true });
        writeFileSync(join(statics, path), data);
      }
      const site = {
        ...readJson(join(CACHE, "catalog.json")),
        samples,
        avifOfAlpha40: [...readFileSync(join(SAMPLES, ".alpha-40.avif"))],
        runtime: Object.fromEntries(
          Object.entries(runtime).map(([role, { path, data }]) => [role, { path, size: data.length }]),
        ),
        release,
        lock: LOCK.info,
        sitePackages: SITE_PACKAGES,
        snapshot: readJson(join(PACKS, "snapshot.json")),
      };
      await build({
        configFile: false,
        root: join(ROOT, "web"),
        base: "./",
        publicDir: statics,
        logLevel: "warn",
        define: { __SITE__: JSON.stringify(site) },
        oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
        // The decoders' scripts ask for these only under Node.
        worker: { format: "es", rolldownOptions: { external: ["fs", "path"] } },
        build: { outDir: DIST, emptyOutDir: true, chunkSizeWarningLimit: 800, modulePreload: { polyfill: false } },
        plugins: [contentSecurityPolicy(), offlineSupport()],
      });
      for (const file of filesUnder(DIST).filter(
        (path) => /\.(wasm|js|css)$/.test(path) && basename(path) !== "sw.js",
      )) {
        writeFileSync(`${file}.gz`, gzipSync(readFileSync(file), { level: 9 }));
      }
    },
  );
}
