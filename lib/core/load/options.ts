import { demand } from "../../base/error.js";
import type { Limits } from "../../base/limits.js";
import { checkNearMisses } from "../../base/options.js";
import { quote } from "../../base/text.js";
import type { Infer, InferStored, Version } from "../chain/types.js";

/** The two forms of data: the `"value"` that a schema gives, and the `"stored"` form that it takes. */
export type Form = "value" | "stored";

/** The data of a version in one of its forms. */
export type InferAs<V extends Version, As extends Form> = As extends "stored" ? InferStored<V> : Infer<V>;

export interface LoadOptions<As extends Form = "value"> {
  /** With `"stored"`, the result's `value` is the stored form, which writes take. */
  as?: As | undefined;
  /** The document's version, if that is known from elsewhere. No other is tried. */
  version?: number | undefined;
  /** When an older version fits too and gives another value: take the `"newest"` (default), or give an `"error"`. */
  onAmbiguous?: "newest" | "error" | undefined;
  limits?: Limits | undefined;
}

/** Throws a `TypeError` for options that no load takes. Every load does this first. */
export function checkLoadOptions(options: LoadOptions<Form> | undefined): void {
  if (!options) return;
  checkNearMisses(options, ["as", "version", "onAmbiguous", "limits"]);
  checkNearMisses(options.limits ?? {}, ["maxBytes", "maxDepth"]);
  const { as = "value", version = 0, onAmbiguous } = options;
  demand(["newest", "error"].includes(onAmbiguous ?? "newest"), 'onAmbiguous must be "newest" or "error".');
  demand(as === "value" || as === "stored", 'as must be "value" or "stored".');
  if (typeof version !== "number") throw new TypeError(`version must be a number, not ${quote(version)}.`);
}
