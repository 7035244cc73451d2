// getAll, after, and indexes with each.
import { evolve } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Connection } from "../../lib/db/connection.ts";
import { thrown } from "../support/helpers.js";
import { filled, first, formatOf, ids, itemsOf, newPath, open, sql, upTo } from "./support.js";

const Note = first(v.object({ id: v.number(), book: v.optional(v.string()), tags: v.optional(v.unknown()) }));
const declared = (tag) => collection(Note, { key: "id", indexes: { book: { key: "book" }, ...(tag && { tag }) } });
const EACH = { key: "tags", each: true };
const NOTES = [
  { id: 1, book: "a", tags: ["y", "x", "y"] },
  { id: 2, book: "b", tags: ["y", null] },
  { id: 3, book: "a", tags: [] },
  { id: 4, book: "a", tags: ["z", "x"] },
  { id: 5 },
];

function notes(tag = EACH, records = NOTES) {
  const db = open(":memory:", { items: declared(tag) });
  const { items } = db.collections;
  for (const record of records) items.insert(record);
  return { db, items, books: items.index("book"), tags: items.index("tag") };
}

function paged(index, range) {
  const found = [];
  for (let page = [...index.scan(range)]; page.length; page = [...index.scan({ ...range, after: page.at(-1) })])
    found.push(...page);
  return ids(found);
}

test("getAll gives the records with a key, and none for an absent key", () => {
  const { items, books } = notes();
  expect([books.getAll("a"), books.getAll(""), items.getAll(2)].map(ids)).toEqual([[1, 3, 4], [], [2]]);
  for (const key of [undefined, null, ["a", undefined]]) expect(() => books.getAll(key)).toThrow(TypeError);
});

describe("after", () => {
  test.each([1, 2, 3])("pages of %i skip no tie, in either direction", (limit) => {
    const { items, books, tags } = notes();
    for (const index of [items, books, tags]) {
      for (const reverse of [false, true])
        expect(paged(index, { limit, reverse })).toEqual(ids(index.scan({ reverse })));
    }
  });

  test("goes on from a record that is gone, within the other conditions", () => {
    const { items, books, tags } = notes();
    items.remove(1);
    const after = NOTES[0];
    expect([books.scan({ after }), books.scan({ after, eq: "b" }), tags.scan({ after, eq: "y" })].map(ids)).toEqual([
      [3, 4, 2],
      [2],
      [2],
    ]);
    expect([books.count({ after }), books.count({ after, reverse: true }), books.count({ after: undefined })]).toEqual([
      3, 0, 3,
    ]);
  });

  test("goes on from where the page had a record, even if the program has edited it since", () => {
    const { books } = notes();
    const [after] = books.scan({ limit: 1 });
    after.book = "b";
    expect(ids(books.scan({ after }))).toEqual([3, 4, 2]);
  });

  test("refuses what has no one place in the index", () => {
    const { books, tags } = notes();
    for (const after of [null, 1, "a", { book: "a" }, NOTES[4]]) expect(() => books.scan({ after })).toThrow(TypeError);
    expect(() => tags.scan({ after: NOTES[0] })).toThrow("more than once");
  });
});

