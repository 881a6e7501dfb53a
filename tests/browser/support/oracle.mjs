import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { PYTHON } from "../../../web/build/python.mjs";

const fromJson = (_, part) => (typeof part?.$bytes === "string" ? Buffer.from(part.$bytes, "base64") : part);

/** `py(code, variables)` gives the value of the code's last line. Buffers are bytes. */
export function startOracle() {
  const child = spawn(PYTHON, ["-X", "utf8", fileURLToPath(new URL("oracle.py", import.meta.url))], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function py(code, variables = {}) {
    const indent = /^\n( *)/.exec(code)?.[1] ?? "";
    const given = Object.entries(variables).map(([name, value]) => [
      name,
      Buffer.isBuffer(value) ? { $bytes: value.toString("base64") } : value,
    ]);
    child.stdin.write(`${JSON.stringify([code.replaceAll(`\n${indent}`, "\n"), Object.fromEntries(given)])}\n`);
    const { value, error } = JSON.parse((await answers.next()).value, fromJson);
    if (error) throw new Error(error);
    return value;
  }
  return Object.assign(py, { close: () => child.stdin.end() });
}
