// Any value as JSON data, for comparing and for the samples file. What JSON lacks becomes a table with one key that
// starts with "$". So that no data looks like that, a key of the data that starts with "$" gets one more.
import { isBytes } from "../base/bytes.js";
import { isObject, isPlain } from "../base/values/table.js";

export type Portable = null | boolean | number | string | Portable[] | { [key: string]: Portable };

/** `standIn` may give what to put in the place of an object. */
export function portable(root: unknown, standIn?: (value: object) => Portable | undefined): Portable {
  const around = new Set<object>();
  const visit = (value: unknown): Portable => {
    if (!isObject(value)) return scalar(value);
    if (around.has(value)) return { $circular: true };
    around.add(value);
    const made = standIn?.(value) ?? object(value, visit);
    around.delete(value);
    return made;
  };
  return visit(root);
}

function scalar(value: unknown): Portable {
  switch (typeof value) {
    case "number":
      if (Object.is(value, -0)) return { $number: "-0" };
      // A formatter, or another JSON parser, may change any other.
      return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : { $number: String(value) };
    case "bigint":
      return { $bigint: String(value) };
    case "undefined":
    case "function":
    case "symbol":
      return { [`$${typeof value}`]: true };
    default:
      return value as Portable;
  }
}

function object(value: object, visit: (part: unknown) => Portable): Portable {
  if (Array.isArray(value)) return Array.from(value, visit);
  if (isPlain(value)) return table(value, visit);
  if (isBytes(value)) return { $bytes: Buffer.from(value).toString("base64") };
  switch (Object.prototype.toString.call(value)) {
    case "[object Date]":
      // A TOML date spells itself as it was written, so a local one stays local.
      return { $date: (value as Date).toJSON() };
    case "[object Map]":
      return { $map: Array.from(value as Map<unknown, unknown>, visit) };
    case "[object Set]":
      return { $set: Array.from(value as Set<unknown>, visit) };
    default:
      return { $instance: shownBy(value, visit) };
  }
}

function table(value: object, visit: (part: unknown) => Portable): Portable {
  const present = Object.entries(value).filter(([, part]) => part !== undefined);
  return Object.fromEntries(present.map(([key, part]) => [key.startsWith("$") ? `$${key}` : key, visit(part)]));
}

/** What an instance shows of itself. The name of its class is left out, because renaming that changes no data. */
function shownBy(instance: { toJSON?: () => unknown }, visit: (part: unknown) => Portable): Portable {
  if (typeof instance.toJSON === "function") return visit(instance.toJSON());
  const hasText = typeof instance.toString === "function" && !Object.keys(instance).length;
  return hasText ? String(instance) : table(instance, visit);
}
