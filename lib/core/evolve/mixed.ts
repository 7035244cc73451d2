// Open tables, which people edit. Such a table takes an old key as an unknown one, so its schema cannot tell that a
// document is old. The keys can: `colour` without `color` belongs to the version before the rename.
//
// A file may mix the two. To read `{ colour, center }` as the older version, `center` is first turned back to `centre`.
import type { Path } from "../../base/error.js";
import { dotted } from "../../base/text.js";
import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { cached, entryOf } from "../../base/values/maps.js";
import { isWithin, valueAt } from "../../base/values/paths.js";
import { getOwn, isObject, isTable, type Table } from "../../base/values/table.js";
import { versionsOf } from "../chain/links.js";
import { admits, type Marker, markerIn } from "../chain/marker.js";
import type { Sifted, Version } from "../chain/types.js";
import { readPartAs } from "../load/within.js";
import { fieldsAt } from "../schema/layers.js";
import type { Schema } from "../schema/shape.js";
import { isRequired } from "../schema/traits.js";
import { type Fate, isOpen, type Plan, planOf, type TablePlan, tablesIn, type Way } from "./plan.js";
import { mapEach, optionFor, putAt, takeOut } from "./tables.js";
import { mixes } from "./trace.js";

/** Whether a step, or the run of steps before it, changes an open table, and no marker tells its two versions apart. */
export function mayMix(plan: TablePlan, marker: Marker | undefined, previous: Version): boolean {
  const changesOpenTable = tablesIn(plan).some(
    (table) => isOpen(table) && table.fates.size + table.additions.length > 0,
  );
  const isUnmarked = !marker || (!!previous.marker && overlap(marker, previous.marker));
  return isUnmarked && (changesOpenTable || mixes(previous));
}

function overlap(a: Marker, b: Marker): boolean {
  const startsIn = (one: Marker, other: Marker): boolean => admits(other, one.range?.[0].join(".") ?? one.value);
  return isSame(a.path, b.path) && (startsIn(a, b) || startsIn(b, a));
}

/** Walks down the run of such steps that `version` is in or just below, to find the oldest key of the document. */
export function sift(head: Version, version: Version, document: unknown): Sifted {
  const all = versionsOf(head);
  const spans = (newer: Version | undefined): boolean => {
    const marker = newer?.marker && newer.from?.marker;
    return !!newer && mixes(newer) && (!marker || admits(marker, markerIn(document, marker)));
  };
  const own = all.indexOf(version);
  let index = own;
  while (spans(all[index - 1])) index--;
  let [turned, asOwn, isOlder] = [document, document, false];
  const turns: Walk["turns"] = [];
  for (; spans(all[index]); index++) {
    const plan = planOf(all[index] as Version) as TablePlan;
    const walk: Walk = {
      newer: all.slice(0, index + 1),
      older: all.slice(index + 1),
      path: [],
      fields: new Map(),
      rebuilt: new Set(),
      turns: index < own ? turns : [],
    };
    turned = turnBack(plan, turned, walk);
    if (walk.oldKey && index >= own) return { document, oldKey: walk.oldKey };
    isOlder ||= !!walk.oldKey;
    if (index < own) asOwn = turned;
  }
  const asWritten = (path: Path): Path =>
    turns.reduceRight(
      (sofar, [from, to]) => (isWithin(sofar, from) ? [...to, ...sofar.slice(from.length)] : sofar),
      path,
    );
  return isOlder ? { document: asOwn, asWritten } : { document };
}

/** One step's walk through a document. */
interface Walk {
  /** The versions from the head back to the step's new one, and those before it. */
  newer: Version[];
  older: Version[];
  path: Path;
  /** The answers of `fieldsFor`, which are the same for every item of a list. */
  fields: Map<string, Schema[]>;
  /** The paths of removed tables that were made again, to take a key back. */
  rebuilt: Set<string>;
  /** Each key that was turned back: its old path, and the one that it had. */
  turns: [Path, Path][];
  /** The first key that only an older version has, and whose new name is not there. */
  oldKey?: Sifted["oldKey"];
}

/** The schemas that the newer or the older versions name for a key. */
function fieldsFor(side: "newer" | "older", way: Way, walk: Walk): Schema[] {
  const path = way.map((key) => key ?? 0);
  const fieldsOf = ({ schema }: Version): Schema[] => fieldsAt(schema, undefined, path, true);
  return entryOf(walk.fields, JSON.stringify([side, way]), () => walk[side].flatMap(fieldsOf));
}

function turnBack(plan: Plan, form: unknown, walk: Walk): unknown {
  if (plan.kind === "each") return mapEach(form, (part, key) => turnBackAt(key, plan.inner, part, walk));
  if (!isTable(form)) return form;
  if (plan.kind === "table") return turnBackTable(plan, form, walk);
  const option = optionFor(plan, "before", form) ?? optionFor(plan, "after", form);
  return option ? turnBack(option, form, walk) : form;
}

function turnBackAt(key: string | number, plan: Plan, part: unknown, walk: Walk): unknown {
  walk.path.push(key);
  const form = turnBack(plan, part, walk);
  walk.path.pop();
  return form;
}

