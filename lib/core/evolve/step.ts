// The step that evolve derives. The fields that it keeps have the same schemas on both sides, so they are carried over
// by construction: both of their forms move on, and only added fields are read.

import { quote } from "../../base/text.js";
import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { entryOf } from "../../base/values/maps.js";
import { valueAt } from "../../base/values/paths.js";
import { defusePromise, getOwn, isObject, isPlain, setOwn, type Table } from "../../base/values/table.js";
import { type Link, linkOf } from "../chain/links.js";
import { markerIn, withoutMarker } from "../chain/marker.js";
import type { Context, Evolved, Reading, Version } from "../chain/types.js";
import { copyWithOrigins } from "../load/origins.js";
import { newPass, read, withSchema } from "../load/reading.js";
import { arrive, step, stepFailed } from "../load/step.js";
import { storedOf } from "../load/stored.js";
import { fieldsAt } from "../schema/layers.js";
import { EXTRA, inMode } from "../schema/outcome.js";
import { compile } from "../schema/reader.js";
import type { Schema } from "../schema/shape.js";
import { supply } from "../schema/wrapper.js";
import { changesOf, nameAfter } from "./trace.js";

export type Additions = Record<string, { schema: Schema; value?: unknown }>;

/** Each key's new name, or `undefined` for a key that goes. */
type Moves = ReadonlyMap<string, string | undefined>;

/** Moves keys and adds more. Nothing is overwritten: an open table may hold any key already. */
export function rearrange(table: Table, moves: Moves, added: Table, subject = ""): Table {
  const result: Table = {};
  const put = (key: string | undefined, value: unknown, isTaken = false): void => {
    if (key === undefined) return;
    if (isTaken || Object.hasOwn(result, key)) throw new TypeError(`${subject}the key ${quote(key)} exists already.`);
    setOwn(result, key, value);
  };
  // A new name is taken even if the optional key that moves there is absent.
  const newNames = [...moves.values()];
  for (const key of Object.keys(table)) {
    if (moves.has(key)) put(moves.get(key), table[key]);
    else put(key, table[key], newNames.includes(key));
  }
  for (const key of Object.keys(added)) put(key, added[key]);
  return result;
}

export function addedValues(add: Additions, old: unknown): Table {
  const values: Table = {};
  for (const [key, { value }] of Object.entries(add)) {
    const supplied = supply(value, old);
    if (defusePromise(supplied)) throw new TypeError(`the value of ${quote(key)} is a promise`);
    if (supplied !== undefined) setOwn(values, key, supplied);
  }
  return values;
}

export function derivedStep(
  self: () => Version,
  moves: Moves,
  add: Additions,
  addedFields: Schema,
  isOpen: boolean,
): Evolved["upgrade"] {
  const adds = Object.keys(add).length > 0;
  const computes = Object.values(add).some(({ value }) => typeof value === "function");
  let part: Version | undefined;
  const runs = new WeakMap<Version, Run>();
  return (old, head, context) => {
    const version = self();
    if (!adds && !isOpen && old.version.strict && version.strict)
      return moved(
        old,
        entryOf(runs, head, () => runFrom(linkOf(head, version))),
      );
    let input: Table;
    try {
      input = old.version.strict ? tableOf(old) : laxlyKept(old, context);
      if (isOpen) rearrange(input, moves, add);
    } catch (cause) {
      throw stepFailed(old, version, cause);
    }
    part ??= withSchema(version, addedFields);
    // What a function makes of the old value is a step like any other, and may carry a part of it over.
    const added = computes
      ? step({ ...old, value: ownValue(old, context) }, part, (value) => addedValues(add, value), context, "unary")
      : arrive(old, part, addedValues(add, undefined), context);
    const reading = moved({ ...old, input }, { version, moves }, added);
    // What was read laxly has yet to pass the strict schema, and an open table may hold the key of the new marker.
    const isClash = version.marker && markerIn(reading.input, version.marker) !== undefined;
    if (isClash) return arrive(old, version, reading.input, context);
    return version.strict && !old.version.strict ? arrive(old, version, storedOf(reading), context) : reading;
  };
}

