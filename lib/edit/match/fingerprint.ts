// Tells equal values: by comparing two, or by a string under which a map finds them.
import { isSameData } from "../../base/values/differences.js";
import { getOwn, isObject, type Table } from "../../base/values/table.js";
import { isContainer } from "../syntax/tree.js";

/** Gives equal values equal strings. Each table and array is looked at once, however often it is asked for. */
export type Fingerprint = (value: unknown) => string;

export function fingerprinter(): Fingerprint {
  const known = new Map<object, string>();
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

/** Whether two values have one fingerprint. It is much quicker than making both. */
export type AreEqual = (old: unknown, fresh: unknown) => boolean;

export function comparer(fingerprint: Fingerprint): AreEqual {
  // Matching goes down into what differs and asks again, which would look at a deep difference once for each level.
  const unequal = new Map<object, object>();
  const haveEqualParts = (old: object, fresh: object): boolean => {
    if (Array.isArray(old) || Array.isArray(fresh)) {
      if (!Array.isArray(old) || !Array.isArray(fresh) || old.length !== fresh.length) return false;
      return old.every((item, index) => areEqual(item, fresh[index]));
    }
    const keys = Object.keys(old);
    if (keys.length !== Object.keys(fresh).length) return false;
    return keys.every((key) => areEqual((old as Table)[key], getOwn(fresh, key)));
  };
  const areEqual: AreEqual = (old, fresh) => {
    if (Object.is(old, fresh)) return true;
    if (!isContainer(old)) return !isContainer(fresh) && fingerprint(old) === fingerprint(fresh);
    if (!isContainer(fresh) || unequal.get(old) === fresh) return false;
    const isEqual = isSameData(old, fresh) || haveEqualParts(old, fresh);
    if (!isEqual) unequal.set(old, fresh);
    return isEqual;
  };
  return areEqual;
}

/** Two dates with offsets are equal if they are one instant. A local date or time is no instant. */
function hasOffset(date: Date): boolean {
  return /Z|[+-]\d\d:/i.test(date.toJSON());
}
