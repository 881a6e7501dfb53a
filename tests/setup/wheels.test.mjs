import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { folderSource, obtain, webSource } from "../../web/build/wheels.mjs";

const CONTENT = Buffer.alloc(200_000, "a wheel");
const WHEEL = { file: "a.whl", sha256: createHash("sha256").update(CONTENT).digest("hex") };

const ANSWERS = {
  good: (response) => response.end(CONTENT),
  wrong: (response) => response.end(Buffer.alloc(CONTENT.length)),
  missing: (response) => response.writeHead(404).end(),
  silent: () => {},
  hangingUp: (response) => response.destroy(),
  interrupted(response) {
    response.writeHead(200, { "Content-Length": CONTENT.length });
    response.write(CONTENT.subarray(0, 1000), () => response.destroy());
  },
  stalling: (response) => response.write(CONTENT.subarray(0, 1000)),
};

function folder(context) {
  const path = mkdtempSync(join(tmpdir(), "wheels-"));
  context.after(() => rmSync(path, { recursive: true }));
  return path;
}

async function standIn(context) {
  const asked = [];
  const server = createServer((request, response) => {
    asked.push(request.url.split("/")[1]);
    ANSWERS[asked.at(-1)](response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  context.after(() => server.close().closeAllConnections());
  const source = (name) =>
    webSource(
      `http://127.0.0.1:${server.address().port}/${name}/`,
      ["silent", "stalling"].includes(name) ? 1000 : 30_000,
    );
  return { asked, source, cache: folder(context) };
}

test("a wrong hash is refused, and the message gives the remedy", async (context) => {
  const { source, cache } = await standIn(context);
  await assert.rejects(obtain([WHEEL], [source("wrong")], cache), /a\.whl.*SHA-256.*TONESCOPE_WHEELS/s);
  assert.deepEqual(readdirSync(cache), []);
});

for (const fault of ["missing", "silent", "hangingUp", "wrong"]) {
  test(`a ${fault} source falls through to the next`, async (context) => {
    const { asked, source, cache } = await standIn(context);
    const [path] = await obtain([WHEEL], [source(fault), source("good")], cache);
    assert.deepEqual(readFileSync(path), CONTENT);
    assert.deepEqual(asked, [fault, "good"]);
  });
}

for (const fault of ["interrupted", "stalling"]) {
  test(`a download that is ${fault} is not cached`, async (context) => {
    const { source, cache } = await standIn(context);
    await assert.rejects(obtain([WHEEL], [source(fault)], cache), /Could not get/);
    assert.deepEqual(readdirSync(cache), []);
  });
}

test("the cache is used when it is sound, and replaced when it is not", async (context) => {
  const { asked, source, cache } = await standIn(context);
  writeFileSync(join(cache, WHEEL.file), "damaged");
  await obtain([WHEEL], [source("good")], cache);
  const [path] = await obtain([WHEEL], [source("good")], cache);
  assert.deepEqual(readFileSync(path), CONTENT);
  assert.deepEqual(asked, ["good"]);
});

test("a folder is held to the same hash", async (context) => {
  const [given, cache] = [folder(context), folder(context)];
  writeFileSync(join(given, WHEEL.file), "something else");
  await assert.rejects(obtain([WHEEL], [folderSource(given)], cache), /SHA-256/);
  writeFileSync(join(given, WHEEL.file), CONTENT);
  assert.deepEqual(readFileSync((await obtain([WHEEL], [folderSource(given)], cache))[0]), CONTENT);
});
