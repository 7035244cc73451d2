// Finds the chain that --chain names.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describeThrown, printable, quote } from "../base/text.js";
import type { Table } from "../base/values/table.js";
import { isVersion, versionsOf } from "../core/internal.js";
import { codeOf } from "../file/steps.js";
import type { Version } from "../index.js";
import { UsageError } from "./terminal.js";

/** The chain module is there, but fails to load. It ends the command with status 1. */
export class ChainError extends Error {}

/** `specifier` is `FILE` or `FILE#EXPORT`. */
export async function importChain(specifier: string): Promise<Version> {
  // A path may hold a "#" of its own.
  const split = existsSync(specifier) ? null : /^(.+)#([^#/\\]+)$/.exec(specifier);
  const file = split?.[1] ?? specifier;
  const shown = printable(file);
  if (!existsSync(file)) throw new UsageError(`There is no chain module ${shown}.`);
  let exports: Table;
  try {
    exports = await importModule(resolve(file));
  } catch (error) {
    throw error instanceof UsageError ? error : new ChainError(`Cannot load ${shown}: ${describeThrown(error)}`);
  }
  return chooseChain(versionsIn(exports), split?.[2], shown);
}

/** The exports that are versions, by name. */
function versionsIn(exports: Table): Map<string, Version> {
  // CommonJS exports arrive inside `default`.
  const commonJs = isVersion(exports.default) ? {} : (exports.default as Table);
  const versions = new Map<string, Version>();
  for (const [name, value] of Object.entries({ ...commonJs, ...exports })) {
    if (isVersion(value)) versions.set(name, value);
  }
  return versions;
}

/** The export that was named. With no name: the default export, or else the head of the only chain. */
function chooseChain(versions: Map<string, Version>, name: string | undefined, file: string): Version {
  if (!versions.size) throw new UsageError(`${file} exports no version. Export the result of defineVersion.`);
  const mustChoose = (problem: string, names: string[]): UsageError =>
    new UsageError(`${file} ${problem}. Name one as ${file}#NAME: ${names.join(", ")}.`);

  const chosen = versions.get(name ?? "default");
  if (chosen) return chosen;
  if (name !== undefined) throw mustChoose(`exports no version ${quote(name)}`, [...versions.keys()]);

  const older = new Set([...versions.values()].flatMap((version) => versionsOf(version).slice(1)));
  const heads = [...versions].filter(([, version]) => !older.has(version));
  const [only, another] = new Set(heads.map(([, version]) => version));
  if (only && !another) return only;
  const names = heads.map(([name]) => name);
  throw mustChoose("exports several chains", names);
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
    } catch {
      // It is not installed there.
    }
  }
  return undefined;
}
