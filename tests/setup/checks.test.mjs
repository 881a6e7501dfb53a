import assert from "node:assert/strict";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { runChecks } from "../../web/build/checks.mjs";

test("the first check that fails is named, ends the one beside it, and starts no other", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "checks-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const marking = (name, delay) => [
    name,
    [process.execPath, "-e", `setTimeout(() => fs.writeFileSync(process.argv[1], ""), ${delay})`, join(folder, name)],
  ];
  const broken = ["broken", [process.execPath, "-e", "process.exit(1)"]];
  const checks = [marking("long", 60_000), marking("earlier", 0), broken, marking("later", 0)];
  await assert.rejects(runChecks(checks, process.env), /The check "broken" failed/);
  assert.deepEqual(
    ["long", "earlier", "later"].filter((name) => existsSync(join(folder, name))),
    ["earlier"],
  );
});
