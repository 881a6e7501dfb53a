// What `npm test` checks, and in which order.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { PYTHON } from "./python.mjs";
import { packageCommand, ROOT, SetupError, say } from "./shell.mjs";

const node = process.execPath;
const nodeTest = [node, "--test", "--test-reporter=spec"];
const playwright = [node, packageCommand("@playwright/test", "playwright"), "test", "--config=tests/browser"];

/** @type {Record<string, string[]>} */
const COMMANDS = {
  ruff: [PYTHON, "-m", "ruff", "check"],
  format: [PYTHON, "-m", "ruff", "format", "--check"],
  biome: [node, packageCommand("@biomejs/biome", "biome"), "check", "--error-on-warnings"],
  tsc: [node, packageCommand("typescript", "tsc")],
  mypy: [PYTHON, "-m", "mypy"],
  setup: [...nodeTest, "tests/setup/wheels.test.mjs", "tests/setup/node.test.mjs", "tests/setup/checks.test.mjs"],
  machine: [node, packageCommand("vitest", "vitest"), "run", "--dir", "tests/machine"],
  pytest: [PYTHON, "-m", "pytest"],
  algorithms: [PYTHON, "-m", "pytest", "tests/python/algorithms", "tests/python/promises"],
  pyodide: [node, "tests/pyodide.mjs"],
  browser: [...playwright, "--grep-invert=@soak"],
  soak: [...playwright, "--grep=@soak"],
  install: [...nodeTest, "tests/setup/install.test.mjs"],
};

const IN_SECONDS = ["ruff", "format", "biome", "tsc", "machine"];
/** The longest starts early, so that the others fill the time in which it waits. "soak" runs only by name. */
const ALL = [...IN_SECONDS, "setup", "browser", "mypy", "pytest", "pyodide", "install"];
/** What answers within a minute. */
const QUICK = [...IN_SECONDS, "algorithms", "mypy"];
const AT_ONCE = 2;

/** @typedef {[name: string, command: string[]]} Check */

/** The checks that `npm test -- WORDS` asks for. @param {string[]} words @returns {Check[]} */
export function chosenChecks([choice, ...extra]) {
  const names = !choice ? ALL : choice === "quick" ? QUICK : [choice];
  return names.map((name) => {
    const command = Object.hasOwn(COMMANDS, name) && COMMANDS[name];
    if (command) return [name, [...command, ...extra]];
    throw new SetupError(`There is no check "${name}". Choose from: quick, ${Object.keys(COMMANDS).join(", ")}.`);
  });
}

/** Runs them in order, a few at once. The first failure ends the others. @param {Check[]} checks @param {NodeJS.ProcessEnv} env */
export async function runChecks(checks, env) {
  const waiting = [...checks];
  /** @type {Set<import("node:child_process").ChildProcess>} */
  const running = new Set();
  /** @type {string | undefined} */
  let failed;

  /** @param {Check} check */
  async function runOne([name, [program = "", ...words]]) {
    const start = performance.now();
    say(`Checking: ${name}`);
    // Beside another, its output waits for its end, so that the two do not mix.
    const stdio = checks.length > 1 ? "pipe" : "inherit";
    const child = spawn(program, words, { cwd: ROOT, env, stdio });
    child.stdin?.end();
    running.add(child);
    const [[status], ...printed] = await Promise.all([
      once(child, "close"),
      child.stdout?.toArray(),
      child.stderr?.toArray(),
    ]);
    running.delete(child);
    if (failed) return;
    process.stdout.write(Buffer.concat(printed.flatMap((parts) => parts ?? [])));
    if (status === 0) return say(`Passed: ${name}, in ${Math.round((performance.now() - start) / 1000)} s`);
    failed = name;
    for (const other of running) other.kill("SIGINT"); // As Ctrl+C, so that each cleans up.
  }

  async function takeTurns() {
    for (let next = waiting.shift(); next && !failed; next = waiting.shift()) await runOne(next);
  }
  await Promise.all(Array.from({ length: AT_ONCE }, takeTurns));
  if (failed) throw new SetupError(`The check "${failed}" failed. To run it alone: npm test -- ${failed}`);
}
