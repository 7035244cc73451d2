import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { defineVersion, MigrateError } from "try-migrate";
import { expect, onTestFinished } from "vitest";
import { root } from "./processes.js";

export const same = (old) => old;

export const only = (schema, options) => defineVersion({ version: 1, schema, ...options });

export const next = (from, schema, migrate = same, options = {}) =>
  defineVersion({ version: from.version + 1, from, schema, migrate, ...options });

export function loaded(result) {
  if (!result.ok) throw result.error;
  return result.value;
}

export function refused(result, code) {
  expect(result.error, result.ok ? "it loaded" : result.error.message).toMatchObject({ code });
  expect(result.error).toBeInstanceOf(MigrateError);
  return result.error;
}

export function thrown(action, code) {
  try {
    action();
  } catch (error) {
    return refused({ error }, code);
  }
  return expect.fail(`expected ${code}`);
}

/** The closest version's issues, as `path: message` lines. */
export function issues(result) {
  const { attempts, closest } = refused(result, "no-match");
  return attempts.find(({ version }) => version === closest).issues.map((i) => `${i.path.join(".")}: ${i.message}`);
}

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "try-migrate-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** A folder with these files, in which the built package and its development dependencies are installed. */
export function scratchProject(files = {}) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/try-migrate"));
  for (const name of readdirSync(join(root, "node_modules")).filter((name) => !name.startsWith("."))) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  writeFiles(folder, files);
  return folder;
}
