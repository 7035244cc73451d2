// Finds the chain that --chain names.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describeThrown, printable, quote } from "../base/text.js";
import { getOwn, type Table } from "../base/values/table.js";
import { isVersion, versionsOf } from "../core/internal.js";
import { codeOf } from "../file/steps.js";
import type { Version } from "../index.js";
import { UsageError } from "./terminal.js";

/** The chain module is there, but fails to load. It ends the command with status 1. */
export class ChainError extends Error {}

export async function importChain(specifier: string): Promise<Version> {
  // A path may hold a "#" of its own.
  const split = existsSync(specifier) ? null : /^(.+)#([^#/\\]+)$/.exec(specifier);
  const [file, name] = split ? [split[1] as string, split[2]] : [specifier, undefined];
  const shown = printable(file);
  if (!existsSync(file)) throw new UsageError(`There is no chain module ${shown}.`);
  let exports: Table;
  try {
    exports = await importModule(resolve(file));
  } catch (error) {
    throw error instanceof UsageError ? error : new ChainError(`Cannot load ${shown}: ${describeThrown(error)}`);
  }

  // CommonJS exports arrive inside `default`.
  const all: Table = { ...(isVersion(exports.default) ? {} : (exports.default as Table)), ...exports };
  const versions = Object.entries(all).filter((entry): entry is [string, Version] => isVersion(entry[1]));
  const older = new Set(versions.flatMap(([, head]) => versionsOf(head).slice(1)));
  const heads = [...new Set(versions.map(([, version]) => version).filter((version) => !older.has(version)))];
  const chosen =
    name === undefined && !isVersion(all.default) && heads.length === 1 ? heads[0] : getOwn(all, name ?? "default");
  if (isVersion(chosen)) return chosen;
  if (!versions.length) throw new UsageError(`${shown} exports no version. Export the result of defineVersion.`);
  const problem = name === undefined ? "exports several chains" : `exports no version ${quote(name)}`;
  const choices = versions.filter(([, version]) => name !== undefined || heads.includes(version)).map(([key]) => key);
  throw new UsageError(`${shown} ${problem}. Name one as ${shown}#NAME: ${choices.join(", ")}.`);
}

// How Node fails on TypeScript that it cannot strip, or that imports "./x.js" to mean "./x.ts".
const BEYOND_NODE = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_\w+|MODULE_NOT_FOUND)$/;

async function importModule(path: string): Promise<Table> {
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    const isBeyondNode = BEYOND_NODE.test(codeOf(error)) || error instanceof SyntaxError;
    if (!/\.[cm]?tsx?$/.test(path) || !isBeyondNode) throw error;
    const jiti = findJiti(path);
    if (jiti) return jiti.createJiti(path, { interopDefault: false }).import(path);
    throw new UsageError(
      `This Node cannot load the TypeScript module by itself (${describeThrown(error)}). Run: npm install --save-dev jiti`,
    );
  }
}

/** Beside the user's module, or else beside this package. */
function findJiti(path: string): typeof import("jiti") | undefined {
  for (const from of [path, import.meta.url]) {
    try {
      const jiti = createRequire(from)("jiti");
      if (jiti.createJiti) return jiti;
    } catch {}
  }
  return undefined;
}
