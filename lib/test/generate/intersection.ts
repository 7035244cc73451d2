// The plan for tables that two plans both describe.
import { optionsOf, type Plan, type TablePlan } from "./plan.js";

/** Each option of one side with each of the other. Both sides hold only tables. */
export function intersection(left: Plan, right: Plan, newId: () => number): Plan {
  const options = (optionsOf(left) as TablePlan[]).flatMap((one) =>
    (optionsOf(right) as TablePlan[]).map((other) => merged(one, other, newId)),
  );
  return { ...left, id: newId(), kind: "choice", options, isOptional: left.isOptional && right.isOptional };
}

function merged(left: TablePlan, right: TablePlan, newId: () => number): Plan {
  const fields = new Map(left.fields);
  for (const [key, field] of right.fields) {
    const known = fields.get(key);
    fields.set(key, known ? common(known, field, newId) : field);
  }
  const { rest, sizes } = left.rest ? left : right;
  return { ...left, id: newId(), fields, rest, sizes, isOptional: false };
}

/** A field that both sides name. */
function common(left: Plan, right: Plan, newId: () => number): Plan {
  if ([left, right].flatMap(optionsOf).every(({ kind }) => kind === "table")) return intersection(left, right, newId);
  const isOptional = left.isOptional && right.isOptional;
  if (left.kind !== "leaf" || right.kind !== "leaf") return { ...left, isOptional };
  const accepts = (value: unknown): boolean => left.accepts(value) && right.accepts(value);
  const allows = (value: unknown): boolean => left.allows(value) && right.allows(value);
  const values = [...left.values, ...right.values].filter(allows);
  const edges = [...left.edges, ...right.edges].filter(allows);
  return { ...left, isOptional, isClosed: left.isClosed || right.isClosed, values, edges, accepts, allows };
}
