// Random writes, rollbacks and reopenings with longer chains, against a Map.
import fs from "node:fs";
import fc from "fast-check";
import { evolve, json, toml } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { expect, test } from "vitest";
import { next } from "../support/helpers.js";
import { first, newPath } from "./support.js";

const V1 = first(v.object({ id: v.number(), a: v.number(), b: v.number() }), { marker: "v" });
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
  bySchema((record) => ({ ...record, id: 8 - record.id })),
  bySchema((record) => ({ ...record, a: record.a % 5 })),
];

const INDEXES = [
  { key: "a", unique: true },
  { key: "a" },
  { key: "b" },
  { key: ["b", "a"] },
  { key: ({ a }) => (a % 3 ? -a : undefined) },
];
const keyOf = ({ key }, record) =>
  typeof key === "function" ? [key(record)] : [key].flat().map((field) => record[field]);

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
  migrates: fc.nat(4).map((number) => number === 0),
});

/** The records by id, unless two collide. */
function modelOf(records, index) {
  const isDistinct = (field) => new Set(records.map((record) => record[field])).size === records.length;
  return isDistinct("id") && (!index.unique || isDistinct("a")) ? new Map(records.map((r) => [r.id, r])) : undefined;
}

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
  expect(codeOf(() => db.collections.items[method](...args))).toBe(refusal);
  if (refusal || !(before || after)) return [model, changes];
  return [changed, [...changes, { type: before ? (after ? "update" : "remove") : "insert", before, after }]];
}

function expectSame(db, index, model) {
  const { items } = db.collections;
  const byId = [...model.values()].sort((a, b) => a.id - b.id);
  const indexed = byId
    .filter((record) => keyOf(index, record)[0] !== undefined)
    .sort((a, b) => keyOf(index, a).reduce((order, part, at) => order || part - keyOf(index, b)[at], 0));
  expect([[...items.scan()], [...items.index("by").scan()], items.count()]).toEqual([byId, indexed, model.size]);
  for (let id = 0; id < 9; id++) expect(items.get(id)).toEqual(model.get(id));
  expect(db.checkIntegrity().problems).toEqual([]);
}

test("a database does what a Map does", () => {
  const path = newPath();
  const openAs = (head, by) => openDatabase(path, { items: collection(head, { key: "id", indexes: { by } }) });
  const property = fc.property(fc.array(release, { minLength: 3, maxLength: 8 }), (releases) => {
    fs.rmSync(path, { force: true });
    let [head, index, model] = [V1, INDEXES[0], new Map()];
    for (const { step, index: other, writes, migrates } of releases) {
      const [longer, wanted] = [step[0](head), other ?? index];
      const upgraded = modelOf([...model.values()].map(step[1]), wanted);
      if (upgraded) [head, index, model] = [longer, wanted, upgraded];
      else expect(codeOf(() => openAs(longer, wanted))).toBe("duplicate-key");

      const db = openAs(head, index);
      try {
        expectSame(db, index, model);
        const heard = [];
        db.collections.items.watch({}, (change) => heard.push(change));
        const [written, changes] = writes.reduce((state, write) => apply(db, index, state, write), [model, []]);
        model = written;
        if (migrates) db.collections.items.migrate();
        expect(heard).toEqual(changes);
        expectSame(db, index, model);
      } finally {
        db.close();
      }
    }
  });
  fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
});
