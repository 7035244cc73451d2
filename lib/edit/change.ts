import { demand } from "../error.js";
import type { Limits } from "../limits.js";
import type { Reading } from "../load/reading.js";
import { defusePromise } from "../values/table.js";
import type { Version } from "../version.js";
import { accept } from "../write/serialize.js";

/** Checks what the author's `change` made of `stored`: what it returned or, failing that, `stored` itself. */
export function changedReading(
  head: Version,
  stored: unknown,
  returned: unknown,
  options?: { limits?: Limits | undefined },
): Reading {
  demand(!defusePromise(returned), "change returned a promise, but here it must be synchronous.");
  return accept(head, returned === undefined ? stored : returned, { limits: options?.limits });
}
