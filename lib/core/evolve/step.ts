// The step up of `evolve`. A top-level field that is at most renamed has the same schema on both sides, so both of its
// forms move on unread. Every other field is made anew in its stored form, and read by its new schema.

import { object } from "valibot";
import { describeIssue, describeThrown } from "../../base/text.js";
import { entryOf } from "../../base/values/maps.js";
import { valueAt } from "../../base/values/paths.js";
import { getOwn, setOwn, type Table } from "../../base/values/table.js";
import { markerIn } from "../chain/marker.js";
import type { Context, Evolved, Reading, Version } from "../chain/types.js";
import { historyOf } from "../load/carry/history.js";
import { withSchema } from "../load/reading.js";
import { arrive, stepFailed } from "../load/step.js";
import { storedOf } from "../load/stored.js";
import type { Node } from "../schema/shape.js";
import { forward, type Run } from "./forward.js";
import { computedValues, runOf } from "./functions.js";
import { laxlyKept, ownValue, tableOf } from "./old-forms.js";
import { callsFunctions, computes, isOpen, type TablePlan, tablesIn } from "./plan.js";
import { type Renaming, renamed, renamedKeys, renamedNested, renamingsFrom } from "./renaming.js";

/** What a step needs, worked out once. */
interface Prepared {
  plan: TablePlan;
  version: Version;
  renaming: Renaming;
  /** The old keys whose fields are made anew. */
  remade: string[];
  /** The keys of the new version that are not simply old fields, and a version that reads only them. */
  fresh: string[];
  freshPart: Version;
  /** The top-level keys that only the new version has, and the ends of the moves. */
  newPaths: (readonly string[])[];
  hasFunctions: boolean;
  /** Keys only change their names or go, and values are their own stored forms. So what fitted before fits after. */
  isSureToFit: boolean;
}

/** With `mayMix`, a document that was matched may have new keys beside old ones. */
export function stepUp(plan: TablePlan, version: Version, mayMix: boolean): Evolved["upgrade"] {
  const step = prepare(plan, version);
  const isStrict = version.strict && version.from?.strict;
  if (step.fresh.length || step.remade.length || isOpen(plan) || !isStrict)
    return (old, _, context) => take(step, old, context, mayMix && !context.stated && !context.isRival);
  const byHead = new WeakMap<Version, Renaming>();
  return (old, head) =>
    renamed(
      old,
      entryOf(byHead, head, () => renamingsFrom(head, version)),
    );
}

function prepare(plan: TablePlan, version: Version): Prepared {
  const oldKeys = Object.keys((plan.before as Node).entries);
  const { entries } = version.schema as Node;
  const names = new Map(oldKeys.map((key) => [key, plan.fates.has(key) ? plan.fates.get(key)?.name : key]));
  const remade = oldKeys.filter((key) => {
    const { inner, conversion, route } = plan.fates.get(key) ?? {};
    return inner || conversion || route || plan.routes.some(({ change }) => change.to[0] === names.get(key));
  });
  const kept = oldKeys.filter((key) => !remade.includes(key)).map((key) => names.get(key));
  const fresh = Object.keys(entries).filter((key) => !kept.includes(key));
  const newKeys = Object.keys(entries).filter((key) => !oldKeys.includes(key));
  const tables = tablesIn(plan);
  const isPlainData = [version, version.from].every((one) => one?.strict && !one["~compiled"].transforms);
  return {
    plan,
    version,
    renaming: { version, names },
    remade,
    fresh,
    freshPart: withSchema(version, object(pick(entries, fresh))),
    newPaths: [...newKeys.map((key) => [key]), ...plan.routes.map(({ change }) => change.to)],
    hasFunctions: tables.some(computes),
    isSureToFit:
      isPlainData &&
      !callsFunctions(plan) &&
      tables.every(({ additions, routes }) => !additions.length && !routes.length),
  };
}

function take(step: Prepared, given: Reading, context: Context, isMixed: boolean): Reading {
  const { version } = step;
  const { strict } = given.version;
  const run = runOf(given.version, version, context, isMixed);
  // A new key that people wrote already has yet to pass its schema, so then all is read again.
  const isWhole = isMixed && step.newPaths.some((path) => valueAt(given.input, path) !== undefined);
  let old: Reading;
  let stored: Table;
  try {
    const input = strict ? tableOf(given) : laxlyKept(given, context);
    old = { version: given.version, input, value: given.value, nested: given.nested };
    stored = storedAfter(step, old, run, context, isWhole);
  } catch (cause) {
    throw stepFailed(given, version, cause, describeIssue({ path: run.path, message: describeThrown(cause) }));
  }
  if (isWhole) return arrive(old, version, stored, context);

  const fresh = pick(stored, step.fresh);
  const part =
    step.isSureToFit && !isMixed && !old.nested
      ? { version, input: fresh, value: fresh, nested: undefined }
      : arrive(old, step.freshPart, fresh, context);
  const reading = joined(step, old, stored, part);
  // What was read laxly has yet to pass the strict schema, and an open table may hold the key of the new marker.
  const isClash = version.marker && markerIn(stored, version.marker) !== undefined;
  if (isClash) return arrive(old, version, stored, context);
  return version.strict && !strict ? arrive(old, version, storedOf(reading), context) : reading;
}

function storedAfter(step: Prepared, old: Reading, run: Run, context: Context, isWhole: boolean): Table {
  const { plan, remade } = step;
  // The old value of the whole document is at hand, so no function needs it to be read again.
  if (computes(plan)) {
    const added = withSchema(step.version, plan.added);
    run.addAtTop = (additions) => computedValues(additions, { ...old, value: ownValue(old, context) }, added, context);
  }
  if (!isWhole && !remade.length) return forward(plan, old.input, run) as Table;
  const own = ownForm(old, context, step.hasFunctions);
  return forward(plan, isWhole ? own : { ...(old.input as Table), ...pick(own, remade) }, run) as Table;
}

/** The new reading, of the fields that moved on unread and the `part` that was made anew. It takes `stored` over. */
function joined({ version, renaming, fresh }: Prepared, old: Reading, stored: Table, part: Reading): Reading {
  const value = renamedKeys(old.value as Table, renaming);
  for (const key of fresh) {
    if (Object.hasOwn(stored, key)) setOwn(stored, key, getOwn(part.input, key));
    if (Object.hasOwn(part.value as Table, key)) setOwn(value, key, getOwn(part.value, key));
    else delete value[key];
  }
  const kept = renamedNested(old, renaming)?.filter(({ path }) => !fresh.includes(path[0] as string));
  return { version, input: stored, value, nested: kept?.length ? [...kept, ...(part.nested ?? [])] : part.nested };
}

/** A stored form that is ours to read again. A function may refer to a generated default, so that is then stored. */
function ownForm(old: Reading, context: Context, hasFunctions: boolean): Table {
  if (!old.version["~compiled"].transforms) return old.value as Table;
  const history = hasFunctions ? historyOf(old, context) : undefined;
  return (history?.whole.stored ?? storedOf(old)) as Table;
}

function pick<Value>(table: Record<string, Value>, keys: string[]): Record<string, Value> {
  const picked = {};
  for (const key of keys) if (Object.hasOwn(table, key)) setOwn(picked, key, table[key]);
  return picked;
}
