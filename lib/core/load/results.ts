// Remembers the values that loads have given. One that comes back to a write was probably meant as its stored form.
import { isObject } from "../../base/values/table.js";
import type { Reading, Version } from "../chain/types.js";

const given = /* @__PURE__ */ new WeakMap<object, Version>();

/** A reading's value, on its way to the program. */
export function handOut({ version, value }: Pick<Reading, "version" | "value">): unknown {
  if (version["~compiled"].transforms && isObject(value)) given.set(value, version);
  return value;
}

/** The version that a load gave this very object as, if its schema has transforms. */
export function loadedAs(value: unknown): Version | undefined {
  return given.get(value as object);
}
