// Child processes import the built package, which finds itself by name from the project's root.
import { type SpawnSyncOptions, type SpawnSyncReturns, spawn, spawnSync } from "node:child_process";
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

export const scriptArgs = (script: string, path = ""): string[] => [
  "--input-type=module",
  "-e",
  PRELUDE + script,
  path,
];

export const startScript = (script: string, path?: string) =>
  spawn(process.execPath, scriptArgs(script, path), { cwd: root, stdio: ["ignore", "pipe", "inherit"] });

type Options = Omit<SpawnSyncOptions, "encoding">;

export function run(command: string, args: string[], options?: Options): SpawnSyncReturns<string> {
  return spawnSync(command, args, { cwd: root, encoding: "utf8", maxBuffer: 2 ** 28, ...options });
}

/** The output of a command that must succeed. */
export function outputOf(command: string, args: string[], options?: Options): string {
  const { status, stdout, stderr, error } = run(command, args, options);
  if (status !== 0) throw new Error(`${command} failed (${error ?? status}):\n${stdout}${stderr}`);
  return stdout;
}

export const runScript = (script: string, path?: string): string =>
  outputOf(process.execPath, scriptArgs(script, path));
