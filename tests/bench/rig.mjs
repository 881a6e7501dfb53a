// The benchmark's server, browser and photo.

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "@playwright/test";
import sirv from "sirv";
import { PYTHON } from "../../web/build/python.mjs";
import { CACHE, filesUnder, ROOT, run } from "../../web/build/shell.mjs";
import { WHEELS } from "../../web/build/wheels.mjs";
import { App } from "../browser/support/app.mjs";
import { plantSnapshot, sharedSnapshot } from "../browser/support/snapshot.mjs";

const MODULES = join(ROOT, "node_modules");

/** The site as `npm start` serves it, and the peers beside it under /peers/. */
export async function startRig() {
  const site = sirv(join(ROOT, "dist"), { gzip: true, maxAge: 3600 });
  const peers = [
    join(MODULES, "pyodide"),
    WHEELS,
    join(MODULES, "@techstark/opencv-js/dist"),
    join(MODULES, "@imagemagick/magick-wasm/dist/index.js"),
    join(MODULES, "@imagemagick/magick-wasm/dist/x86"),
    import.meta.dirname,
    join(MODULES, "@silvia-odwyer/photon"),
  ];
  const peerFiles = new Map(peers.flatMap(filesUnder).map((path) => [path.split(/[\\/]/).pop(), path]));
  const packed = new Map();
  const rig = { bytesSent: 0, extras: {} };
  const server = createServer((request, response) => {
    const before = request.socket.bytesWritten;
    response.on("finish", () => {
      rig.bytesSent += request.socket.bytesWritten - before;
    });
    if (request.url === "/blank.html") return response.writeHead(200, { "Content-Type": "text/html" }).end();
    if (request.url === "/planted") return response.end(rig.extras.planted);
    if (!request.url.startsWith("/peers/")) return site(request, response);
    const name = request.url.slice("/peers/".length);
    if (!peerFiles.has(name)) return response.writeHead(200, { "Content-Type": "text/html" }).end("<!doctype html>");
    // Compressed once, as the site's own files are.
    const isText = /\.(m?js|wasm|json)$/.test(name);
    if (!packed.has(name))
      packed.set(name, isText ? gzipSync(readFileSync(peerFiles.get(name))) : readFileSync(peerFiles.get(name)));
    const type = name.endsWith(".wasm") ? "application/wasm" : "text/javascript";
    response.setHeader("Cache-Control", "max-age=3600");
    response.writeHead(200, isText ? { "Content-Type": type, "Content-Encoding": "gzip" } : {}).end(packed.get(name));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await chromium.launch({ executablePath: process.env.TONESCOPE_BROWSER });
  const address = `http://127.0.0.1:${server.address().port}/`;
  return Object.assign(rig, {
    browser,
    address,
    photo: await findPhoto(),
    snapshot: await sharedSnapshot(browser),
    /** With empty caches. */
    newPage: () =>
      browser.newPage({ viewport: { width: 1440, height: 900 }, locale: "en-US", serviceWorkers: "block" }),
    async close() {
      await browser.close();
      server.close().closeAllConnections();
    },
  });
}

async function findPhoto() {
  const real = join(process.env.TONESCOPE_IMAGES ?? "", "photos", "dog-12mp.jpg");
  if (existsSync(real)) return real;
  const made = join(CACHE, "generated-12mp.jpg");
  const source = filesUnder(join(ROOT, "dist", "samples")).find((path) => path.endsWith("coffee.png"));
  const code = `import sys; from PIL import Image, ImageChops
size = 3024, 4032
photo, grain = Image.open(sys.argv[1]).resize(size), Image.effect_noise(size, 4).convert("RGB")
ImageChops.add(photo, grain, offset=-128).save(sys.argv[2], quality=92)`;
  await run(PYTHON, ["-c", code, source, made], "The benchmark's image could not be made.");
  return made;
}

/** The site with the photo open, and `python(expression)`, which runs in its worker with inside.py's names. */
export async function openSite(rig) {
  const page = await rig.newPage();
  const app = new App(page, rig.address);
  await plantSnapshot(page, rig, rig.snapshot); // Or one would be made beside the work that is timed.
  await app.visit();
  await app.field("Open image").setInputFiles(rig.photo);
  await app.reach();
  await app.inPython(readFileSync(new URL("inside.py", import.meta.url), "utf8"));
  const python = async (expression) => JSON.parse(await app.inPython(`json.dumps(${expression})`));
  const time = (name, steps, again = 0) => python(`run("${name}", '${JSON.stringify(steps)}', ${again})`);
  return { app, page, python, time };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the contestants in turn, again and again, and gives each one's median. */
export async function interleaved(rounds, ...contestants) {
  const times = contestants.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contestant] of contestants.entries()) times[index].push(await contestant());
  }
  return times.map(median);
}

export function printTable(headings, rows) {
  const cell = (value) =>
    typeof value === "number" ? value.toLocaleString("en-US", { maximumSignificantDigits: 3 }) : value;
  const lines = [headings, headings.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`);
  console.log(`\n${lines.join("\n")}`);
}

export const atMost = (value, limit) => `≤ ${limit}: ${value <= limit ? "met" : "**missed**"}`;

/** A row for `printBeside`. */
export const beside = (title, ours, peer, theirs, aim) => [
  title,
  ours,
  peer,
  theirs,
  ours / theirs,
  atMost(ours / theirs, aim),
];

export const printBeside = (heading, rows) =>
  printTable([heading, "Ours, ms", "Peer", "Peer, ms", "Ratio", "Aim"], rows);
