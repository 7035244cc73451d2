import { isBytes } from "../../base/bytes.js";
import { failure } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import { checkNearMisses } from "../../base/options.js";
import { identify, load, type Source, versionsOf } from "../../core/internal.js";
import type { LoadOptions, Version } from "../../index.js";
import { keysOfTable, type TableOption, tableSource } from "../table.js";
import { type Diagnostic, errorsOf, warningsOf } from "./diagnostics.js";

export interface DiagnoseOptions extends Omit<LoadOptions, "as">, TableOption {}

/**
 * The errors of a document that does not load, or the warnings of an old one, in the order of the text. A current
 * document gives none. No input makes it throw.
 */
export function diagnose(head: Version, input: string | Uint8Array, options: DiagnoseOptions = {}): Diagnostic[] {
  checkNearMisses(options, ["table"]);
  const table = keysOfTable(options);
  const bounds = boundsOf(options.limits);
  // Steps may change the document that they are given, and a binary format may hand them views of its input.
  const freshSource = (): Source => tableSource(isBytes(input) ? new Uint8Array(input) : input, { table, bounds });
  const source = freshSource();
  try {
    const identified = identify(head, source, options);
    if (identified && mustAwait(head, identified.stored)) return warningsOf(head, source, identified, undefined);
    // If no version fits, no step runs, and the load only says why.
    const { newest, migrated } = load(head, identified ? freshSource() : source, options);
    return identified && migrated ? warningsOf(head, source, identified, newest) : [];
  } catch (caught) {
    return errorsOf(failure(caught).error, head, source);
  }
}

/** A step that awaits cannot run here, which is no fault of the document. */
function mustAwait(head: Version, stored: Version): boolean {
  return versionsOf(head).some(({ version, migrateAsync }) => migrateAsync && version > stored.version);
}
