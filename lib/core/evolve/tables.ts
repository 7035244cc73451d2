// Puts a value into a stored form, takes one out, and tells a variant's option. No given table is changed.

import { is } from "valibot";
import { quote } from "../../base/text.js";
import { getOwn, isPlain, isTable, type Table, without } from "../../base/values/table.js";
import { readPartAs } from "../load/within.js";
import { type Node, type Schema, shapeOf } from "../schema/shape.js";
import { hasDefault, isRequired } from "../schema/traits.js";
import { supply } from "../schema/wrapper.js";
import type { Plan, Side, VariantPlan } from "./plan.js";

export function taken(key: string): TypeError {
  return new TypeError(`the key ${quote(key)} exists already.`);
}

/** The default that a schema takes for an absent value, or for a `null`. */
export function defaultOf(schema: Schema | undefined, empty?: unknown): unknown {
  const shape = schema && shapeOf(schema);
  if (shape?.kind === "pipe") return defaultOf(shape.parts[0], empty);
  if (shape?.kind !== "wrapper") return undefined;
  return empty === undefined || shape.passes.includes(empty)
    ? supply((schema as Node).default)
    : defaultOf(shape.parts[0], empty);
}

/** A table that is absent on the way starts from its default in `holders`. Nothing is overwritten. */
export function putAt(
  table: Table,
  [key = "", ...rest]: readonly string[],
  value: unknown,
  holders: Schema[] = [],
): Table {
  const present = getOwn(table, key);
  if (present !== undefined && !(rest.length && isTable(present))) throw taken(key);
  if (!rest.length) return { ...table, [key]: value };
  return { ...table, [key]: putAt((present ?? defaultOf(holders[0]) ?? {}) as Table, rest, value, holders.slice(1)) };
}

/** A table that this leaves empty goes too, if by `holders` it did not exist, or could simply be absent. */
export function takeOut(
  table: Table,
  [key = "", ...rest]: readonly string[],
  [holder, ...deeper]: Schema[] = [],
): Table {
  if (!rest.length) return without(table, key);
  const inner = getOwn(table, key);
  if (!isTable(inner)) return table;
  const left = takeOut(inner, rest, deeper);
  const mayGo = !holder || !(isRequired(holder) || hasDefault(holder));
  return mayGo && !Object.keys(left).length ? without(table, key) : { ...table, [key]: left };
}

/** A step may have returned an instance, whose getters count where the schema names them. */
export function asPlain(table: Table, schema: Schema): Table {
  if (isPlain(table)) return table;
  const named = Object.keys((schema as Node).entries).filter((key) => key in table && !(key in {}));
  return { ...(table as Table), ...Object.fromEntries(named.map((key) => [key, table[key]])) };
}

/** The plan for the option that a table is, by the schemas of one side. Mostly its tag tells. */
export function optionFor({ tag, options }: VariantPlan, side: Side, table: Table): Plan | undefined {
  const tagged = options.filter((option) => {
    const field = getOwn((option[side] as Node).entries, tag[side]) as Schema | undefined;
    return !field || is(field, getOwn(table, tag[side]));
  });
  if (tagged.length < 2) return tagged[0]?.plan;
  const fitting = (strict: boolean): Plan | undefined =>
    tagged.find((option) => readPartAs(option[side], table, strict))?.plan;
  return fitting(true) ?? fitting(false);
}

/** A list or a record with each of its values mapped. */
export function mapEach(form: unknown, map: (part: unknown, key: string | number) => unknown): unknown {
  if (Array.isArray(form)) return form.map(map);
  return isTable(form) ? Object.fromEntries(Object.entries(form).map(([key, part]) => [key, map(part, key)])) : form;
}
