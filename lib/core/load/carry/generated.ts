// What a default function made, such as the time, may agree with its next call only by chance. So it is stored.
import type { Path } from "../../../base/error.js";
import { isSame } from "../../../base/values/differences.js";
import { valueAt } from "../../../base/values/paths.js";
import { setOwn, type Table } from "../../../base/values/table.js";
import type { Node, Schema } from "../../schema/shape.js";
import { copyWithOrigins } from "../origins.js";
import type { History, Past } from "./types.js";

/** A key that the value has, and the stored `table` lacks. */
export interface Absent extends Past {
  table: Table;
  key: string | number;
  path: Path;
}

/** Puts each generated default into its stored table, if it reads as the same from there. */
export function storeGenerated(absent: Absent[], { whole, valuesOf }: History): void {
  const generated = absent.filter(({ fields, value }) => {
    const makesIt = (field: Schema): boolean =>
      typeof (field as Node).default === "function" && isSame(valuesOf([field], value), [value]);
    return value !== undefined && fields.some(makesIt);
  });
  for (const { table, key, value } of generated) setOwn(table, key, copyWithOrigins(value));
  // A transform of a table around it may have had a hand in the value.
  const [again] = generated.length ? valuesOf(whole.fields, whole.stored) : [];
  for (const { table, key, path, value } of generated) if (!isSame(valueAt(again, path), value)) delete table[key];
}
