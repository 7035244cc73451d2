// A write takes the stored form. Given the value of a load instead, it would have every transform applied again.
import type { Issue } from "../../base/error.js";
import { MOST_PROBLEMS } from "../../base/limits.js";
import { quote } from "../../base/text.js";
import { type Difference, differences, isSame } from "../../base/values/differences.js";
import { valueAt } from "../../base/values/paths.js";
import type { Reading } from "../chain/types.js";
import { copyWithOrigins } from "../load/origins.js";
import { defaultContext, newPass, read } from "../load/reading.js";

export const HANDED_BACK =
  'This is the value that a load gave, but a write takes the stored form: load with as: "stored".';

/** The places in which `reading`, of a loaded `value` that was taken as a stored form, is no longer that value. */
export function transformedAgain(value: unknown, reading: Reading): Issue[] {
  // The program may have set a field to a stored form since, or left one to its default.
  const changes = differences(value, reading.value, Infinity).filter(
    ({ before, after }) => typeof before === typeof after,
  );
  if (!changes.length) return [];
  // What only needed tidying, as by `v.trim`, does not change again.
  const again = read(reading.version, copyWithOrigins(reading.value), newPass(defaultContext(), "program"));
  const keepsChanging = ({ path, after }: Difference): boolean => !again || !isSame(valueAt(again.value, path), after);
  return changes
    .filter(keepsChanging)
    .slice(0, MOST_PROBLEMS)
    .map(({ path, before, after }) => ({ path, message: `${quote(before)} would load as ${quote(after)}` }));
}
