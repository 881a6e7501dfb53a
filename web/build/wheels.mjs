// Getting wheels from the first source that answers, and only with the right hash.

import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { unzipSync } from "fflate";
import { CARRIER, CDN, LOCK } from "../pyodide/versions.mjs";
import { downloadWheel } from "./python.mjs";
import { CACHE, SetupError, say, sha256 } from "./shell.mjs";

/**
 * @typedef {{ file: string, sha256: string }} Wheel
 * @typedef {{ name: string, get: (file: string) => Promise<Uint8Array> }} Source
 */

export const WHEELS = join(CACHE, "wheels");

const FROM_PYPI = {
  tifffile: {
    file: "tifffile-2026.3.3-py3-none-any.whl",
    sha256: "e8be15c94273113d31ecb7aa3a39822189dd11c4967e3cc88c178f1ad2fd1170",
    request: ["tifffile==2026.3.3"],
  },
  pydicom: {
    file: "pydicom-3.0.2-py3-none-any.whl",
    sha256: "abf971a5440f84dbaf42c4b6758e30e62480902584f8b270b9a5d146e278a07b",
    request: ["pydicom==3.0.2"],
  },
  // Only its sample photos are used. One platform's wheel is named so that one hash serves everywhere.
  photos: {
    file: "scikit_image-0.26.0-cp311-cp311-manylinux_2_24_x86_64.manylinux_2_28_x86_64.whl",
    sha256: "74aa5518ccea28121f57a95374581d3b979839adc25bb03f289b1bc9b99c58af",
    request: [
      "scikit-image==0.26.0",
      "--python-version=3.11",
      "--implementation=cp",
      "--abi=cp311",
      "--platform=manylinux_2_28_x86_64",
    ],
  },
};

/** @param {string} address @param {number} patience milliseconds without a byte, after which it counts as dead @returns {Source} */
export function webSource(address, patience = 8000) {
  return {
    name: address,
    async get(file) {
      const control = new AbortController();
      const timer = setTimeout(() => control.abort(new Error("it did not answer in time")), patience);
      try {
        const response = await fetch(address + file, { signal: control.signal });
        if (!response.ok || !response.body) throw new Error(`it answered ${response.status}`);
        const parts = [];
        for await (const part of response.body) {
          parts.push(part);
          timer.refresh();
        }
        return Buffer.concat(parts);
      } finally {
        clearTimeout(timer);
      }
    },
  };
}

/** @param {string} folder @returns {Source} */
export function folderSource(folder) {
  return { name: folder, get: async (file) => readFileSync(join(folder, file)) };
}

/** The wheel that pip gives for a request, or the wheels inside it. @param {string[]} request @returns {Source} */
function pipSource(request) {
  /** @type {Map<string, Uint8Array> | undefined} */
  let files;
  return {
    name: `PyPI (${request[0]})`,
    async get(file) {
      if (!files) {
        const folder = mkdtempSync(join(tmpdir(), "tonescope-"));
        try {
          await downloadWheel(request, folder);
          const [name = ""] = readdirSync(folder);
          const wheel = readFileSync(join(folder, name));
          const inside = Object.entries(unzipSync(wheel, { filter: (entry) => entry.name.endsWith(".whl") }));
          files = new Map(
            [...inside, /** @type {const} */ ([name, wheel])].map(([path, data]) => [basename(path), data]),
          );
        } finally {
          rmSync(folder, { recursive: true, force: true });
        }
      }
      const data = files.get(file);
      if (!data) throw new Error("it does not hold that file");
      return data;
    },
  };
}

/** @param {Wheel[]} wheels @param {Source[]} sources @param {string} cache @returns {Promise<string[]>} their paths */
export async function obtain(wheels, sources, cache) {
  mkdirSync(cache, { recursive: true });
  const left = [...sources];
  const failures = [];
  for (const wheel of wheels) {
    const path = join(cache, wheel.file);
    while (!existsSync(path) || sha256(readFileSync(path)) !== wheel.sha256) {
      const [source] = left;
      if (!source) {
        const remedy = "Check the network, or put the file in a folder and set TONESCOPE_WHEELS to that folder.";
        throw new SetupError([`Could not get ${wheel.file}.`, ...failures, remedy].join("\n  "));
      }
      say(`Getting ${wheel.file} from ${source.name}`);
      try {
        const data = await source.get(wheel.file);
        if (sha256(data) !== wheel.sha256) throw new Error("its SHA-256 is not the pinned one, so it was refused");
        writeFileSync(`${path}.part`, data);
        renameSync(`${path}.part`, path);
      } catch (error) {
        failures.push(`${source.name}: ${error instanceof Error ? error.message : error}`);
        say(`That failed. ${failures.at(-1)}`);
        left.shift();
      }
    }
  }
  return wheels.map((wheel) => join(cache, wheel.file));
}

/** Every outside wheel that the build uses, by name. */
export async function obtainAll() {
  const { packages } = LOCK;
  const setting = process.env.TONESCOPE_WHEELS;
  const folder = setting && setting !== "pypi" ? [folderSource(resolve(setting))] : [];
  const sources = folder.length ? folder : [...(setting ? [] : [webSource(CDN)]), pipSource([CARRIER])];
  const names = new Set(["numpy", "pillow", "micropip", "matplotlib"]);
  // A Set visits what is added while it is being walked.
  for (const name of names) for (const needed of packages[name].depends) names.add(needed);
  const locked = [...names].map((name) => ({
    file: packages[name].file_name,
    sha256: packages[name].sha256,
  }));
  const paths = await obtain(locked, sources, WHEELS);

  /** @param {Wheel & { request: string[] }} wheel */
  async function fromPypi(wheel) {
    const nearby = setting && existsSync(join(setting, wheel.file)) ? folder : [];
    return (await obtain([wheel], [...nearby, pipSource(wheel.request)], WHEELS)).join();
  }
  return {
    .../** @type {Record<"numpy" | "pillow" | "micropip", string>} */ (
      Object.fromEntries([...names].map((name, place) => [name, paths[place]]))
    ),
    tifffile: await fromPypi(FROM_PYPI.tifffile),
    pydicom: await fromPypi(FROM_PYPI.pydicom),
    photos: await fromPypi(FROM_PYPI.photos),
  };
}
