// Running programs and skipping finished steps. Only Node's own modules: this runs before `npm ci`.

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CACHE = join(ROOT, ".cache");

/** A failure whose message is all that a person needs. */
export class SetupError extends Error {}

/** Vite's own range. @param {string} version */
export function checkNode(version) {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  if ((major === 20 && minor >= 19) || (major === 22 && minor >= 12) || major > 22) return;
  throw new SetupError(
    `Node 20.19 or 22.12 or later is needed, but not 21; this is ${version}. Get it from nodejs.org.`,
  );
}

/** On standard error, because `npm pack` keeps standard output for its result. @param {string} text */
export function say(text) {
  console.error(`• ${text}`);
}

/**
 * @param {string} program
 * @param {string[]} words
 * @param {string} remedy what to tell a person if it fails
 * @param {import("node:child_process").SpawnOptions} [options] with `stdio: "pipe"`, it is heard only if it fails
 */
export async function run(program, words, remedy, options = {}) {
  const child = spawn(program, words, { cwd: ROOT, stdio: ["ignore", 2, 2], ...options });
  child.stdout?.resume();
  const [[status], complaint = []] = await Promise.all([once(child, "close"), child.stderr?.toArray()]).catch(
    (error) => {
      throw new SetupError(`${remedy} (${error.message})`);
    },
  );
  if (status !== 0) throw new SetupError(`${Buffer.concat(complaint)}${remedy}`);
}

/** @param {string | Uint8Array} data */
export function sha256(data) {
  return createHash("sha256").update(data).digest("hex");
}

/** @param {string} path @returns {string[]} */
export function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => name !== "__pycache__");
  return names.sort().flatMap((name) => filesUnder(join(path, name)));
}

/**
 * Do a step, unless its folder already holds the result for the same inputs.
 * @param {string} title
 * @param {string} stamp a file that vanishes with the step's result
 * @param {string[]} inputs files and folders, from the root
 * @param {(state: string) => unknown} step which is given a hash of the inputs
 */
export async function unlessDone(title, stamp, inputs, step) {
  const files = inputs.flatMap((input) => filesUnder(join(ROOT, input)));
  const state = sha256(files.map((file) => relative(ROOT, file) + sha256(readFileSync(file))).join());
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === state) return;
  say(title);
  rmSync(stamp, { force: true });
  await step(state);
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, state);
}

/** @param {string} folder */
export function emptied(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** @param {string} path @returns {any} */
export function readJson(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

/** The arguments with which Node runs a package's command, on any system. @param {string} name @param {string} command */
export function packageCommand(name, command) {
  const folder = join(ROOT, "node_modules", name);
  const { bin } = readJson(join(folder, "package.json"));
  return join(folder, typeof bin === "string" ? bin : bin[command]);
}
