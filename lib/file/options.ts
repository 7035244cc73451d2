// The options of the file functions, and their checks.
import { demand } from "../base/error.js";
import { checkNearMisses } from "../base/options.js";
import { checkLoadOptions } from "../core/internal.js";
import type { TableOption } from "../edit/table.js";
import type { Form, LoadOptions, WriteOptions } from "../index.js";
import type { LockOptions } from "./lock/lock.js";
import type { ReplaceOptions } from "./replace.js";

export interface FileOptions<As extends Form = "value"> extends LoadOptions<As>, TableOption {
  /** The file is an envelope with this id. */
  id?: number | undefined;
}

export interface MigrateFileOptions<As extends Form = "value"> extends FileOptions<As>, LockOptions, ReplaceOptions {
  /** Keep the old bytes in `<file>.v<N>.bak`. `true` by default. */
  backup?: boolean | undefined;
}

export interface UpdateFileOptions<Stored = unknown, As extends Form = "value"> extends MigrateFileOptions<As> {
  /** The stored form to start from when the file or the table is absent, or the file is blank and does not load. */
  initial?: Stored | undefined;
}

export type SaveFileOptions = Omit<MigrateFileOptions, "as" | "version" | "onAmbiguous"> & WriteOptions;

/** The options inside the library. */
export interface ContentOptions extends MigrateFileOptions<Form> {
  /** Keys of the table that the chain does not see. An edit keeps them. */
  aside?: string[] | undefined;
}

const OF_LOADS = ["table", "id", "as", "version", "onAmbiguous", "limits"];
const OF_WRITES = ["backup", "lockTimeout", "whenMounted"];
export const UPDATE_OPTIONS = [...OF_LOADS, ...OF_WRITES, "initial"];

// A program may keep other things in its options, so only a name that is nearly one of ours is refused. That happens
// before the file is touched: a misspelt `table` would have the whole file replaced.

export function checkLoadFileOptions(options: FileOptions<Form>): void {
  checkNearMisses(options, OF_LOADS);
  checkLoadOptions(options);
}

export function checkMigrateOptions(options: MigrateFileOptions<Form>): void {
  checkLoadFileOptions(options);
  checkWriteOptions(options);
}

export function checkSaveOptions(options: SaveFileOptions): void {
  checkNearMisses(options, ["table", "id", "limits", "to"]);
  checkWriteOptions(options);
}

function checkWriteOptions(options: ReplaceOptions): void {
  checkNearMisses(options, OF_WRITES);
  const { whenMounted = "error" } = options;
  demand(whenMounted === "error" || whenMounted === "overwrite", 'whenMounted must be "error" or "overwrite".');
}
