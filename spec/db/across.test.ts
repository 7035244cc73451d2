// The `upgrades` of openDatabase, which span collections.
import { evolve } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { thrown } from "../support/helpers.js";
import { filled, first, folderOf, formatOf, ids, itemsOf, newPath, open } from "./support.js";

const Note = first(v.object({ id: v.number(), book: v.string() }));
const notes = collection(Note, { key: "id" });
const books = collection(first(v.object({ name: v.string() })), { key: "name" });
const bare = collection(evolve(Note, { version: 2, remove: ["book"] }), { key: "id" });
const NOTES = [
  { id: 1, book: "work" },
  { id: 2, book: "home" },
  { id: 3, book: "work" },
];

const split = {
  name: "split",
  collections: { items: notes, books },
  run({ collections }) {
    for (const { book } of collections.items.scan()) collections.books.upsert({ name: book });
  },
};
const upgraded = (path, collections, ...upgrades) => open(path, collections, { upgrades });
const only = (run, collections) => ({ name: "only", collections, run });

test("upgrades run once, in order, and before the declared collections are brought up to date", () => {
  const path = filled(notes, NOTES);
  const counts = [];
  const count = only(({ collections }) => counts.push(collections.books.count()), { books });
  upgraded(path, { items: bare }, split, count);
  const db = upgraded(path, { items: bare, books }, split, count);
  expect([counts, db.collections.items.get(1), db.collectionNames(), formatOf(path)]).toEqual([
    [2],
    { id: 1 },
    ["books", "items"],
    2,
  ]);
});

test("a new file skips them for good, and runs those that come later", () => {
  const path = newPath();
  const [early, late] = [vi.fn(), vi.fn()];
  upgraded(path, { items: notes }, { ...split, run: early });
  const db = upgraded(path, {}, { ...split, run: early }, only(late));
  expect([early.mock.calls.length, late.mock.calls.length, db.collectionNames()]).toEqual([0, 1, ["items"]]);
});

test("a file without upgrades stays in format 1", () => {
  const path = filled(notes, NOTES);
  upgraded(path, { items: bare });
  expect(formatOf(path)).toBe(1);
});

test("a merge, after which the old collection goes", () => {
  const path = filled(notes, NOTES);
  open(path, { "Old\0Notes": notes }).collections["Old\0Notes"].insert({ id: 4, book: "old" });
  expect(open(path, {}).collectionNames()).toEqual(["Old\0Notes", "items"]);
  const merge = only(
    ({ collections, drop }) => {
      for (const note of collections["Old\0Notes"].scan()) collections.items.insert(note);
      expect([drop("Old\0Notes"), drop("Old\0Notes"), drop("never there")]).toEqual([true, false, false]);
    },
    { items: notes, "Old\0Notes": notes },
  );
  const db = upgraded(path, { items: notes }, merge);
  expect([ids(db.collections.items.scan()), db.collectionNames()]).toEqual([[1, 2, 3, 4], ["items"]]);
});

test("duplicates are removed before a new unique index", () => {
  const path = filled(notes, NOTES);
  const items = collection(Note, { key: "id", indexes: { book: { key: "book", unique: true } } });
  thrown(() => open(path, { items }), "duplicate-key");
  const db = upgraded(
    path,
    { items },
    only(({ collections }) => collections.items.remove(3), { items: notes }),
  );
  expect(db.collections.items.index("book").get("work").id).toBe(1);
});

describe("rename", () => {
  const indexes = {
    upper: { key: ({ book }) => book?.toUpperCase() },
    letter: { key: ({ book }) => [...(book ?? "")], each: true },
  };
  const indexed = collection(Note, { key: "id", indexes });

  test("keeps the records, their entries, and what the key functions have read", () => {
    const path = filled(indexed, NOTES);
    const onProgress = vi.fn();
    const upgrades = [
      only(({ rename }) => expect([rename("items", "Notes"), rename("items", "Notes")]).toEqual([true, false])),
    ];
    const db = open(path, { Notes: indexed, items: indexed }, { upgrades, onProgress });
    const { Notes, items } = db.collections;
    expect([ids(Notes.index("letter").getAll("w")), items.count(), db.checkIntegrity().ok]).toEqual([[1, 3], 0, true]);
    expect(onProgress).not.toHaveBeenCalled();
    const later = open(path, { Notes: collection(bare.head, { key: "id", indexes }) }, { upgrades });
    expect(later.collections.Notes.index("upper").count()).toBe(0);
  });

  test("onto a name that the upgrade declares, which then has the records", () => {
    const run = ({ collections: { notes }, rename }) => {
      rename("items", "notes");
      notes.remove(2);
    };
    expect(ids(upgraded(filled(indexed, NOTES), { notes }, only(run, { notes })).collections.notes.scan())).toEqual([
      1, 3,
    ]);
  });

  test("replaces a collection that was dropped, and no other", () => {
    const path = filled(notes, NOTES);
    const replace = (drops) =>
      only((context) => {
        split.run(context);
        if (drops) context.drop("items");
        context.rename("books", "items");
      }, split.collections);
    thrown(() => upgraded(path, {}, replace(false)), "conflict");
    expect(upgraded(path, { items: books }, replace(true)).collections.items.get("home")).toEqual({ name: "home" });
  });
});

