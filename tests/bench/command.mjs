// The desktop's command as a whole process, beside a script with OpenCV.

import { join } from "node:path";
import { PYTHON } from "../../web/build/python.mjs";
import { CACHE, emptied, ROOT, run } from "../../web/build/shell.mjs";
import { beside, interleaved, printBeside } from "./rig.mjs";

const SCRIPT = `import sys, cv2
image = cv2.cvtColor(cv2.imread(sys.argv[1]), cv2.COLOR_BGR2YCrCb)
image[..., 0] = cv2.equalizeHist(image[..., 0])
cv2.imwrite(sys.argv[2], cv2.cvtColor(image, cv2.COLOR_YCrCb2BGR))`;

export async function command(rig) {
  const folder = emptied(join(CACHE, "command"));
  // Both with their bytecode at hand, as pip leaves it.
  const bytecode = { PYTHONDONTWRITEBYTECODE: "", PYTHONPYCACHEPREFIX: folder };
  const env = { ...process.env, ...bytecode, PYTHONPATH: join(ROOT, "py") };
  const timed = (words) => async () => {
    const start = performance.now();
    await run(PYTHON, [...words, join(folder, "result.jpg")], "The command failed.", { env, stdio: "pipe" });
    return performance.now() - start;
  };
  const contestants = [timed(["-m", "tonescope", "equalize", rig.photo, "-o"]), timed(["-c", SCRIPT, rig.photo])];
  await interleaved(1, ...contestants);
  const [ours, theirs] = await interleaved(7, ...contestants);
  printBeside("As a whole process", [beside("tonescope equalize, 12 MP JPEG to JPEG", ours, "OpenCV", theirs, 1.3)]);
}
