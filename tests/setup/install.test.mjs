// Installs by each route into an empty folder outside the checkout, with spaces in its path, and does the main job.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, relative } from "node:path";
import { createInterface } from "node:readline";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { chromium } from "@playwright/test";
import { LIBRARIES } from "../../web/build/packs.mjs";
import { PIP, PYTHON } from "../../web/build/python.mjs";
import { packageCommand, ROOT } from "../../web/build/shell.mjs";
import { obtainAll, WHEELS } from "../../web/build/wheels.mjs";
import { barePython, ourWheel, PACKS } from "../../web/pyodide/node.mjs";
import config from "../browser/playwright.config.mjs";
import { App } from "../browser/support/app.mjs";

const SCRATCH = mkdtempSync(join(tmpdir(), "tonescope install "));
const REPOSITORY = join(SCRATCH, "a repository");
const IMAGE = Buffer.from("P2 4 1 255 10 20 30 40\n");
const STEPS = [{ op: "equalize", method: "opencv" }];
const EQUALIZED = [0, 85, 170, 255];

// As from a person's own shell, not from inside this project's `npm test`.
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|PYTHONPATH|NODE_TEST)/.test(name),
  ),
);

async function run(cwd, program, words, env = {}) {
  return (await promisify(execFile)(program, words, { cwd, env: { ...ENVIRONMENT, ...env } })).stdout.trim();
}
const npm = (cwd, words, env) => run(cwd, process.execPath, [process.env.npm_execpath, ...words], env);
const pixelsOf = async (path) =>
  JSON.parse(
    await run(SCRATCH, PYTHON, ["-c", "import sys, PIL.Image as I; print(list(I.open(sys.argv[1]).tobytes()))", path]),
  );

function emptyFolder(name) {
  mkdirSync(join(SCRATCH, name));
  return join(SCRATCH, name);
}

const gitUrl = (repository) => `git+${pathToFileURL(repository)}`;

/** A repository of this checkout as it stands, and of some folders that git ignores. */
async function commitCopy(repository, ignored = []) {
  const listed = (await run(ROOT, "git", ["ls-files", "--cached", "--others", "--exclude-standard"])).split("\n");
  for (const path of [...listed.map((file) => join(ROOT, file)), ...ignored].filter(existsSync))
    cpSync(path, join(repository, relative(ROOT, path)), { recursive: true });
  const git = (...words) => run(repository, "git", words);
  await git("init");
  // The last two spare each clone half a minute of compressing.
  for (const setting of [
    "user.name=test",
    "user.email=test@localhost",
    "commit.gpgsign=false",
    "core.compression=0",
    "pack.window=0",
  ])
    await git("config", ...setting.split("="));
  await git("add", "--force", ".");
  await git("commit", "-m", "Copy");
}

async function checkPython(name, requirement) {
  const folder = emptyFolder(name);
  const python = join(folder, relative(ROOT, PYTHON));
  await run(folder, PYTHON, ["-m", "venv", "--without-pip", ".venv"]);
  const pip = (...words) => run(folder, PYTHON, [...PIP, "--python", python, ...words]);
  await pip("install", "--no-compile", requirement);
  // What these require in turn changes with their releases, so only our own requirements are compared.
  const [, required] = /^Requires: (.*)/m.exec(await pip("show", "tonescope"));
  assert.deepEqual(required.split(", "), ["matplotlib", "numpy", "pillow", "pydicom", "tifffile", "wasmtime"]);
  assert.ok(
    existsSync(join(await run(folder, python, ["-c", "import tonescope; print(*tonescope.__path__)"]), "py.typed")),
  );

  writeFileSync(join(folder, "in.pgm"), IMAGE);
  const words = ["run", JSON.stringify({ version: 1, steps: STEPS }), "in.pgm", "-o", "out.png"];
  // Loops that cannot be compiled warn, which is an error here.
  await run(folder, join(python, "..", "tonescope"), words, { PYTHONWARNINGS: "error::RuntimeWarning" });
  assert.deepEqual(await pixelsOf(join(folder, "out.png")), EQUALIZED);
}