describe("each", () => {
  test("has an entry for each distinct item", () => {
    const { tags } = notes();
    expect([ids(tags.scan()), tags.count(), ids(tags.getAll("y"))]).toEqual([[1, 4, 1, 2, 4], 5, [1, 2]]);
  });

  test("takes a function, and items of any kind", () => {
    const { tags } = notes({ key: ({ book, tags = [] }) => tags.map((tag) => [book, tag]), each: true });
    expect([ids(tags.getAll(["a", "x"])), ids(tags.scan({ prefix: ["b"] }))]).toEqual([[1, 4], [2]]);
  });

  test("follows every write", () => {
    const { db, items, tags } = notes();
    const heard = [];
    tags.watch({ gte: "x" }, ({ type }) => heard.push(type));
    items.update(1, (note) => ({ ...note, id: 9 }));
    items.upsert({ id: 2, tags: ["x"] });
    items.upsert({ id: 6, tags: ["a"] });
    items.remove(4);
    expect([ids(tags.scan()), heard, db.checkIntegrity().ok]).toEqual([
      [6, 2, 9, 9],
      ["update", "update", "remove"],
      true,
    ]);
  });

  test("may be unique, and a refused write leaves nothing, even if the transaction goes on", () => {
    const { db, items, tags } = notes({ ...EACH, unique: true }, [NOTES[0], { id: 2, tags: ["z"] }]);
    db.transaction(() => {
      for (const write of [
        () => items.insert({ id: 3, tags: ["a", "y"] }),
        () => items.upsert({ id: 2, tags: ["a", "y"] }),
      ])
        expect(thrown(write, "duplicate-key")).toMatchObject({ index: "tag", key: "y" });
      thrown(() => items.update(2, () => ({ id: 1, tags: ["b"] })), "duplicate-key");
      items.update(1, (note) => ({ ...note, id: 7 }));
    });
    expect([ids(tags.scan()), tags.get("y").id, db.checkIntegrity().ok]).toEqual([[7, 7, 2], 7, true]);
  });

  test("a scan that retags each record ends, and meets each entry once", () => {
    const { items, tags } = notes(
      EACH,
      upTo(50).map((id) => ({ id, tags: ["a", "b"] })),
    );
    const visits = [];
    for (const { id } of tags.scan()) {
      visits.push(id);
      items.update(id, (note) => ({ ...note, tags: [...note.tags, `c${visits.length}`] }));
    }
    expect(visits).toEqual([...upTo(50), ...upTo(50)]);
  });

  test("refuses what is no array of keys", () => {
    const { items } = notes();
    for (const tags of ["x", [true]]) thrown(() => items.insert({ id: 6, tags }), "invalid-value");
    expect(() => declared({ key: ["book", "tags"], each: true })).toThrow("each takes one field");
  });

  test("needs format 2 for as long as it is there, and survives a rename without a rewrite", () => {
    const path = filled(declared({ key: "tags" }), NOTES);
    const renamed = evolve(Note, { version: 2, rename: { tags: "labels" } });
    const as = (tag) => collection(renamed, { key: "id", indexes: { book: { key: "book" }, ...(tag && { tag }) } });
    expect([formatOf(path), itemsOf(path, declared(EACH)).index("tag").count(), formatOf(path)]).toEqual([1, 5, 2]);
    const items = itemsOf(path, as({ key: "labels", each: true }));
    expect([items.versions(), ids(items.index("tag").getAll("x"))]).toEqual([{ 1: 5 }, [1, 4]]);
    expect([itemsOf(path, as()).count(), formatOf(path)]).toEqual([5, 1]);
  });

  test.each([
    ['DELETE FROM "items:each:tag" WHERE holder = 2', { key: 2, index: "tag" }],
    ["DELETE FROM items WHERE id = 2", { message: expect.stringContaining("without a record") }],
  ])("checkIntegrity finds %s", (damage, problem) => {
    const path = filled(declared(EACH), NOTES);
    sql(path, damage);
    expect(open(path, { items: declared(EACH) }).checkIntegrity().problems).toMatchObject([problem]);
  });

  test("opening makes its table again if that is missing", () => {
    const path = filled(declared(EACH), NOTES);
    sql(path, 'DROP TABLE "items:each:tag"');
    expect(itemsOf(path, declared(EACH)).index("tag").count()).toBe(5);
  });
});

test("every query and write finds its rows by an index", () => {
  const path = newPath();
  const db = openDatabase(path, { items: declared({ ...EACH, unique: true }) });
  onTestFinished(() => db.close());
  const { items } = db.collections;
  const spies = ["get", "run"].map((method) => vi.spyOn(Connection.prototype, method));
  const after = items.upsert({ id: 1, book: "a", tags: ["x"] });
  for (const index of [items, items.index("book"), items.index("tag")]) {
    for (const reverse of [false, true])
      expect([...index.scan({ after, reverse }), index.count({ after })]).toEqual([0]);
  }
  items.update(items.index("tag").get("x").id, (note) => ({ ...note, tags: ["y"] }));
  items.remove(1);
  const statements = new Set(spies.flatMap(({ mock }) => mock.calls.map(([text]) => text)));
  const steps = [...statements].flatMap((text) => sql(path, `EXPLAIN QUERY PLAN ${text}`).map((row) => row.at(-1)));
  expect(steps.filter((step) => step.startsWith("SEARCH items")).length).toBeGreaterThan(12);
  expect(steps.filter((step) => /SCAN items|TEMP B-TREE|AUTOMATIC/.test(step))).toEqual([]);
});
