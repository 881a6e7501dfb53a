// The private virtual environment.

import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, SetupError, say, unlessDone } from "./shell.mjs";

const VENV = join(ROOT, ".venv");
export const PYTHON = join(VENV, ...(process.platform === "win32" ? ["Scripts", "python.exe"] : ["bin", "python"]));
export const PIP = ["-m", "pip", "--disable-pip-version-check"];
const NO_INDEX = "Check that pip can reach a package index, then run the command again.";

/** @param {string[]} command @param {string} [imports] */
function works([program = "", ...words], imports = "venv") {
  const check = `import sys, ${imports}; sys.exit(sys.version_info < (3, 11))`;
  return spawnSync(program, [...words, "-c", check], { stdio: "ignore" }).status === 0;
}

function systemPython() {
  const named = process.env.TONESCOPE_PYTHON;
  const usual = [["python3"], ["python"], ["py", "-3"], ...[14, 13, 12, 11].map((minor) => [`python3.${minor}`])];
  const found = (named ? [[named]] : usual).find((command) => works(command));
  if (found) return found;
  throw new SetupError(
    "Python 3.11 or later was not found. Install it from python.org, or set TONESCOPE_PYTHON to it.",
  );
}

/** @param {string} requirements a file, from the root @param {string} purpose */
export async function installPython(requirements, purpose) {
  if (!works([PYTHON], "pip")) {
    const [program = "", ...words] = systemPython();
    say("Making a private Python environment in .venv");
    rmSync(VENV, { recursive: true, force: true });
    await run(
      program,
      [...words, "-m", "venv", VENV],
      "Python could not make a virtual environment. On Debian or Ubuntu: apt install python3-venv",
    );
  }
  await unlessDone(`Installing Python packages for ${purpose}`, join(VENV, `.${purpose}`), [requirements], () =>
    run(
      PYTHON,
      // Most modules are never imported, and the others are compiled when they are.
      [...PIP, "install", "--quiet", "--no-compile", "-r", requirements],
      `pip could not install ${requirements}. ${NO_INDEX}`,
    ),
  );
}

/** Fetch one wheel as a file. It is never installed or run. @param {string[]} wanted @param {string} folder */
export function downloadWheel(wanted, folder) {
  const options = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python", "--dest", folder];
  return run(
    PYTHON,
    [...PIP, "download", "--quiet", ...options, ...wanted],
    `pip could not download ${wanted[0]}. ${NO_INDEX}`,
  );
}
