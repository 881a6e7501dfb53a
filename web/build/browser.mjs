// Finding or getting a browser for tests and the benchmark.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";
import { packageCommand, run, SetupError, say } from "./shell.mjs";

/** @param {string[]} names */
export function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const files = names.flatMap((name) =>
    folders.map((folder) => join(folder, process.platform === "win32" ? `${name}.exe` : name)),
  );
  return files.find((file) => existsSync(file));
}

export async function findBrowser() {
  const named = process.env.TONESCOPE_BROWSER;
  if (named) {
    const path = existsSync(named) ? named : onPath([named]);
    if (!path) throw new SetupError(`TONESCOPE_BROWSER is ${named}, but there is no such program.`);
    return path;
  }
  // The headless shell starts a page with a quarter less work.
  const installed = onPath([
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
  ]);
  if (installed) return installed;
  if (existsSync(chromium.executablePath())) return chromium.executablePath();
  if (process.platform === "linux" && process.arch === "x64") {
    say("Unpacking Chromium from the @sparticuz/chromium package");
    return (await import("@sparticuz/chromium")).default.executablePath();
  }
  say("Downloading Playwright's Chromium");
  const remedy =
    "No browser was found or could be downloaded. Install Chrome or Chromium, and set TONESCOPE_BROWSER to it.";
  await run(process.execPath, [packageCommand("@playwright/test", "playwright"), "install", "chromium"], remedy);
  return chromium.executablePath();
}