/** A key that changes its place, or is removed. */
interface Shift {
  from: readonly string[];
  to: readonly string[] | undefined;
  fate: Fate;
  holders: Schema[];
}

function turnBackTable(plan: TablePlan, given: Table, walk: Walk): Table {
  // Where a newer version has the same name, only a value that it refuses can be old.
  const hasOld = (table: Table, { from, fate }: Pick<Shift, "from" | "fate">): boolean => {
    const stored = valueAt(table, from);
    const fits = (field: Schema): boolean => !!readPartAs(field, stored, true);
    const newer = stored === undefined ? undefined : fieldsFor("newer", [...plan.newWay, ...from], walk);
    return !!newer && (!newer.length || (fits(fate.before) && !newer.some(fits)));
  };
  const hasNew = ({ to }: Shift): boolean =>
    !!to && valueAt(given, to) !== undefined && !fieldsFor("older", [...plan.way, ...to], walk).length;
  const shifts = shiftsOf(plan);

  let table = given;
  const returning: [Shift, unknown, unknown][] = [];
  for (const shift of shifts.filter((one) => hasNew(one) && !hasOld(given, one)).reverse()) {
    const stored = valueAt(table, shift.to as string[]);
    const old = shift.fate.conversion ? unconverted(shift.fate, stored) : stored;
    if (old === undefined || !hasHome(plan, given, shift.from, walk)) continue;
    table = takeOut(table, shift.to as string[], shift.holders);
    returning.push([shift, stored, old]);
  }
  for (const [{ from, to }, stored, old] of returning.sort(([a], [b]) => a.from.length - b.from.length)) {
    if (isFree(table, from)) {
      table = putAt(table, from, old);
      walk.turns.push([
        [...walk.path, ...from],
        [...walk.path, ...(to as string[])],
      ]);
    } else if (isFree(table, to as string[])) table = putAt(table, to as string[], stored);
    else return given;
  }
  const isWritten = ({ from }: Shift): boolean => !walk.rebuilt.has(JSON.stringify([...walk.path, ...from]));
  // A removed key with a plain value that it never could have is somebody else's, and nothing is lost by leaving it.
  const isOurs = ({ from, to }: Shift): boolean => {
    const stored = valueAt(table, from);
    const fits = (field: Schema): boolean => !!readPartAs(field, stored, false);
    return !!to || isObject(stored) || fieldsFor("older", [...plan.way, ...from], walk).some(fits);
  };
  const stale = shifts.find((shift) => !hasNew(shift) && hasOld(table, shift) && isWritten(shift) && isOurs(shift));
  if (stale)
    walk.oldKey ??= {
      path: [...walk.path, ...stale.from],
      fate: stale.to ? `is now ${dotted(stale.to)}` : "was removed",
    };

  for (const [key, fate] of plan.fates) {
    const stored = getOwn(table, key);
    if (stored === undefined) continue;
    if (fate.inner) table = { ...table, [key]: turnBackAt(key, fate.inner, stored, walk) };
    if (!fate.conversion || fate.name !== key) continue;
    if (hasOld(table, { from: [key], fate }))
      walk.oldKey ??= { path: [...walk.path, key], fate: "now takes another value" };
    else if (!readPartAs(fate.before, stored, true)) table = { ...table, [key]: unconverted(fate, stored) ?? stored };
  }
  return table;
}

/**
 * Whether the table that a key came from is there, under either name. Making it would change what the document says,
 * unless the old version cannot do without it and the new one has removed it.
 */
function hasHome(
  plan: TablePlan,
  table: unknown,
  [key = "", ...rest]: readonly string[],
  walk: Walk,
  way: string[] = [],
): boolean {
  const fate = plan.fates.get(key);
  if (!rest.length || fate?.inner?.kind !== "table") return true;
  const home = getOwn(table, key) ?? (fate.name === undefined ? undefined : getOwn(table, fate.name));
  if (isTable(home)) return hasHome(fate.inner, home, rest, walk, [...way, key]);
  const isRebuilt = fate.name === undefined && !fate.route && isRequired(fate.before);
  if (isRebuilt) walk.rebuilt.add(JSON.stringify([...walk.path, ...way, key]));
  return isRebuilt;
}

const shiftsOf = /* @__PURE__ */ cached(({ fates, routes }: TablePlan): readonly Shift[] => {
  const inTable = [...fates].filter(([key, { name, route }]) => name !== key && !route);
  return [
    ...inTable.map(([key, fate]) => ({
      from: [key],
      to: fate.name === undefined ? undefined : [fate.name],
      fate,
      holders: [],
    })),
    ...routes.map(({ change: { from, to }, fate, holders }) => ({ from, to, fate, holders })),
  ];
});

function isFree(table: unknown, [key, ...rest]: readonly string[]): boolean {
  return table === undefined || (key !== undefined && isTable(table) && isFree(getOwn(table, key), rest));
}

/** The old stored form of a converted field, if converting that gives just the same again. */
function unconverted({ conversion, after }: Fate, stored: unknown): unknown {
  try {
    const old = readPartAs(after, stored, true) && conversion?.back?.(copySafely(stored));
    return old !== undefined && isSame(conversion?.value(copySafely(old)), stored) ? old : undefined;
  } catch {
    return undefined;
  }
}
