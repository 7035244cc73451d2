// The step that evolve derives.
import { withoutMarker } from "../load/chain.js";
import type { Reading } from "../load/reading.js";
import { step } from "../load/upgrade.js";
import { isolate, type Pass, TOLERANT, withEffort } from "../schema/outcome.js";
import { compile, readerOf } from "../schema/reader.js";
import type { Schema } from "../schema/shape.js";
import { quote } from "../text.js";
import { copyAll, copyTables } from "../values/copy.js";
import { defusePromise, isPlain, setOwn, type Table, without } from "../values/table.js";
import type { DerivedStep, Version } from "../version.js";
import { bodyOf, valueAt } from "../write/stored.js";

export type Additions = Record<string, { schema: Schema; value?: unknown }>;

/** Each key's new name, or `undefined` for a key that goes. */
export type Moves = Map<string, string | undefined>;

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
    const supplied = typeof value === "function" ? value(old) : copyAll(value);
    if (defusePromise(supplied)) throw new TypeError(`the value of ${quote(key)} is a promise`);
    if (supplied !== undefined) setOwn(values, key, supplied);
  }
  return values;
}

/** A stand-in for a version that reads only some of its fields. */
export function partOf(version: Version, fields: Schema): Version {
  return { ...version, "~compiled": compile(fields, version.strict) };
}

/** Reads only the added fields. The others are carried over as they were read, so no transform runs twice. */
export function derivedStep(moves: Moves, add: Additions, addedFields: Schema, isOpen: boolean): DerivedStep {
  const computes = Object.values(add).some(({ value }) => typeof value === "function");
  let part: Version | undefined;
  return (old, version, pass) => {
    part ??= partOf(version, addedFields);
    let kept: Table = {};
    // All that can throw happens in here, where a throw becomes `migration-failed`.
    const supply = (value: Table): Table => {
      kept = keptInput(old, pass);
      if (isOpen) rearrange(kept, moves, version.marker ? { ...add, [version.marker.key]: 0 } : add);
      return addedValues(add, computes ? isolate(value, pass.context) : value);
    };
    const added = step(old, part, supply, pass);
    const nested = (old.nested ?? []).flatMap(({ path: [key, ...rest], ...entry }) => {
      const moved = moves.has(key as string) ? moves.get(key as string) : key;
      return moved === undefined ? [] : { ...entry, path: [moved, ...rest] };
    });
    const reading = {
      version,
      input: rearrange(kept, moves, added.input as Table),
      value: rearrange(old.value as Table, moves, added.value as Table),
      nested: [...nested, ...(added.nested ?? [])],
    };
    // What was read laxly has yet to pass the strict schema.
    return version.strict && !old.version.strict ? step(old, version, () => bodyOf(reading), pass) : reading;
  };
}

/** The stored form, less the keys that a lax version dropped. */
function keptInput({ version, input }: Reading, pass: Pass): Table {
  if (version.strict) return withoutMarker(version, input) as Table;
  const kept = copyTables(without(input as Table)) as Table;
  const { problems = [] } = readerOf(version.schema, true)(kept, withEffort(pass, TOLERANT));
  for (const { path, dropped } of problems) {
    const parent = valueAt(kept, path.slice(0, -1));
    if (dropped && Array.isArray(parent)) parent.splice(path.at(-1) as number);
    else if (dropped && isPlain(parent)) delete parent[path.at(-1) as string];
  }
  return kept;
}
