// What lets a browser install the site, and run it offline.

import { readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { build } from "vite";
import { isHashed } from "../serve/server.mjs";
import { filesUnder, ROOT, sha256 } from "./shell.mjs";

const MANIFEST = {
  name: "Tonescope",
  short_name: "Tonescope",
  description: "Read and reshape an image's histogram.",
  start_url: "./",
  scope: "./",
  display: "standalone",
  lang: "en",
  theme_color: "#0b6e75",
  background_color: "#f6f6f4",
  icons: [192, 512].map((side) => ({ src: `icon-${side}.png`, sizes: `${side}x${side}`, type: "image/png" })),
};

/** @returns {import("vite").Plugin} */
export function webManifest() {
  const fileName = "manifest.webmanifest";
  return {
    name: "web-manifest",
    transformIndexHtml: () => [{ tag: "link", attrs: { rel: "manifest", href: `./${fileName}` }, injectTo: "head" }],
    generateBundle() {
      this.emitFile({ type: "asset", fileName, source: JSON.stringify(MANIFEST) });
    },
  };
}

/**
 * Writes `sw.js`, which keeps a copy of every file that is in the folder by now, but for matplotlib's pack.
 * @param {string} folder
 */
export async function buildServiceWorker(folder) {
  const all = filesUnder(folder).map((path) => {
    const url = relative(folder, path).replaceAll(sep, "/");
    return { url, revision: isHashed(`/${url}`) ? null : sha256(readFileSync(path)).slice(0, 16) };
  });
  const figures = all.find(({ url }) => url.endsWith("/figures.bin"));
  const files = all.filter((each) => each !== figures);
  await build({
    configFile: false,
    publicDir: false,
    logLevel: "warn",
    define: { "self.__WB_MANIFEST": JSON.stringify(files), "self.__FIGURES": JSON.stringify(figures?.url ?? "") },
    build: {
      outDir: folder,
      emptyOutDir: false,
      lib: { entry: join(ROOT, "web", "src", "sw.ts"), name: "sw", formats: ["iife"], fileName: () => "sw.js" },
    },
  });
}
