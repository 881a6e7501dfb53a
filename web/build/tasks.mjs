// What `npm start`, `npm run build`, `npm test` and `npm run bench` do. Each sets up all that it needs.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { installPython, PYTHON } from "./python.mjs";
import { checkNode, packageCommand, ROOT, run, SetupError, say, unlessDone } from "./shell.mjs";

const [task = "", ...rest] = process.argv.slice(2);

const isOurOwnInstall = () => readdirSync(join(ROOT, "node_modules")).some((name) => name.startsWith(".done"));

async function build() {
  checkNode(process.versions.node);
  // Some packages hold programs for one Node and one platform.
  const stamp = join(ROOT, "node_modules", `.done-${process.versions.node}-${process.platform}-${process.arch}`);
  await unlessDone("Installing npm packages", stamp, ["package-lock.json"], () => {
    // `npm install` runs "prepare" just after it has installed them itself.
    if (task === "prepare" && existsSync(join(ROOT, "node_modules", "vite")) && !isOurOwnInstall()) return;
    const npm = process.env.npm_execpath;
    if (!npm) throw new SetupError(`Run this through npm: npm run ${task}`);
    const words = [npm, "ci", "--ignore-scripts", "--include=dev", "--global=false", "--dry-run=false"];
    run(process.execPath, words, "npm could not install the packages. Check that it can reach its registry.");
  });
  await installPython("web/build/requirements.txt", "building");
  const { buildSite, DIST } = await import("./site.mjs");
  await buildSite();
  return DIST;
}

async function withBrowser() {
  const { findBrowser } = await import("./browser.mjs");
  return { ...process.env, TONESCOPE_BROWSER: await findBrowser() };
}

/** The checks by name. `npm test -- NAME [its arguments]` runs one. */
function checks() {
  const node = process.execPath;
  const playwright = [node, packageCommand("@playwright/test", "playwright"), "test", "--config=tests/browser"];
  return {
    ruff: [PYTHON, "-m", "ruff", "check"],
    format: [PYTHON, "-m", "ruff", "format", "--check"],
    biome: [node, packageCommand("@biomejs/biome", "biome"), "check", "--error-on-warnings"],
    tsc: [node, packageCommand("typescript", "tsc")],
    mypy: [PYTHON, "-m", "mypy"],
    setup: [node, "--test", "--test-reporter=spec", "tests/setup/wheels.test.mjs", "tests/setup/node.test.mjs"],
    machine: [node, packageCommand("vitest", "vitest"), "run", "--dir", "tests/machine"],
    pytest: [PYTHON, "-m", "pytest"],
    algorithms: [PYTHON, "-m", "pytest", "tests/python/algorithms", "tests/python/promises"],
    pyodide: [node, "tests/pyodide.mjs"],
    browser: [...playwright, "--grep-invert=@soak"],
    soak: [...playwright, "--grep=@soak"],
    install: [node, "--test", "--test-reporter=spec", "tests/setup/install.test.mjs"],
  };
}

/** One stage after another. Its lanes run side by side, since each uses a single core. "soak" runs only by name. */
const ALL = [
  [["ruff", "format", "biome", "tsc", "setup", "machine", "mypy", "pyodide"], ["pytest"]],
  [["browser"]],
  [["install"]],
];
/** What answers within a minute. */
const QUICK = [[["ruff", "format", "biome", "tsc", "machine", "mypy"], ["algorithms"]]];

/**
 * @param {string} name @param {string[]} command @param {NodeJS.ProcessEnv} env
 * @param {boolean} isBuffered whether its output waits for its end, so as not to mix with another's
 */
async function check(name, [program = "", ...words], env, isBuffered) {
  const start = performance.now();
  say(`Checking: ${name}`);
  const child = spawn(program, words, { cwd: ROOT, env, stdio: isBuffered ? ["ignore", "pipe", "pipe"] : "inherit" });
  const [[status], ...printed] = await Promise.all([
    once(child, "close"),
    child.stdout?.toArray(),
    child.stderr?.toArray(),
  ]);
  process.stdout.write(Buffer.concat(printed.flatMap((parts) => parts ?? [])));
  if (status !== 0) throw new SetupError(`The check "${name}" failed. To run it alone: npm test -- ${name}`);
  say(`Passed: ${name}, in ${Math.round((performance.now() - start) / 1000)} s`);
}

async function test() {
  await build();
  await installPython("tests/requirements.txt", "testing");
  const env = await withBrowser();
  const [only, ...extra] = rest;
  const commands = new Map(Object.entries(checks()));
  const stages = !only ? ALL : only === "quick" ? QUICK : commands.has(only) && [[[only]]];
  if (!stages)
    throw new SetupError(`There is no check "${only}". Choose from: quick, ${[...commands.keys()].join(", ")}.`);
  for (const lanes of stages) {
    const runLane = async (/** @type {string[]} */ lane) => {
      for (const name of lane) await check(name, [...(commands.get(name) ?? []), ...extra], env, lanes.length > 1);
    };
    for (const ended of await Promise.allSettled(lanes.map(runLane)))
      if (ended.status === "rejected") throw ended.reason;
  }
}

/** @type {Record<string, () => Promise<unknown>>} */
const TASKS = {
  build,
  prepare: build,
  test,
  async start() {
    const folder = await build();
    await (await import("../serve/server.mjs")).serveCommand(folder, rest);
  },
  async bench() {
    await build();
    await installPython("tests/requirements.txt", "testing");
    run(process.execPath, ["tests/bench/run.mjs", ...rest], "The benchmark failed.", {
      env: await withBrowser(),
      stdio: "inherit",
    });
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
