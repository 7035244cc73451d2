import { isObject, type Table } from "../../base/values/table.js";
import { isContainer } from "../syntax/tree.js";

/** Gives equal values equal strings. Each table and array is looked at once, however often it is asked for. */
export type Fingerprint = (value: unknown) => string;

/** The object `unique` equals nothing but itself. */
export function fingerprinter(unique: unknown): Fingerprint {
  const known = new Map([[unique, "unique"]]);
  // A table or array is known as `#7`, so that the description of what holds it does not grow with its depth.
  const shortNames = new Map<string, string>();

  const describe = (value: object): string => {
    if (!isContainer(value)) return `instance${known.size}`;
    if (Array.isArray(value)) return `[${Array.from(value, fingerprint)}`;
    const keys = Object.keys(value).sort();
    return `{${keys.map((key) => fingerprint(key) + fingerprint((value as Table)[key]))}`;
  };

  const fingerprint: Fingerprint = (value) => {
    if (typeof value === "string") return `"${value.length}"${value}`;
    if (value instanceof Date) return `@${hasOffset(value) ? value.getTime() : value.toJSON()}`;
    if (!isObject(value)) return Object.is(value, -0) ? "-0" : String(value);
    let name = known.get(value);
    if (name) return name;
    const description = describe(value);
    name = shortNames.get(description) ?? `#${shortNames.size}`;
    shortNames.set(description, name);
    known.set(value, name);
    return name;
  };
  return fingerprint;
}

/** Two dates with offsets are equal if they are one instant. A local date or time is no instant. */
function hasOffset(date: Date): boolean {
  return /Z|[+-]\d\d:/i.test(date.toJSON());
}
