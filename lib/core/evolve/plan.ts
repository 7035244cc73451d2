// The changes of one `evolve`, laid over the old schema. The step up, the step down and the trace all walk this tree.
import type { Addition, Conversion, Each, Move } from "../chain/change.js";
import type { Evolved, Version } from "../chain/types.js";
import { type Schema, shapeOf } from "../schema/shape.js";

export type Plan = TablePlan | EachPlan | VariantPlan;

/** The way to a table, with `null` for every item of a list or value of a record. */
export type Way = readonly (string | Each)[];

export interface TablePlan {
  kind: "table";
  /** The old schema of the table. */
  before: Schema;
  way: Way;
  /** Where the table stands after the step. */
  newWay: Way;
  /** By old key. A key that is not here stays as it is. */
  fates: Map<string, Fate>;
  /** The moves that are declared here and are more than a rename, in the order in which they arrive. */
  routes: Route[];
  additions: Addition[];
  /** An object schema of the additions alone. */
  added: Schema;
  /** The keys that renames and additions fill. An open table may hold one of them already. */
  newNames: Set<string>;
}

/** What becomes of one old key. With neither `name` nor `route`, it is removed. */
export interface Fate {
  name: string | undefined;
  route: Route | undefined;
  conversion: Conversion | undefined;
  /** The changes below it. */
  inner: Plan | undefined;
  /** Whether a route starts below it. */
  isSource: boolean;
  before: Schema;
  after: Schema;
}

/** A move between two tables. */
export interface Route {
  change: Move;
  /** What becomes of the key where the move starts. It is filled in when that table is reached. */
  fate: Fate;
  /** The field's schema where it arrives. */
  field: Schema;
  /** Its default is a part of its old table's default. */
  inheritsDefault: boolean;
  /** The schema of each table on the way to the new place, as far as those exist without this move. */
  holders: Schema[];
}

/** The same changes in every item of a list, or every value of a record. */
interface EachPlan {
  kind: "each";
  inner: Plan;
}

export interface VariantPlan {
  kind: "variant";
  /** The discriminator, by its old and its new name. */
  tag: Record<Side, string>;
  options: (Record<Side, Schema> & { plan: Plan })[];
}

export type Side = "before" | "after";

/** Every table that a plan changes. */
export function tablesIn(plan: Plan | undefined): TablePlan[] {
  switch (plan?.kind) {
    case "table":
      return [plan, ...[...plan.fates.values()].flatMap(({ inner }) => tablesIn(inner))];
    case "each":
      return tablesIn(plan.inner);
    case "variant":
      return plan.options.flatMap((option) => tablesIn(option.plan));
    default:
      return [];
  }
}

/** Whether a plan calls a function of the author's. */
export function callsFunctions(plan: Plan): boolean {
  return tablesIn(plan).some((table) => computes(table) || [...table.fates.values()].some((fate) => fate.conversion));
}

/** Whether a function makes one of the table's additions. */
export function computes({ additions }: TablePlan): boolean {
  return additions.some(({ value }) => typeof value === "function");
}

/** Whether a table takes keys that its schema does not name. */
export function isOpen({ before }: TablePlan): boolean {
  const shape = shapeOf(before);
  return shape.kind === "table" && !!shape.rest;
}

/** What `evolve` keeps on a version. The loader knows only the first part. */
export interface Planned extends Evolved {
  readonly plan: TablePlan;
}

export function planOf(version: Version): TablePlan | undefined {
  return (version["~evolved"] as Planned | undefined)?.plan;
}
