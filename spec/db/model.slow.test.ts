// Random writes, rollbacks, restores, and reopenings with longer chains and upgrades, against a Map.
import fs from "node:fs";
import fc from "fast-check";
import { evolve, json, toml } from "try-migrate";
import { collection, openDatabase, restoreDatabase } from "try-migrate/db";
import * as v from "valibot";
import { expect, test } from "vitest";
import { next } from "../support/helpers.js";
import { first, newPath } from "./support.js";

/** No write gives `made`, and no two calls of its function agree. */
const made = v.optional(v.number(), Math.random);
const V1 = first(v.object({ id: v.number(), a: v.number(), b: v.number(), made }), { marker: "v" });
const withoutMade = (value) => value && { id: value.id, a: value.a, b: value.b };
const evolved = (from, change) => evolve(from, { version: from.version + 1, ...change });
const bySchema = (change) => [(from) => next(from, from.schema, change), change];

/** Each makes the next version, and says what that does to a record. */
const STEPS = [
  [(from) => from, (record) => record],
  [(from) => evolved(from, { format: from.format === json ? toml : json }), (record) => record],
  [(from) => evolved(from, { rename: { a: "b", b: "a" } }), ({ id, a, b }) => ({ id, a: b, b: a })],
  [(from) => evolved(from, { rename: { id: "a", a: "id" } }), ({ id, a, b }) => ({ id: a, a: id, b })],
  [
    (from) => evolved(from, { remove: ["b"], add: { b: { schema: v.number(), value: ({ b }) => (b + 1) % 9 } } }),
    (record) => ({ ...record, b: (record.b + 1) % 9 }),
  ],
  ...[true, false].map((stable) => [
    (from) => evolved(from, { convert: { a: { schema: v.number(), value: (a) => 8 - a, stable } } }),
    (record) => ({ ...record, a: 8 - record.a }),
  ]),
  [
    (from) => evolved(from, { remove: ["made"], add: { made: { schema: made, value: Math.random } } }),
    (record) => record,
  ],
  bySchema((record) => ({ ...record, id: 8 - record.id })),
  bySchema((record) => ({ ...record, a: record.a % 5 })),
];

const INDEXES = [
  { key: "a", unique: true },
  { key: "a" },
  { key: "b" },
  { key: ["b", "a"] },
  { key: ({ a }) => (a % 3 ? -a : undefined) },
  { key: ({ a, b }) => [a, b, a], each: true },
  { key: ({ a, b }) => [a, b + 6], each: true, unique: true },
];

/** The keys that a record has in an index, each as an array of its parts. */
function keysOf({ key, each }, record) {
  if (typeof key !== "function") return [[key].flat().map((field) => record[field])];
  const keys = each ? [...new Set(key(record))] : [key(record)];
  return keys.filter((one) => one !== undefined).map((one) => [one]);
}

/** Keeps the first of the records that have one `a`, and gives the collection the name `to`. */
const upgradeOf = (from, items, to) => ({
  name: to,
  collections: { [from]: items },
  run({ collections, rename }) {
    const all = [...collections[from].scan()];
    for (const { id } of all.filter((record) => !firstOfEachA(all).includes(record))) collections[from].remove(id);
    rename(from, to);
  },
});
const firstOfEachA = (all) => all.filter((record) => !all.some(({ a, id }) => a === record.a && id < record.id));
const sometimes = fc.nat(4).map((number) => number === 0);

const small = fc.nat(8);
const record = fc.record({ id: small, a: small, b: small }, { noNullPrototype: true });
const { write } = fc.letrec((tie) => ({
  write: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 5,
      arbitrary: fc.tuple(fc.constantFrom("insert", "upsert", "upsert", "update", "remove"), record, small),
    },
    {
      weight: 1,
      arbitrary: fc.tuple(fc.constant("transaction"), fc.array(tie("write"), { maxLength: 4 }), fc.boolean()),
    },
  ),
}));
const release = fc.record({
  step: fc.constantFrom(...STEPS),
  index: fc.option(fc.constantFrom(...INDEXES), { freq: 2 }),
  writes: fc.array(write, { maxLength: 8 }),
  migrates: sometimes,
  upgrades: sometimes,
  restores: sometimes,
});

/** The records by id, unless two collide. */
function modelOf(records, index) {
  const areDistinct = (keys) => new Set(keys).size === keys.length;
  const keys = index.unique ? records.flatMap((record) => keysOf(index, record).map(String)) : [];
  return areDistinct(records.map(({ id }) => id)) && areDistinct(keys)
    ? new Map(records.map((r) => [r.id, r]))
    : undefined;
}

const itemsIn = (db) => Object.values(db.collections)[0];

function codeOf(action) {
  try {
    action();
  } catch (error) {
    if (!error.code) throw error;
    return error.code;
  }
}

