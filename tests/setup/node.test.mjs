import assert from "node:assert/strict";
import { test } from "node:test";
import { checkNode } from "../../web/build/shell.mjs";

test("only the versions of Node that Vite supports are let through", () => {
  for (const version of ["20.19.0", "22.12.0", "23.0.0", "24.1.0"]) checkNode(version);
  for (const version of ["18.20.0", "20.18.3", "21.7.3", "22.0.0", "22.11.0"])
    assert.throws(() => checkNode(version), new RegExp(`this is ${version}`));
});
