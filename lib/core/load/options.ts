import { demand } from "../../base/error.js";
import type { Limits } from "../../base/limits.js";

export interface LoadOptions {
  /** When an older version fits too and gives another value: take the `"newest"` (default), or give an `"error"`. */
  onAmbiguous?: "newest" | "error" | undefined;
  limits?: Limits | undefined;
}

/** Throws a `TypeError` for options that no load takes. Every load does this first. */
export function checkLoadOptions(options: LoadOptions | undefined): void {
  const mode = options?.onAmbiguous ?? "newest";
  demand(mode === "newest" || mode === "error", 'onAmbiguous must be "newest" or "error".');
}
