#!/usr/bin/env node
import { main } from "./main.js";
import { tellError } from "./terminal.js";

process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early.
  if (error.code === "EPIPE") return;
  tellError(`Cannot write the output: ${error.message}`);
  process.exit(1);
});
process.exitCode = await main(process.argv.slice(2));
