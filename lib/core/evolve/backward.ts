// Undoes a plan on a stored form of the new version: the mirror image of forward.ts.
import { isSame } from "../../base/values/differences.js";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, isTable, setOwn, type Table } from "../../base/values/table.js";
import type { Node } from "../schema/shape.js";
import { isRequired } from "../schema/traits.js";
import { callSynchronously } from "./functions.js";
import { type Fate, isOpen, type Plan, type Route, type TablePlan, tablesIn } from "./plan.js";
import { defaultOf, mapEach, optionFor, taken, takeOut } from "./tables.js";

/** Whether the step loses nothing that the way back would need. */
export function isReversible(plan: Plan): boolean {
  const isKept = (fate: Fate): boolean => fate.name !== undefined || !!fate.route || isEmptied(fate.inner);
  const fates = tablesIn(plan).flatMap((table) => [...table.fates.values()]);
  return fates.every((fate) => isKept(fate) && (!fate.conversion || fate.conversion.back));
}

/** Whether moves take all that a table can hold, so that removing it removes no data. */
function isEmptied(plan: Plan | undefined): boolean {
  if (plan?.kind !== "table" || isOpen(plan)) return false;
  const fates = Object.keys((plan.before as Node).entries).map((key) => plan.fates.get(key));
  return fates.every((fate) => fate?.route || isEmptied(fate?.inner));
}

export function backward(plan: Plan, form: unknown, inTransit = new Map<Route, unknown>()): unknown {
  if (plan.kind === "each") return mapEach(form, (part) => backward(plan.inner, part));
  if (!isTable(form)) return form;
  if (plan.kind === "table") return backwardTable(plan, form, inTransit);
  const option = optionFor(plan, "after", form);
  return option ? backward(option, form) : form;
}

function backwardTable(plan: TablePlan, given: Table, inTransit: Map<Route, unknown>): Table {
  let table = given;
  for (const route of plan.routes.toReversed()) {
    const stored = valueAt(table, route.change.to);
    inTransit.set(route, stored === undefined && route.inheritsDefault ? defaultOf(route.field) : stored);
    table = takeOut(table, route.change.to, route.holders);
  }
  const oldKeys = new Map([...plan.fates].map(([key, { name }]) => [name, key]));
  const result: Table = {};
  for (const key of Object.keys(table)) {
    if (plan.additions.some((addition) => addition.key === key)) continue;
    if (!oldKeys.has(key) && plan.fates.has(key)) throw taken(key);
    setOwn(result, oldKeys.get(key) ?? key, table[key]);
  }
  for (const [key, fate] of plan.fates) {
    const stored = restored(fate, fate.route ? inTransit.get(fate.route) : getOwn(result, key), inTransit);
    if (stored === undefined) delete result[key];
    else setOwn(result, key, stored);
  }
  return result;
}

/** The old stored form of one field. */
function restored(fate: Fate, stored: unknown, inTransit: Map<Route, unknown>): unknown {
  const { conversion, inner, before, after } = fate;
  if (conversion?.back)
    return stored === undefined ? stored : callSynchronously(conversion.back, conversion.key, stored);
  if (!inner) return stored;
  if (!fate.isSource || isTable(stored)) return backward(inner, stored, inTransit);
  // The table is absent, but keys may have to return to it.
  const table = backward(inner, defaultOf(after) ?? {}, inTransit);
  const isNeeded = (stored === undefined && isRequired(before)) || !isSame(table, defaultOf(before) ?? {});
  return isNeeded ? table : stored;
}