/** Does a write to the database, and gives the model and the changes that it should lead to. */
function apply(db, index, [model, changes], [method, given, option]) {
  if (method === "transaction") {
    let state;
    codeOf(() =>
      db.transaction(() => {
        state = given.reduce((state, write) => apply(db, index, state, write), [model, changes]);
        if (option) throw { code: "undo" };
      }),
    );
    return option ? [model, changes] : state;
  }
  const id = method === "update" ? option : given.id;
  const before = method === "insert" ? undefined : model.get(id);
  const after = method === "remove" ? undefined : given;
  const changed = modelOf([...model.values()].filter((other) => other !== before).concat(after ?? []), index);
  const refusal = method === "update" && !before ? "not-found" : changed ? undefined : "duplicate-key";
  const args = { update: [id, () => given], remove: [id] }[method] ?? [given];
  expect(codeOf(() => itemsIn(db)[method](...args))).toBe(refusal);
  if (refusal || !(before || after)) return [model, changes];
  return [changed, [...changes, { type: before ? (after ? "update" : "remove") : "insert", before, after }]];
}

/** Gives the records, with what was made for them. */
function expectSame(db, index, model) {
  const items = itemsIn(db);
  const by = items.index("by");
  const byId = [...model.values()].sort((a, b) => a.id - b.id);
  const entries = byId
    .flatMap((record) => keysOf(index, record).map((key) => ({ key, record })))
    .sort((a, b) => a.key.reduce((order, part, at) => order || part - b.key[at], 0));
  const indexed = entries.map(({ record }) => record);
  const all = [...items.scan()];
  expect([all.map(withoutMade), [...by.scan()].map(withoutMade), by.count()]).toEqual([byId, indexed, indexed.length]);
  for (let id = 0; id < 9; id++) expect(items.get(id)).toEqual(all.find((record) => record.id === id));

  const pages = [[...by.scan({ limit: 2, reverse: true })]];
  while (pages.at(-1).length) pages.push([...by.scan({ limit: 2, reverse: true, after: pages.at(-1).at(-1) })]);
  expect(pages.flat().reverse().map(withoutMade)).toEqual(indexed);
  for (const { key } of entries.slice(-1)) {
    const holders = entries.filter((entry) => `${entry.key}` === `${key}`).map(({ record }) => record);
    expect(by.getAll(key.length > 1 ? key : key[0]).map(withoutMade)).toEqual(holders);
  }
  expect(db.checkIntegrity().problems).toEqual([]);
  return all;
}

test("a database does what a Map does", () => {
  const path = newPath();
  const declared = ({ head, index }) =>
    collection(head, { key: "id", indexes: { by: { ...index, revision: INDEXES.indexOf(index) } } });
  const openAs = (program, options) =>
    openDatabase(path, { [program.name]: declared(program) }, { upgrades: program.upgrades, ...options });
  function using(db, action) {
    try {
      return action(db);
    } finally {
      db.close();
    }
  }

  const property = fc.property(fc.array(release, { minLength: 3, maxLength: 8 }), (releases) => {
    fs.rmSync(path, { force: true });
    let program = { name: "items", head: V1, index: INDEXES[0], upgrades: [] };
    let model = new Map();
    for (const { step, index: other, writes, migrates, upgrades, restores } of releases) {
      const wanted = { ...program, head: step[0](program.head), index: other ?? program.index };
      if (upgrades) {
        wanted.name += "'";
        wanted.upgrades = [...program.upgrades, upgradeOf(program.name, declared(program), wanted.name)];
      }
      const kept = upgrades ? firstOfEachA([...model.values()]) : [...model.values()];
      const upgraded = modelOf(kept.map(step[1]), wanted.index);
      if (upgraded) [program, model] = [wanted, upgraded];
      else expect(codeOf(() => openAs(wanted))).toBe("duplicate-key");

      const { index } = program;
      const all = using(openAs(program), (db) => {
        const atFirst = expectSame(db, index, model);
        if (restores) db.snapshot(`${path}.copy`);
        const heard = [];
        itemsIn(db).watch({}, ({ type, before, after }) =>
          heard.push({ type, before: withoutMade(before), after: withoutMade(after) }),
        );
        const [written, changes] = writes.reduce((state, write) => apply(db, index, state, write), [model, []]);
        if (migrates) itemsIn(db).migrate();
        expect(heard).toEqual(changes);
        const atLast = expectSame(db, index, written);
        if (!restores) model = written;
        return restores ? atFirst : atLast;
      });
      if (restores) restoreDatabase(`${path}.copy`, path);
      expect(using(openAs(program, { readOnly: true }), (db) => [...itemsIn(db).scan()])).toEqual(all);
    }
  });
  fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
});
