// Decides whether entries that were made for one layout still hold under another. When in doubt, they do not.
// After `evolve(V1, { rename: { town: "city" } })`, say, the entries of an index on "town" hold for one on "city".

import { isSame } from "../base/values/differences.js";
import { type Change, changesOf, type Schema, shapeOf, versionNumbered, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import type { KeyDefinition } from "./definition.js";
import { chainsIn, type NestedChain } from "./nested.js";

/** All that a collection's keys and index entries depend on. */
export interface Layout {
  version: number;
  keys: KeyLayout[];
  nested: NestedChain[];
}

interface KeyLayout {
  /** `null` for the primary key. */
  name: string | null;
  /** `null` for a function. */
  fields: string | string[] | null;
  unique: boolean;
  revision: number;
  /** Left out unless it is true, which only format 2 allows. */
  each?: true | undefined;
}

/** A top-level field of a record, or `null` for all of them. */
export type Field = string | null;

export function describeKeys(keys: KeyDefinition[]): KeyLayout[] {
  return keys.map(({ name = null, key, unique, revision, each }) => ({
    name,
    fields: typeof key === "function" ? null : key,
    unique,
    revision,
    ...(each && { each }),
  }));
}

/** The fields that a layout's keys name. Those that a function reads show only when it runs. */
export function namedFields({ keys }: Layout): string[] {
  return keys.flatMap(({ fields }) => fields ?? []);
}

export function isSameLayout(a: Layout, b: Layout): boolean {
  return a.version === b.version && areSameKeys(a.keys, b.keys) && isSame(a.nested, b.nested);
}

/** The order in which indexes are declared does not count. */
function areSameKeys(before: object[], after: object[]): boolean {
  return before.length === after.length && before.every((key) => after.some((other) => isSame(key, other)));
}

/** The first nested chain that the file has at a later version than the schema has. */
export function aheadOf(schema: Schema, nested: NestedChain[]): [found: number, known: number] | undefined {
  for (const [noted, head] of paired(schema, nested)) {
    if (head && noted.version > head.version) return [noted.version, head.version];
    const then = head && versionNumbered(head, noted.version);
    const ahead = then && aheadOf(then.schema, noted.nested ?? []);
    if (ahead) return ahead;
  }
  return undefined;
}

/** Whether every record gives the entries that it gave. `reads` are the fields that key functions looked at. */
export function keepsEntries(stored: Layout, reads: Field[], head: Version, keys: KeyLayout[]): boolean {
  const steps = evolvedSince(head, stored.version);
  if (!steps) return false;
  const { schema } = versionNumbered(head, stored.version) as Version;
  const grown = grownFields(schema, stored.nested);
  if (!grown) return false;

  /** The field's name at `head`, if its value is the same there. */
  const follow = (field: string): string | undefined =>
    grown.includes(field) || grown.includes(null) ? undefined : steps.reduce(followStep, field);
  const isUnchanged = !steps.length && !grown.length;
  if (!isUnchanged && reads.some((field) => field === null || follow(field) !== field)) return false;
  const followed = stored.keys.map((key) => {
    if (key.fields === null) return key;
    return { ...key, fields: Array.isArray(key.fields) ? key.fields.map(follow) : follow(key.fields) };
  });
  return areSameKeys(followed, keys);
}

/** The versions after the one with this number, oldest first, if the chain has it and `evolve` made them all. */
function evolvedSince(head: Version, number: number): Version[] | undefined {
  const steps = versionsOf(head).filter(({ version }) => version > number);
  return versionNumbered(head, number) && steps.every(changesOf) ? steps.reverse() : undefined;
}

/** A field's name after an `evolve`, if the step leaves its value as it was. */
function followStep(field: string | undefined, step: Version): string | undefined {
  if (field === undefined) return undefined;
  const name = nameAfter(changesOf(step) ?? [], field);
  if (name === undefined || step.strict === step.from?.strict) return name;
  const shape = shapeOf(step.schema);
  const schema = shape.kind === "table" && (Object.hasOwn(shape.entries, name) ? shape.entries[name] : shape.rest);
  return schema && dependsOnStrictness(schema) ? undefined : name;
}

/** A field's new name, unless it goes or gets another value. */
function nameAfter(changes: readonly Change[], field: string): string | undefined {
  const rename = changes.filter(isRename).find(({ from }) => from[0] === field);
  const name = rename?.to[0] ?? field;
  return changes.some((change) => change !== rename && alters(change, field, name)) ? undefined : name;
}

function isRename(change: Change): change is Change & { kind: "move" } {
  return change.kind === "move" && !change.table.length && change.from.length === 1 && change.to.length === 1;
}

/** Whether a change reaches a top-level field, or anything inside it. The step renames `field` to `name`. */
function alters(change: Change, field: string, name: string): boolean {
  if (change.table.length) return change.table[0] === field || change.table[0] === null;
  switch (change.kind) {
    case "add":
      return change.key === name;
    case "move":
      return change.from[0] === field || change.to[0] === name;
    default:
      return change.key === field;
  }
}

/** Strictness decides what a table or a tuple drops, and so which option of a union is taken. */
export function dependsOnStrictness(schema: Schema): boolean {
  const shape = shapeOf(schema);
  if (shape.kind === "table" || shape.kind === "lazy" || (shape.kind === "list" && !shape.rest)) return true;
  return shape.parts.some((part) => part.kind === "schema" && dependsOnStrictness(part));
}

/** The fields in which a nested chain grew, provided that `evolve` made every new step. */
function grownFields(schema: Schema, nested: NestedChain[] | null): Field[] | undefined {
  if (!nested) return [];
  // A table may have become a chain of its own since.
  if (chainsIn(schema).length !== nested.length) return undefined;
  const shape = shapeOf(schema);
  const grown: Field[] = [];
  for (const [noted, head] of paired(schema, nested)) {
    const steps = head && evolvedSince(head, noted.version);
    const inner = steps && grownFields((versionNumbered(head, noted.version) as Version).schema, noted.nested);
    if (!inner) return undefined;
    const [field = ""] = noted.path;
    if (steps.length || inner.length)
      grown.push(shape.kind === "table" && Object.hasOwn(shape.entries, field) ? field : null);
  }
  return grown;
}

/** Each chain that the file notes, with the head that the schema now has in its place. */
function paired(schema: Schema, nested: NestedChain[]): [NestedChain, Version | undefined][] {
  const chains = chainsIn(schema);
  return nested.map((noted) => [noted, chains.find(({ path }) => isSame(path, noted.path))?.head]);
}
