// What `npm start`, `npm test` and the other scripts of package.json do. Each sets up all that it needs.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { installPython } from "./python.mjs";
import { checkNode, ROOT, run, SetupError, unlessDone } from "./shell.mjs";

const [task = "", ...rest] = process.argv.slice(2);

const isOurOwnInstall = () => readdirSync(join(ROOT, "node_modules")).some((name) => name.startsWith(".done"));

function installNpmPackages() {
  // Some packages hold programs for one Node and one platform.
  const stamp = join(ROOT, "node_modules", `.done-${process.versions.node}-${process.platform}-${process.arch}`);
  return unlessDone("Installing npm packages", stamp, ["package-lock.json"], async () => {
    // `npm install` runs "prepare" just after it has installed them itself.
    if (task === "prepare" && existsSync(join(ROOT, "node_modules", "vite")) && !isOurOwnInstall()) return;
    const npm = process.env.npm_execpath;
    if (!npm) throw new SetupError(`Run this through npm: npm run ${task}`);
    const words = [npm, "ci", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false"];
    await run(process.execPath, words, "npm could not install the packages. Check that it can reach its registry.");
  });
}

/** Gives the site's folder. @param {() => Promise<unknown>} [meanwhile] begun once the private Python is there */
async function build(meanwhile) {
  checkNode(process.versions.node);
  await Promise.all([installNpmPackages(), installPython("web/build/requirements.txt", "building")]);
  // Imported only now, as is all else that needs the packages.
  const { buildSite, DIST } = await import("./site.mjs");
  await Promise.all([meanwhile?.(), buildSite()]);
  return DIST;
}

/** Gives the environment for tests. */
async function buildForTests() {
  await build(() => installPython("tests/requirements.txt", "testing"));
  const { findBrowser } = await import("./browser.mjs");
  // The tests start Python many times, and without bytecode each start would compile all that it imports.
  return { ...process.env, PYTHONDONTWRITEBYTECODE: "", TONESCOPE_BROWSER: await findBrowser() };
}

/** @type {Record<string, () => Promise<unknown>>} */
const TASKS = {
  build,
  prepare: build,
  async start() {
    const folder = await build();
    await (await import("../serve/server.mjs")).serveCommand(folder, rest);
  },
  async test() {
    const env = await buildForTests();
    const { chosenChecks, runChecks } = await import("./checks.mjs");
    await runChecks(chosenChecks(rest), env);
  },
  async pictures() {
    const env = { ...(await buildForTests()), TONESCOPE_TAKE_PICTURES: "1" };
    const { chosenChecks, runChecks } = await import("./checks.mjs");
    await runChecks(chosenChecks(["browser", "guides.spec", ...rest]), env);
  },
  async bench() {
    const env = await buildForTests();
    await run(process.execPath, ["tests/bench/run.mjs", ...rest], "The benchmark failed.", { env, stdio: "inherit" });
  },
};

try {
  const chosen = TASKS[task];
  if (!chosen) throw new SetupError(`Choose a task: ${Object.keys(TASKS).join(", ")}.`);
  await chosen();
} catch (error) {
  // Not thrown on: Node would quote the line that failed, and in Pyodide that is a megabyte long.
  console.error(error instanceof SetupError ? `\n${error.message}` : error);
  process.exitCode = 1;
}
