// Child processes import the built package, which finds itself by name from the project's root.
import { spawn, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const PRELUDE = `
  import fs from "node:fs";
  import * as v from "valibot";
  import * as core from "try-migrate";
  import * as file from "try-migrate/file";
  import * as buildpack from "try-migrate/buildpack";
  const [path] = process.argv.slice(1);
  // Permissions do not bind root.
  const dropRoot = () => process.getuid() === 0 && process.setuid(65534);
`;

export const scriptArgs = (script, path = "") => ["--input-type=module", "-e", PRELUDE + script, path];

export const startScript = (script, path) =>
  spawn(process.execPath, scriptArgs(script, path), { cwd: root, stdio: ["ignore", "pipe", "inherit"] });

export function run(command, args, options) {
  return spawnSync(command, args, { cwd: root, encoding: "utf8", maxBuffer: 2 ** 28, ...options });
}

/** The output of a command that must succeed. */
export function outputOf(command, args, options) {
  const { status, stdout, stderr, error } = run(command, args, options);
  if (status !== 0) throw new Error(`${command} failed (${error ?? status}):\n${stdout}${stderr}`);
  return stdout;
}

export const runScript = (script, path) => outputOf(process.execPath, scriptArgs(script, path));
