// Makes valibot schemas like given ones, with other parts.

import { optional, pipe } from "valibot";
import { quote } from "../../base/text.js";
import { getOwn } from "../../base/values/table.js";
import { type Node, type Part, type Schema, shapeOf } from "../schema/shape.js";
import { hasDefault, isRequired, whenAbsent } from "../schema/traits.js";
import type { Need } from "./edits.js";

export type Entries = Record<string, Schema>;

/** An object schema of the same kind, with other entries. */
export function withEntries(schema: Schema, entries: Entries): Schema {
  const { reference, rest, message } = schema as Node;
  return rest ? reference(entries, rest, message) : reference(entries, message);
}

/** Actions that look at no key of a table. */
const BLIND_ACTIONS = ["readonly", "brand", "flavor"];
/** Checks of the size of a list or a record, which no change inside its items alters. */
const SIZE_CHECKS = [
  ...["min_length", "max_length", "length", "not_length", "non_empty", "empty"],
  ...["min_entries", "max_entries", "entries", "not_entries"],
];

/** The same pipe after another first schema. Throws if an action might depend on the keys that change. */
export function withFirst(schema: Schema, first: Schema, need: Need): Schema {
  const [, ...actions] = (schema as Node).pipe ?? [];
  for (const { kind, type } of actions) {
    const isBlind =
      kind === "metadata" || BLIND_ACTIONS.includes(type) || (SIZE_CHECKS.includes(type) && hasItems(first));
    need(isBlind, `the "${type}" in its pipe may depend on the keys that change. Use defineVersion`);
  }
  return (pipe as unknown as (...parts: Part[]) => Schema)(first, ...actions);
}

function hasItems(schema: Schema): boolean {
  return schema.type === "array" || schema.type === "record";
}

/** The entries with `field` at `path`, in tables that are made where they are missing. `holders` gets those that are not. */
export function withField(
  parent: Schema,
  entries: Entries,
  path: string[],
  field: Schema,
  holders: Schema[],
  need: Need,
): Entries {
  const [key = "", ...rest] = path;
  const existing = getOwn(entries, key) as Schema | undefined;
  if (!rest.length) {
    need(!existing, `the key ${quote(key)} exists already`);
    return { ...entries, [key]: field };
  }
  if (existing) holders.push(existing);

  const holding = (holder: Schema): Schema => {
    const shape = shapeOf(holder);
    if (shape.kind === "pipe") return withFirst(holder, holding(shape.parts[0]), need);
    if (shape.kind === "wrapper" && (holder.type === "optional" || holder.type === "exact_optional")) {
      const table = holding(shape.parts[0]);
      if (isRequired(field)) return table;
      if (hasDefault(holder) || whenAbsent(field) === "skip") return holder.reference(table, (holder as Node).default);
      // The field's default must apply where the table is absent.
      const mayBeEmpty = !Object.values((table as Node).entries).some(isRequired);
      need(mayBeEmpty, `a default cannot move into ${quote(key)}, which is optional but has required keys`);
      return optional(table, {});
    }
    need(shape.kind === "table" && !shape.key, `nothing can move into ${quote(key)}, which is not an object schema`);
    return withEntries(holder, withField(holder, (holder as Node).entries, rest, field, holders, need));
  };
  return { ...entries, [key]: holding(existing ?? optional(withEntries(parent, {}))) };
}
