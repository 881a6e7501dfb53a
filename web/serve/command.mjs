#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { serveCommand } from "./server.mjs";

await serveCommand(fileURLToPath(new URL("../../dist", import.meta.url)), process.argv.slice(2));
