// Playwright drives only its own builds, so the installed Firefox is driven by Puppeteer, and WebKit by WebDriver.
// Each gives `goto(address)`, `run(function, ...arguments)`, `choose(path)` and `close()`.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:net";
import { expect } from "@playwright/test";
import puppeteer from "puppeteer-core";
import { onPath } from "../../../web/build/browser.mjs";

const FIREFOX = onPath(["firefox-esr", "firefox"]);
const MINI_BROWSER = (existsSync("/usr/lib") ? readdirSync("/usr/lib") : [])
  .map((folder) => `/usr/lib/${folder}/webkit2gtk-4.1/MiniBrowser`)
  .find(existsSync);

async function firefox(downloads) {
  const extraPrefsFirefox = {
    "browser.download.folderList": 2,
    "browser.download.dir": downloads,
    "browser.download.alwaysOpenPanel": false,
  };
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: FIREFOX,
    extraPrefsFirefox,
    timeout: 120_000,
  });
  const page = await browser.newPage();
  await page.setViewport({ width: 1400, height: 900 });
  return {
    goto: (address) => page.goto(address),
    run: (...given) => page.evaluate(...given),
    choose: async (path, input = "#open") => (await page.$(input)).uploadFile(path),
    close: () => browser.close(),
  };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function webkit() {
  const port = await freePort();
  const words = [
    "--auto-servernum",
    "--server-args=-screen 0 1400x900x24",
    "WebKitWebDriver",
    `--port=${port}`,
    "--host=127.0.0.1",
  ];
  // As for Chromium, only code that is really hot is optimized. And there is no GPU to composite on.
  const thrifty = { JSC_thresholdForOMGOptimizeAfterWarmUp: "5000000", WEBKIT_DISABLE_COMPOSITING_MODE: "1" };
  const driver = spawn("xvfb-run", words, { env: { ...process.env, ...thrifty }, detached: true, stdio: "ignore" });
  const close = () => process.kill(-driver.pid);
  async function send(path, body) {
    const response = await fetch(
      `http://127.0.0.1:${port}/${path}`,
      body && { method: "POST", body: JSON.stringify(body) },
    );
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error} ${value.message}`);
    return value;
  }
  try {
    await expect(() => send("status")).toPass({ timeout: 60_000 });
    const options = { binary: MINI_BROWSER, args: ["--automation"] };
    const { sessionId } = await send("session", {
      capabilities: { alwaysMatch: { "webkitgtk:browserOptions": options } },
    });
    const command = (path, body) => send(`session/${sessionId}/${path}`, body);
    return {
      goto: (url) => command("url", { url }),
      run: (code, ...args) => command("execute/sync", { script: `return (${code})(...arguments)`, args }),
      async choose(path, input = "#open") {
        const [element] = Object.values(await command("element", { using: "css selector", value: input }));
        await command(`element/${element}/value`, { text: path });
      },
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

export const OTHER_BROWSERS = {
  Firefox: FIREFOX && firefox,
  WebKit: MINI_BROWSER && onPath(["WebKitWebDriver"]) && onPath(["xvfb-run"]) && webkit,
};