describe("nothing changes", () => {
  const mine = new Error("mine");
  const failing = (end) =>
    only(({ drop, rename }) => {
      drop("books");
      rename("items", "notes");
      return end();
    });
  const strict = collection(Note, { key: "book" });

  test.each([
    [
      "if an upgrade throws",
      {},
      failing(() => {
        throw mine;
      }),
      mine,
    ],
    ["if it returns a promise", {}, failing(async () => {}), TypeError],
    ["if a declared collection fails after it", { notes: strict }, failing(() => {}), "collide"],
    [
      "if it declares an older chain",
      {},
      only(() => {}, { books: collection(first(Note.schema, { version: 0 }), { key: "id" }) }),
      /upgrade "only".*version 1/,
    ],
  ])("%s", (_, collections, upgrade, error) => {
    const path = filled(notes, NOTES);
    const before = folderOf(path);
    expect(() => openDatabase(path, collections, { upgrades: [split, upgrade] })).toThrow(error);
    expect(folderOf(path)).toEqual(before);
  });
});

describe("a program that lacks an upgrade", () => {
  const tidy = only(({ drop, rename }) => [rename("a", "b"), drop("c")], { items: notes });

  test("is refused the collections that it touched, also on a connection that was open", () => {
    const path = filled(notes, NOTES);
    const old = open(path, { others: notes, items: notes, a: notes, c: notes }).collections;
    upgraded(path, { fresh: notes }, tidy);
    for (const name of ["items", "a", "b", "c"])
      expect(thrown(() => open(path, { [name]: notes }), "too-new").message).toContain('"only"');
    for (const { insert, count } of [old.items, old.a, old.c]) {
      thrown(() => insert({ id: 9, book: "" }), "too-new");
      thrown(count, "too-new");
    }
    old.others.insert(NOTES[0]);
    expect(open(path, { others: notes, own: notes }).collections.others.count()).toBe(1);
  });

  test("cannot bring back, in a file that skipped it, a collection that it would have renamed", () => {
    const path = newPath();
    upgraded(path, { items: notes, b: notes, others: notes }, tidy);
    for (const name of ["items", "a"]) thrown(() => open(path, { [name]: notes }), "too-new");
    expect(open(path, { others: notes }).collections.others.count()).toBe(0);
  });

  test("does not mistake a new collection for the one that was dropped", () => {
    const path = filled(notes, NOTES);
    const old = itemsOf(path, notes);
    upgraded(
      path,
      { items: books },
      only(({ drop }) => drop("items")),
    );
    thrown(() => old.insert(NOTES[0]), "too-new");
  });
});

test("what an upgrade is given works only while it runs, and while the collection is there", () => {
  let kept;
  const run = (context) => {
    kept = context;
    context.collections.books.insert({ name: "a" });
    context.drop("books");
    expect(() => context.collections.books.insert({ name: "b" })).toThrow("dropped");
  };
  upgraded(filled(notes, NOTES), { items: notes }, only(run, split.collections));
  thrown(() => kept.collections.items.remove(1), "conflict");
  expect(() => kept.drop("items")).toThrow(TypeError);
});

test.each([
  [split, "an array"],
  [[split, split], "Two upgrades"],
  [[{ run() {} }], "needs a name"],
  [[only(async () => {})], "synchronous"],
  [[only(() => {}, { notes: Note })], "collection(head"],
  [[{ ...split, colections: {} }], '"collections"'],
])("a wrong upgrade is a TypeError, even for a new file: %#", (upgrades, advice) => {
  const call = () => openDatabase(":memory:", {}, { upgrades });
  expect(call).toThrow(TypeError);
  expect(call).toThrow(advice);
});

test("an upgrade that a new file skipped does not run under another name", () => {
  const path = newPath();
  const items = collection(first(v.object({ id: v.number() })), { key: "id" });
  const named = (name) => ({ upgrades: [{ name, run: ({ drop }) => void drop("items") }] });
  itemsOf(path, items, named("start afersh")).insert({ id: 1 });
  thrown(() => itemsOf(path, items, named("start afresh")), "too-new");
  expect(itemsOf(path, items, named("start afersh")).count()).toBe(1);
});
