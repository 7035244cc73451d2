import type { Path } from "../base/error.js";
import type { Document } from "./stage.js";
import type { Specimen } from "./trial.js";

export const KINDS = [
  "step-fails",
  "field-lost",
  "transformed-twice",
  "unwritable",
  "downgrade-fails",
  "ambiguous",
  "untested",
  "changed",
] as const;

export type FindingKind = (typeof KINDS)[number];

export interface Finding {
  kind: FindingKind;
  /** The version whose definition needs the fix. */
  version: number;
  /** The field. `0` stands for every item of a list, and `"*"` for every key of a record. */
  path?: Path;
  /** The smallest document that shows it. */
  document?: Document;
  /** What happened, and on a line of its own the likely fix. */
  message: string;
  /** Of an ambiguous pair, the version that `version` can be mistaken for. */
  older?: number;
  /** Where a nested chain stands, if the finding is about one. All the other fields are then that chain's. */
  nested?: Path;
}

export function messageOf(what: string, fix: string): string {
  return `${what}\nFix: ${fix}`;
}

/** A finding whose document has yet to be made small. */
export interface Suspect extends Pick<Finding, "kind" | "version" | "path"> {
  specimen: Specimen;
  /** The message for a stored form of the specimen's version, if that shows the fault too. */
  explain(stored: unknown): Promise<string | undefined>;
}
