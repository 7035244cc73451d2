import { isBytes } from "../base/bytes.js";
import { demand, type Path } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { quote } from "../base/text.js";
import { isSame } from "../base/values/differences.js";
import { isPlain } from "../base/values/table.js";
import { type Finding, KINDS } from "./finding.js";

/** Matches every finding that has the fields which it gives. */
export type Allowance = {
  readonly [Key in keyof Finding]?: (Key extends "path" | "nested" ? Readonly<Path> : Finding[Key]) | undefined;
};

export interface TestOptions {
  /** Stored documents to try besides the generated ones. Their values are used in generated documents too. */
  examples?: readonly (string | Uint8Array)[] | undefined;
  /** The findings that are as intended. */
  allow?: readonly Allowance[] | undefined;
  /** A file to commit, which holds what released versions and steps make of a few documents. */
  samples?: string | URL | undefined;
  /** Gives other random documents. */
  seed?: number | undefined;
  /** How many random documents each step gets, besides the systematic ones. By default up to 100, fewer for a large schema. */
  runs?: number | undefined;
  /** Called before each version, those of nested chains included. */
  onProgress?: ((done: number, total: number) => void) | undefined;
}

const FIELDS = ["kind", "version", "path", "document", "message", "older", "nested"] as const;

export function checkOptions(options: TestOptions): void {
  checkOptionNames(options, ["examples", "allow", "samples", "seed", "runs", "onProgress"]);
  const { examples = [], allow = [], samples, seed = 0, runs = 1, onProgress } = options;
  const areDocuments = Array.isArray(examples) && examples.every((text) => typeof text === "string" || isBytes(text));
  demand(areDocuments, "examples must be an array of stored documents, as text or bytes.");
  const isPath = samples instanceof URL || (typeof samples === "string" && samples !== "");
  demand(samples === undefined || isPath, "samples must be the path of a file.");
  demand(Number.isSafeInteger(seed), "seed must be a whole number.");
  demand(Number.isSafeInteger(runs) && runs > 0, "runs must be a whole number from 1 up.");
  demand(onProgress === undefined || typeof onProgress === "function", "onProgress must be a function.");
  demand(Array.isArray(allow) && allow.every(isPlain), `allow must list entries such as ${AN_ENTRY}.`);
  for (const entry of allow as Allowance[]) checkAllowance(entry);
}

const AN_ENTRY = '{ kind: "field-lost", version: 2, path: ["legacy"] }';

function checkAllowance(entry: Allowance): void {
  checkOptionNames(entry, [...FIELDS]);
  const { kind, version = 0, older = 0, path = [], nested = [] } = entry;
  demand(
    FIELDS.some((field) => entry[field] !== undefined),
    `An empty entry of allow would match every finding. Give one such as ${AN_ENTRY}.`,
  );
  demand(kind === undefined || KINDS.includes(kind), `allow has no kind ${quote(kind)}. Use ${KINDS.join(", ")}.`);
  demand([version, older].every(Number.isInteger), "In allow, a version is a whole number.");
  demand([path, nested].every(Array.isArray), 'In allow, a path is an array of keys, such as ["server", "port"].');
}

export function matches(entry: Allowance, finding: Partial<Finding>): boolean {
  return FIELDS.every((field) => entry[field] === undefined || isSame(entry[field], finding[field]));
}