/** One or more steps that only move keys. */
interface Run {
  version: Version;
  moves: Moves;
}

/** This step and the like ones after it, as one. */
function runFrom(first: Link): Run {
  const { entries } = (first.version.from as Version).schema as Schema & { entries: Table };
  const moves = new Map<string, string | undefined>(Object.keys(entries).map((key) => [key, key]));
  const run = { version: first.version, moves };
  for (let link: Link | undefined = first; link; link = link.newer) {
    const { strict, marker, from } = link.version;
    const changes = changesOf(link.version);
    // A table that the run keeps may hold the key of a marker that is new in it.
    const isNewPlace = marker && marker.path.length > 1 && !isSame(marker.path, from?.marker?.path);
    if (!changes || changes.some(({ kind }) => kind === "add") || !strict || (isNewPlace && link !== first)) break;
    for (const [key, name] of moves) if (name !== undefined) moves.set(key, nameAfter(changes, name));
    run.version = link.version;
  }
  return run;
}

function moved(old: Reading, { version, moves }: Run, added?: Reading): Reading {
  const nameOf = (key: string): string | undefined => (moves.has(key) ? moves.get(key) : key);
  const move = (table: unknown, more: unknown): Table => {
    const result: Table = {};
    for (const key of Object.keys(table as Table)) {
      const name = nameOf(key);
      if (name !== undefined) setOwn(result, name, (table as Table)[key]);
    }
    return more ? { ...result, ...more } : result;
  };
  const nested = old.nested?.flatMap(({ path: [key, ...rest], ...entry }) => {
    const name = nameOf(key as string);
    return name === undefined ? [] : { ...entry, path: [name, ...rest] };
  });
  return {
    version,
    input: move(tableOf(old), added?.input),
    value: move(old.value, added?.value),
    nested: added?.nested ? [...(nested ?? []), ...added.nested] : nested,
  };
}

/** The stored form without its marker. A step may have returned an instance, whose getters count. */
function tableOf({ version: { marker, schema }, input, value }: Reading): Table {
  const table = withoutMarker(input, marker, schema) as Table;
  if (isPlain(table)) return table;
  const keys = Object.keys(value as Table).filter((key) => key in table);
  return Object.fromEntries(keys.map((key) => [key, table[key]]));
}

/**
 * The old value for a function that may change it. What a transform made is not ours to copy, so it is made again,
 * unless that gives another value, as a random default does.
 */
function ownValue(old: Reading, context: Context): Table {
  const { schema, strict } = old.version;
  let stored: unknown;
  const fields = Object.entries(old.value as Table).map(([key, part]) => {
    const [field] = isObject(part) ? fieldsAt(schema, old.input, [key]) : [];
    if (!field || !compile(field, strict).transforms) return [key, copyWithOrigins(part)];
    stored ??= storedOf(old);
    const again = read(withSchema(old.version, field), getOwn(stored, key), newPass(context, "program"));
    return [key, again && isSame(again.value, part) ? again.value : copyWithOrigins(part)];
  });
  return Object.fromEntries(fields);
}

/** The stored form, less the keys that a lax version dropped. */
function laxlyKept({ version: { marker, schema }, input }: Reading, context: Context): Table {
  const kept = copySafely({ ...(withoutMarker(input, marker, schema) as Table) }) as Table;
  const { problems = [] } = compile(schema, true).read(kept, inMode(newPass(context, "parser"), "grade"));
  for (const { path } of problems.filter(({ grade }) => grade === EXTRA)) {
    const parent = valueAt(kept, path.slice(0, -1));
    if (Array.isArray(parent)) parent.splice(path.at(-1) as number);
    else if (isPlain(parent)) delete parent[path.at(-1) as string];
  }
  return kept;
}
