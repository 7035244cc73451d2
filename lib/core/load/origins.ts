// Inside a program, a nested value has no marker. This remembers which chain and version it belongs to.
import { copyAll } from "../../base/values/copy.js";
import { isObject } from "../../base/values/table.js";
import type { Version } from "../chain/types.js";

const origins = /* @__PURE__ */ new WeakMap<object, Version>();

/** The version of a nested chain that an object is the value or the stored form of. */
export function originOf(form: unknown): Version | undefined {
  return origins.get(form as object);
}

export function noteOrigin(form: unknown, origin: Version | undefined): unknown {
  if (origin && isObject(form)) origins.set(form, origin);
  return form;
}

export function copyWithOrigins(form: unknown, copies = new Map<unknown, unknown>()): unknown {
  const copy = copyAll(form, copies);
  for (const [original, part] of copies) noteOrigin(part, originOf(original));
  return copy;
}
