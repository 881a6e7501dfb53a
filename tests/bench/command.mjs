// The desktop's command as a whole process, beside a script with OpenCV: on one photo, and on a folder of them.

import assert from "node:assert/strict";
import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PYTHON } from "../../web/build/python.mjs";
import { CACHE, emptied, ROOT, run } from "../../web/build/shell.mjs";
import { beside, interleaved, printBeside } from "./rig.mjs";

const SCRIPT = join(import.meta.dirname, "opencv_script.py");
const PHOTOS = 50;

export async function command(rig) {
  const folder = emptied(join(CACHE, "command"));
  const [photos, results] = [emptied(join(folder, "photos")), join(folder, "results")];
  for (let number = 0; number < PHOTOS; number++) copyFileSync(rig.photo, join(photos, `${number}.jpg`));
  // Both with their bytecode at hand, as pip leaves it.
  const bytecode = { PYTHONDONTWRITEBYTECODE: "", PYTHONPYCACHEPREFIX: join(folder, "bytecode") };
  const env = { ...process.env, ...bytecode, PYTHONPATH: join(ROOT, "py") };
  const timed = (words, files) => async () => {
    emptied(results);
    const start = performance.now();
    await run(PYTHON, words, "The command failed.", { env, stdio: "pipe" });
    const time = performance.now() - start;
    assert.equal(readdirSync(results).length, files);
    return time;
  };
  const contestants = (source, target, files) => [
    timed(["-m", "tonescope", "equalize", source, "--format", "jpeg", "-o", target], files),
    timed([SCRIPT, source, target], files),
  ];
  const onOne = contestants(rig.photo, join(results, "result.jpg"), 1);
  await interleaved(1, ...onOne);
  const [ours, theirs] = await interleaved(15, ...onOne);
  const [ourFolder, theirFolder] = await interleaved(3, ...contestants(photos, results, PHOTOS));
  rmSync(folder, { recursive: true });
  printBeside("As a whole process", [
    beside("tonescope equalize, 12 MP JPEG to JPEG", ours, "OpenCV", theirs, 1.3),
    beside(`The same on a folder of ${PHOTOS}`, ourFolder, "OpenCV in a process pool", theirFolder, 1.1),
  ]);
}
