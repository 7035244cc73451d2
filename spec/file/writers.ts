import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { loadFileSync } from "try-migrate/file";
import * as v from "valibot";
import { onTestFinished } from "vitest";
import { loaded, only, scratchFolder } from "../support/helpers.js";
import { root, scriptArgs } from "../support/processes.js";

export const Counter = only(v.object({ n: v.number() }));
export const increment = ({ n }) => ({ n: n + 1 });
export const SETUP = `
  const Counter = core.defineVersion({ version: 1, schema: v.object({ n: v.number() }) });
  const increment = ({ n }) => ({ n: n + 1 });
  const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  const report = (result) => fs.writeSync(1, result.ok ? "ok" : result.error.message);
`;
/** Says that it has the lock, then keeps it for so long without letting its event loop turn. */
export const holding = (milliseconds) => `report(file.updateFileSync(Counter, path, ({ n }) => {
  fs.writeSync(1, "held ");
  block(${milliseconds});
  return { n: n + 100 };
}));`;

export function counterFile(name = "a.toml") {
  const folder = scratchFolder();
  const path = join(folder, name);
  fs.writeFileSync(path, "n = 0\n");
  const state = () => [loaded(loadFileSync(Counter, path)).n, ...fs.readdirSync(folder).sort()];
  return { folder, path, lock: join(folder, `.${name}.try-migrate.lock`), state };
}

/** A writer in another process. `launcher` is a command to run it with. */
export function start(script, path, launcher = []) {
  const [command, ...args] = [...launcher, process.execPath, ...scriptArgs(SETUP + script, path)];
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  return { child, ready: once(child.stdout, "data"), output: once(child, "close").then(() => output) };
}

export async function until(condition) {
  while (!condition()) await setTimeout(5);
}
