// Applies a plan to a stored form. The tables that change are made anew, and all else is shared with the old form.
import type { Path } from "../../base/error.js";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, isTable, setOwn, type Table } from "../../base/values/table.js";
import type { Addition, Conversion } from "../chain/change.js";
import { fieldsAt } from "../schema/layers.js";
import type { Fate, Plan, Route, TablePlan } from "./plan.js";
import { asPlain, defaultOf, mapEach, optionFor, putAt } from "./tables.js";

/** One application of a plan. */
export interface Run {
  /** People may have written new keys already. Those count, where otherwise they would be in the way. */
  isMixed: boolean;
  /** The old path of the place in hand. After a throw, it tells where that was. */
  path: Path;
  /** The values that have left their tables and are yet to arrive. */
  inTransit: Map<Route, unknown>;
  /** The moves whose new place is filled already. */
  blocked: Set<Route>;
  convert(conversion: Conversion, stored: unknown): unknown;
  /** The stored forms of these additions, for one old table. */
  add(additions: Addition[], table: Table, plan: TablePlan): Table;
  /** In place of `add` for the document itself, whose old value the caller has. */
  addAtTop?(additions: Addition[]): Table;
  /** Hears of a key of an open table that has a new name's place. Unless it throws, that key is dropped. */
  onTaken(key: string): void;
  /** Hears of each key that goes, comes, moves or is converted, by its paths from the table of `plan`. */
  onChange?(plan: TablePlan, from?: readonly string[], to?: readonly string[], isConverted?: boolean): void;
}

export function forward(plan: Plan, form: unknown, run: Run): unknown {
  if (plan.kind === "each") return mapEach(form, (part, key) => forwardAt(key, plan.inner, part, run));
  if (!isTable(form)) return form;
  if (plan.kind === "table") return forwardTable(plan, asPlain(form, plan.before), run);
  const option = optionFor(plan, "before", form);
  return option ? forward(option, form, run) : form;
}

function forwardAt(key: string | number, plan: Plan, part: unknown, run: Run): unknown {
  run.path.push(key);
  const form = forward(plan, part, run);
  run.path.pop();
  return form;
}

function forwardTable(plan: TablePlan, table: Table, run: Run): Table {
  for (const route of plan.routes) {
    if (run.isMixed && isNewKey(plan, table, route.change.to)) run.blocked.add(route);
    else run.blocked.delete(route);
  }
  let result: Table = {};
  for (const key of Object.keys(table)) {
    const fate = plan.fates.get(key);
    if (fate && !isOutvoted(fate, plan, table, run)) follow(key, fate, table[key], result, plan, run);
    else if (!plan.newNames.has(key) || (run.isMixed && !fate && table[key] !== undefined))
      setOwn(result, key, table[key]);
    else if (table[key] !== undefined) run.onTaken(key);
  }
  for (const [key, fate] of plan.fates) if (fate.isSource) moveOutOfDefault(key, fate, table, run);

  // A new name is taken even if the optional key that moves there is absent.
  for (const { change, holders } of run.isMixed ? [] : plan.routes) {
    const firstNew = change.to.slice(0, holders.length + 1);
    if (valueAt(result, firstNew) !== undefined) run.onTaken(firstNew.at(-1) as string);
  }
  if (plan.additions.length) {
    const missing = plan.additions.filter(({ key }) => getOwn(result, key) === undefined);
    const added = run.addAtTop && !plan.way.length ? run.addAtTop(missing) : run.add(missing, table, plan);
    for (const key of Object.keys(added)) setOwn(result, key, added[key]);
    for (const { key } of missing) run.onChange?.(plan, undefined, [key]);
  }
  for (const route of plan.routes) {
    const value = run.inTransit.get(route);
    run.inTransit.delete(route);
    if (value === undefined) continue;
    result = putAt(result, route.change.to, value, route.holders);
    run.onChange?.(plan, route.change.from, route.change.to, !!route.fate.conversion);
  }
  return result;
}

/** Whether a table has a key that its old schema does not name. */
function isNewKey(plan: TablePlan, table: Table, path: readonly string[]): boolean {
  return valueAt(table, path) !== undefined && !fieldsAt(plan.before, table, path, true).length;
}

/** Where a table has both names of one field, the new one counts, and the old one stays as an unknown key. */
function isOutvoted({ name, route }: Fate, plan: TablePlan, table: Table, run: Run): boolean {
  if (!run.isMixed) return false;
  return route ? run.blocked.has(route) : name !== undefined && isNewKey(plan, table, [name]);
}

function follow(key: string, fate: Fate, stored: unknown, result: Table, plan: TablePlan, run: Run): void {
  const { name, route, conversion, inner } = fate;
  let value = inner ? forwardAt(key, inner, stored, run) : stored;
  if (conversion && value !== undefined) {
    run.path.push(key);
    value = run.convert(conversion, value);
    run.path.pop();
    if (value === undefined) return;
  }
  if (route) run.inTransit.set(route, value);
  else if (name !== undefined) setOwn(result, name, value);
  if (!route && (name !== key || conversion))
    run.onChange?.(plan, [key], name === undefined ? undefined : [name], !!conversion);
}

/** A table that was left to its default still gives up the keys that move, unless their own defaults now do that. */
function moveOutOfDefault(key: string, { before, inner }: Fate, table: Table, run: Run): void {
  const stored = getOwn(table, key);
  if (isTable(stored) || inner?.kind !== "table") return;
  forwardAt(key, inner, defaultOf(before, stored), run);
  for (const { route } of inner.fates.values()) if (route?.inheritsDefault) run.inTransit.delete(route);
}
