// One browser context that a test process keeps for most of its tests. Each test gets a new tab with a new Python, but
// the stored snapshot stays, and so does the machine code that Chromium has made of Python's WebAssembly.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { PACKS } from "../../../web/pyodide/node.mjs";
import { PYODIDE } from "../../../web/pyodide/versions.mjs";
import { startHost } from "./host.mjs";
import { plantSnapshot } from "./snapshot.mjs";

/** V8 shares a module's code within a process, for as long as anything there holds a module of the same bytes. */
async function holdCompiledCode(page, host) {
  const extensions = ["packages", "more"].flatMap((pack) =>
    Object.values(unzipSync(readFileSync(join(PACKS, `${pack}.zip`)), { filter: ({ name }) => name.endsWith(".so") })),
  );
  for (const module of [readFileSync(join(PYODIDE, "pyodide.asm.wasm")), ...extensions]) {
    host.extras.module = module;
    await page.evaluate(async () => {
      window.modules ??= [];
      window.modules.push(await WebAssembly.compile(await (await fetch("module")).arrayBuffer()));
    });
  }
}

/** Runs in the page. Clears the site's data, but for a snapshot that is wanted and as it was planted. */
async function keepsOnlySnapshot(isWanted) {
  localStorage.clear();
  if (isWanted && (await caches.match("snapshot"))?.headers.has("as-planted")) return true;
  for (const name of await caches.keys()) await caches.delete(name);
  return false;
}

export async function startSharedContext(browser, options) {
  const [host, context] = await Promise.all([startHost(), browser.newContext(options)]);
  const keeper = await context.newPage();
  await keeper.goto(`${host.address}blank.html`);
  await holdCompiledCode(keeper, host);
  return {
    host,
    context,
    /** Undoes what any test has left. Without a snapshot, the next visit is a first one. */
    async reset(snapshot) {
      host.reset();
      if (!(await keeper.evaluate(keepsOnlySnapshot, Boolean(snapshot))) && snapshot)
        await plantSnapshot(keeper, host, { ...snapshot, headers: { ...snapshot.headers, "as-planted": "yes" } });
    },
    /** One that the keeper opens is in its process. */
    async newTab() {
      const [tab] = await Promise.all([keeper.waitForEvent("popup"), keeper.evaluate(() => void open("blank.html"))]);
      return tab;
    },
    closeTabs: () => Promise.all(context.pages().map((page) => page !== keeper && page.close())),
    close: () => context.close().finally(host.close),
  };
}