async function checkSite(folder) {
  const installed = join(folder, "node_modules", "tonescope-web");
  assert.match(await npm(folder, ["exec", "--no", "--", "tonescope-web", "--help"]), /--port/);
  const command = join(installed, JSON.parse(readFileSync(join(installed, "package.json"))).bin["tonescope-web"]);
  // With an empty PATH there is no Python to find.
  const server = spawn(process.execPath, [command, "--port", "0"], {
    env: { ...ENVIRONMENT, PATH: "" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const browser = await chromium.launch(config.use.launchOptions);
  try {
    const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    const app = new App(
      await browser.newPage({ serviceWorkers: "block" }),
      /http:\/\/127\.0\.0\.1:\d+\//.exec(line)[0],
    );
    await app.visit(STEPS);
    await app.open(IMAGE);
    writeFileSync(join(folder, "out.png"), await app.download());
    assert.deepEqual(await pixelsOf(join(folder, "out.png")), EQUALIZED);
  } finally {
    server.kill();
    await browser.close();
  }
}

describe("installing", { concurrency: 2 }, () => {
  before(() => commitCopy(REPOSITORY));
  after(() => rmSync(SCRATCH, { recursive: true, force: true }));

  test("npm, from a git URL", async () => {
    const [repository, folder] = [join(SCRATCH, "a repository with packs"), emptyFolder("npm from git")];
    // Making the packs is most of a build, and the next test does that.
    await commitCopy(repository, [LIBRARIES, PACKS]);
    await npm(folder, ["install", "--prefix", folder, "--prefer-offline", gitUrl(repository)], {
      TONESCOPE_WHEELS: WHEELS,
    });
    await checkSite(folder);
  });

  test("npm, from the tarball, with no download; built as on Windows, in a folder with an awkward name", async () => {
    const checkout = join(SCRATCH, "O'Brien", "tonescope-main (1)");
    await run(SCRATCH, "git", [
      "clone",
      "--single-branch",
      "--no-local",
      "-c",
      "core.autocrlf=true",
      REPOSITORY,
      checkout,
    ]);
    const folder = emptyFolder("npm from a tarball");
    const tarball = (
      await npm(checkout, ["pack", "--silent", "--pack-destination", folder], { TONESCOPE_WHEELS: WHEELS })
    )
      .split("\n")
      .pop();
    await run(checkout, process.execPath, [packageCommand("@biomejs/biome", "biome"), "check"]);
    await npm(
      folder,
      ["install", "--prefix", folder, "--offline", "--cache", emptyFolder("empty cache"), `./${tarball}`],
      { TONESCOPE_PYTHON: "none" },
    );
    await checkSite(folder);
  });

  test("pip, from the wheel", () => checkPython("pip from a wheel", ourWheel()));

  test("pip, from a git URL", () => checkPython("pip from git", `${gitUrl(REPOSITORY)}#subdirectory=py`));

  test("micropip, in a bare Pyodide", async () => {
    const python = await barePython({ packages: ["micropip"], packageCacheDir: WHEELS });
    // These would otherwise come from the internet.
    const { tifffile, pydicom } = await obtainAll();
    for (const wheel of [tifffile, pydicom, ourWheel()]) {
      python.FS.writeFile(`/tmp/${basename(wheel)}`, readFileSync(wheel));
      await python.runPythonAsync(`import micropip; await micropip.install("emfs:/tmp/${basename(wheel)}")`);
    }
    const job = `import warnings; warnings.simplefilter("error", RuntimeWarning); import tonescope as ts; str(ts.equalize(ts.read(bytes(${JSON.stringify([...IMAGE])})).pixels, method="opencv")[0].tolist())`;
    assert.deepEqual(JSON.parse(python.runPython(job)), EQUALIZED);
  });
});
