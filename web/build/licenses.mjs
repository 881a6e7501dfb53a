// One text file with the license of everything that the site bundles.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { VERSION } from "../pyodide/versions.mjs";
import { PYTHON } from "./python.mjs";
import { ROOT, readJson } from "./shell.mjs";

const BUNDLED = [
  "preact",
  "@preact/signals",
  "comlink",
  "uplot",
  "fflate",
  "libheif-js",
  "temml",
  "codemirror",
  "@codemirror/lang-python",
  "@cornerstonejs/codec-charls",
];

/** What the decoders of JPEG, JPEG-LS and JPEG 2000 are built from. ImageMagick's package has these licenses. */
const IN_DECODERS = ["brotli", "highway", "jpeg-turbo", "jpeg-xl", "lcms", "openjpeg", "openjph"];

/** @param {...string} parts */
const modules = (...parts) => join(ROOT, "node_modules", ...parts);

function npmLicenses() {
  const names = new Set(BUNDLED);
  // A Set visits what is added while it is being walked.
  for (const name of names) {
    const needed = Object.keys(readJson(modules(name, "package.json")).dependencies ?? {});
    for (const other of needed) if (!other.startsWith("@types/")) names.add(other);
  }
  return [...names].sort().map((name) => {
    const file = readdirSync(modules(name)).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no license file`);
    return [`${name} ${readJson(modules(name, "package.json")).version}`, readFileSync(modules(name, file), "utf8")];
  });
}

function decoderLicenses() {
  const notices = readFileSync(modules("@imagemagick/magick-wasm", "NOTICE"), "utf8").split(/^(?=\[ )/m);
  return [
    ["dcmjs-codecs", readFileSync(modules("dcmjs-codecs", "LICENSE.txt"), "utf8")],
    // That package has no license file; its sister's is the same, by the same author.
    ["@cornerstonejs/codec-openjpeg", readFileSync(modules("@cornerstonejs/codec-charls", "LICENSE"), "utf8")],
    [
      "The libraries that those, and @cornerstonejs/codec-charls, are built with",
      [
        "This software is based in part on the work of the Independent JPEG Group.",
        "CharLS: copyright Jan de Vaan and Victor Derks, under the same three-clause BSD license as jpeg-xl below.",
        ...notices.filter((notice) => IN_DECODERS.some((name) => notice.startsWith(`[ ${name} `))),
      ].join("\n\n"),
    ],
  ];
}

/** @param {string} wheel */
function wheelLicenses(wheel) {
  const files = unzipSync(readFileSync(wheel), {
    filter: ({ name }) => /(\.dist-info|_vendored)\/.*LICENSE/.test(name),
  });
  return Object.entries(files).map(([path, text]) => [
    `${basename(wheel).split("-", 2).join(" ")}: ${path}`,
    strFromU8(text),
  ]);
}

/** @param {string} name a package in the private environment */
function installedLicense(name) {
  const code = `import sys, importlib.metadata as m; sys.stdout.buffer.write(next(f for f in m.files("${name}") if f.name == "LICENSE").read_binary())`;
  return execFileSync(PYTHON, ["-c", code], { encoding: "utf8" });
}

/** @param {string[]} wheels @param {{ title: string, credit: string }[]} samples */
export function licenseText(wheels, samples) {
  const sections = [
    ["Tonescope", readFileSync(join(ROOT, "LICENSE"), "utf8")],
    [
      "Sample photos, as distributed with scikit-image",
      samples.map(({ title, credit }) => `${title}: ${credit}`).join("\n"),
    ],
    // Pyodide's package has no license file; axe-core's is the same, unaltered MPL.
    [
      `Pyodide ${VERSION}, unmodified. Its source, and the notices of what it is built with: https://github.com/pyodide/pyodide`,
      readFileSync(modules("axe-core", "LICENSE"), "utf8"),
    ],
    ["Python", installedLicense("typing_extensions")],
    ...wheels.flatMap(wheelLicenses),
    ["The libraries that Pillow is built with", installedLicense("pillow")],
    [
      "libheif and libde265, as the replaceable file libheif.js. Source: https://github.com/catdad-experiments/libheif-js",
      readFileSync(modules("libheif-js", "libheif-wasm", "LICENSE"), "utf8"),
    ],
    ...decoderLicenses(),
    ...npmLicenses(),
  ];
  return `\ufeff${sections.map(([title, text]) => `${"=".repeat(78)}\n${title}\n${"=".repeat(78)}\n\n${text?.trim()}\n`).join("\n")}`;
}
