// Makes values from a plan. Each function gives `undefined`, or nothing, where a plan has no value.
import { setOwn, type Table } from "../../base/values/table.js";
import type { ListPlan, Plan, TablePlan } from "./plan.js";

export type Container = TablePlan | ListPlan;

/** An ordinary value with every optional part. Each `turn` gives the leaves other values, as far as they have any. */
export function fullest(plan: Plan, turn = 0): unknown {
  if (plan.kind === "leaf") return plan.values[turn % plan.values.length];
  if (plan.kind === "choice") {
    const values = plan.options.map((option) => fullest(option, turn)).filter(isThere);
    return values[turn % values.length];
  }
  return firstThere(plan.sizes, (size) => assemble(plan, size, (part, index) => fullest(part, turn + index)));
}

/** An ordinary value with no optional part. */
export function simplest(plan: Plan, turn = 0): unknown {
  if (plan.kind === "leaf") return fullest(plan, turn);
  if (plan.kind === "choice") return firstThere(plan.options, (option) => simplest(option, turn));
  return assemble(plan, Math.min(...plan.sizes), (part, index) =>
    part.isOptional ? undefined : simplest(part, turn + index),
  );
}

/** A few values that between them have every part and lack it, take every option, and reach every edge. */
export function tourOf(plan: Plan): unknown[] {
  if (plan.kind === "leaf") return plan.edges;
  if (plan.kind === "choice") return plan.options.flatMap(tourOf);
  const tours = new Map<Plan, unknown[]>();
  const tourFor = (part: Plan): unknown[] => {
    if (!tours.has(part)) tours.set(part, [...tourOf(part), ...(part.isOptional ? [undefined] : [])]);
    return tours.get(part) as unknown[];
  };
  const atTurn = (turn: number): unknown =>
    firstThere(plan.sizes, (size) =>
      assemble(plan, size, (part, index) => {
        if (index) return fullest(part, index);
        const tour = tourFor(part);
        return tour[turn < tour.length ? turn : 0];
      }),
    );
  const first = atTurn(0);
  const turns = Math.max(1, ...[...tours.values()].map(({ length }) => length));
  const others = Array.from({ length: turns - 1 }, (_, turn) => atTurn(turn + 1));
  return [first, ...others, ...plan.sizes.slice(1).map((size) => ofSize(plan, size))].filter(isThere);
}

/** Only so many parts of a long list or record are full ones. */
const FULL_PARTS = 3;

export function ofSize(plan: Container, size: number): unknown {
  return assemble(plan, size, (part, index) => (index < FULL_PARTS ? fullest(part, index) : simplest(part, index)));
}

/** A table or a list with `size` parts besides its named ones. `index` counts those, and is 0 for a named part. */
export function assemble(plan: Container, size: number, make: (part: Plan, index: number) => unknown): unknown {
  const rest = plan.kind === "table" ? plan.rest?.values : plan.rest;
  if (size > 0 && (!rest || size === Infinity)) return undefined;
  const further = Array.from({ length: size }, (_, index) => make(rest as Plan, index));
  if (further.includes(undefined)) return undefined;
  if (plan.kind === "list") {
    const items = plan.items.map((item) => make(item, 0));
    return items.includes(undefined) ? undefined : [...items, ...further];
  }
  const table: Table = {};
  for (const [key, field] of plan.fields) {
    const value = make(field, 0);
    if (value !== undefined) setOwn(table, key, value);
    else if (!field.isOptional) return undefined;
  }
  const keys = plan.rest?.keys.values ?? [];
  if (size && !keys.length) return undefined;
  for (const [index, value] of further.entries()) setOwn(table, String(keys[index] ?? `${keys[0]}${index}`), value);
  return table;
}

export function isThere(value: unknown): boolean {
  return value !== undefined;
}

function firstThere<Item>(items: Item[], make: (item: Item) => unknown): unknown {
  for (const item of items) {
    const value = make(item);
    if (value !== undefined) return value;
  }
  return undefined;
}
