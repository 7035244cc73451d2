// Where each value of a document is written. TOML and JSON share this tree.
import { getOwn, isPlain } from "../../base/values/table.js";

export type Key = string | number;

export interface Span {
  start: number;
  end: number;
}

export interface KeySpan extends Span {
  name: string;
}

/** A key with its value, an item of an array, or a table's header. */
export interface Entry extends Span {
  /** The parts of a dotted key. An item has none. */
  keys: KeySpan[];
  valueStart: number;
  /** The entry has its neighbours, or the brackets, at `from` and `to`. Between lie space, commas and comments. */
  from: number;
  to: number;
  isLast: boolean;
  /** The table or array under whose header, or in whose brackets, the entry stands. */
  owner: Part;
  /** The value, or the table that a header opens. */
  part: Part;
}

/** A value of the document. */
export interface Part {
  key: Key;
  parent: Part | undefined;
  value: unknown;
  parts: Map<Key, Part> | undefined;
  /** Its key where that first appears. */
  spelling: KeySpan | undefined;
  /** Set if it is written in one piece. */
  entry: Entry | undefined;
  /** Set for a TOML table that has a header. */
  header: Entry | undefined;
  /** A TOML table that dotted keys make. */
  isDotted: boolean;
  /** What stands under its header or in its brackets. */
  entries: Entry[] | undefined;
}

export interface Tree {
  text: string;
  root: Part;
}

export function newPart(value: unknown, key: Key = "", parent?: Part, spelling?: KeySpan): Part {
  return {
    key,
    parent,
    value,
    parts: undefined,
    spelling,
    entry: undefined,
    header: undefined,
    isDotted: false,
    entries: undefined,
  };
}

/** The part under a key, made on first mention. */
export function partAt(parent: Part, key: Key, spelling?: KeySpan): Part {
  parent.parts ??= new Map();
  let part = parent.parts.get(key);
  if (!part) {
    part = newPart(getOwn(parent.value, key), key, parent, spelling);
    parent.parts.set(key, part);
  }
  return part;
}

export function newEntry(owner: Part, part: Part, keys: KeySpan[], valueStart: number, end: number): Entry {
  const start = keys[0]?.start ?? valueStart;
  return { start, end, keys, valueStart, from: start, to: end, isLast: false, owner, part };
}

/** Makes an entry the place where its part is written. */
export function addEntry(entry: Entry): void {
  entry.part.entry = entry;
  entry.owner.entries ??= [];
  entry.owner.entries.push(entry);
}

/** Tells entries that follow one another, between `start` and `end`, where their neighbours are. */
export function lineUp(entries: Entry[] | undefined, start: number, end: number): void {
  entries?.forEach((entry, index) => {
    entry.from = entries[index - 1]?.end ?? start;
    entry.to = entries[index + 1]?.start ?? end;
    entry.isLast = index === entries.length - 1;
  });
}

/** "table", "array", or the `typeof` of anything else. A bigint is a "number". */
export function kindOf(value: unknown): string {
  if (typeof value === "bigint") return "number";
  if (Array.isArray(value)) return "array";
  return isPlain(value) ? "table" : typeof value;
}

export function isContainer(value: unknown): value is object {
  return Array.isArray(value) || isPlain(value);
}
