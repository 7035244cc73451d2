import { isBytes, toBytes } from "../base/bytes.js";
import { demand, failure } from "../base/error.js";
import { boundsOf } from "../base/limits.js";
import { checkOptionNames } from "../base/options.js";
import type { Unwidened } from "../base/types.js";
import { load } from "../core/internal.js";
import type { InferStored, LoadOptions, Version } from "../index.js";
import { changedReading, formToChange } from "./change.js";
import { edited } from "./document.js";
import { keysOfTable, type TableOption, tableSource } from "./table.js";

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement must fit
type Change<Stored, Result = Stored> = (stored: Stored) => Result | void;

export interface RewriteOptions<Stored = unknown> extends Omit<LoadOptions, "as">, TableOption {
  /** Gets the newest version's stored form, and returns the new one or changes it in place. */
  change?: Change<Stored> | undefined;
}

/** Migrates and changes a document, and keeps every byte that need not change. Throws `MigrateError`. */
export function rewrite<V extends Version, Input extends string | Uint8Array>(
  head: V,
  input: Input,
  options?: RewriteOptions<InferStored<V>> & { change?: Change<InferStored<V>, Unwidened> | undefined },
): Input extends string ? string : Uint8Array;
export function rewrite(head: Version, input: string | Uint8Array, options: RewriteOptions = {}): string | Uint8Array {
  checkOptionNames(options, ["change", "table", "version", "limits", "onAmbiguous"]);
  const { change, limits } = options;
  demand(change === undefined || typeof change === "function", "change must be a function.");
  const bounds = boundsOf(limits);
  const path = keysOfTable(options);
  // A binary format may hand views of its input to the author's code.
  const source = tableSource(isBytes(input) ? new Uint8Array(input) : input, { table: path, bounds });
  const { stored, newest, migrated } = refusing(() => load(head, source, options));
  if (!migrated && !change) return input;

  let reading = newest;
  if (change) {
    const form = formToChange(newest);
    reading = changedReading(head, form, change(form), { limits });
  }
  const output = refusing(() => edited(reading, { input, stored, path }, bounds));
  if (typeof input !== "string") return toBytes(output);
  demand(typeof output === "string", `Version ${head.version} is stored as bytes, so give rewrite bytes.`);
  return output;
}

/** Runs an action, and turns an overflow of the call stack into a `limit` error. */
function refusing<T>(action: () => T): T {
  try {
    return action();
  } catch (caught) {
    throw failure(caught).error;
  }
}
