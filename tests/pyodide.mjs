// Runs the Python tests that need only NumPy and Pillow inside the site's own Pyodide, where indexes have 32 bits.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { PYTHON } from "../web/build/python.mjs";
import { ROOT } from "../web/build/shell.mjs";
import { PACKS, sitePython, unpackInto } from "../web/pyodide/node.mjs";

const PORTABLE = [
  "algorithms",
  "promises/test_version_1.py",
  "lab/test_working.py",
  "lab/test_identify.py",
  "files/test_calibration.py",
  "files/test_devices.py",
  "files/test_measurements.py",
  "jobs/test_chains.py",
  "reports",
  "wasm/test_hosts.py",
  "interfaces/test_bridge.py",
  "interfaces/test_recipe.py",
  "interfaces/test_thumbnail.py",
];

const python = await sitePython();
unpackInto(python, join(PACKS, "figures.zip"));
const desktopPackages = execFileSync(PYTHON, ["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"], {
  encoding: "utf8",
});
python.mountNodeFS("/project", ROOT);
python.mountNodeFS("/desktop", desktopPackages.trim());
python.globals.set("words", python.toPy(process.argv.length > 2 ? process.argv.slice(2) : PORTABLE));
process.exitCode = python.runPython(`
import os, sys
sys.dont_write_bytecode = True
sys.path.append("/desktop")  # Last, and only for pytest: NumPy, Pillow and tonescope are the site's.
os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
os.chdir("/project/tests/python")
import pytest, tonescope
assert tonescope.__file__.startswith("/lib/") and sys.maxsize < 2**32
int(pytest.main(["-p", "no:cacheprovider", "-p", "no:faulthandler", "--capture=sys", "--tb=short", *words]))
`);
