// Calls the author's functions in `add` and `convert`.

import { demand } from "../../base/error.js";
import { quote } from "../../base/text.js";
import { defusePromise, isObject, setOwn, type Table } from "../../base/values/table.js";
import type { Addition } from "../chain/change.js";
import type { Context, Reading, Version } from "../chain/types.js";
import { copyWithOrigins } from "../load/origins.js";
import { read, withSchema } from "../load/reading.js";
import { passFor, storedBy } from "../load/step.js";
import { supply } from "../schema/wrapper.js";
import type { Run } from "./forward.js";
import { computes } from "./plan.js";
import { taken } from "./tables.js";

/** A run that makes real values, for a step from `from` to `to`. */
export function runOf(from: Version, to: Version, context: Context, isMixed = false): Run {
  return {
    isMixed,
    path: [],
    inTransit: new Map(),
    blocked: new Set(),
    onTaken(key) {
      throw taken(key);
    },
    convert: ({ key, value }, stored) => callSynchronously(value, key, stored),
    add(additions, table, plan) {
      if (!computes(plan)) return addedValues(additions);
      const [version, form] = [withSchema(from, plan.before), copyWithOrigins(table)];
      const old = read(version, form, passFor(version, form, context));
      demand(old, "the old schema accepted this table once and refused it when asked again");
      return computedValues(additions, old, withSchema(to, plan.added), context);
    },
  };
}

/** What a function makes of the old value is a step like any other, and may carry a part of that over. */
export function computedValues(additions: Addition[], old: Reading, added: Version, context: Context): Table {
  const step = (value: unknown, stored: unknown): Table => addedValues(additions, value, stored);
  const namesStored = additions.some(({ value }) => typeof value === "function" && value.length > 1);
  return storedBy(old, added, step, context, namesStored ? "values" : "unary") as Table;
}

/** The stored forms of the additions. `forms` are the value and the stored form of the old table. */
export function addedValues(additions: Addition[], ...forms: unknown[]): Table {
  const values: Table = {};
  for (const { key, value } of additions) {
    const supplied = demandNoPromise(supply(value, ...forms), key);
    if (supplied !== undefined) setOwn(values, key, supplied);
  }
  return values;
}

/** The function gets a copy, which it may change. */
export function callSynchronously(convert: (stored: unknown) => unknown, key: string, stored: unknown): unknown {
  return demandNoPromise(convert(isObject(stored) ? copyWithOrigins(stored) : stored), key);
}

function demandNoPromise(value: unknown, key: string): unknown {
  if (defusePromise(value)) throw new TypeError(`the value of ${quote(key)} is a promise`);
  return value;
}
