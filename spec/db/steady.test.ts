// A record reads the same every time, and is found under the keys that it reads with.
import { parse, stringify } from "devalue";
import { defineVersion, evolve, json, toml, versioned } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { thrown } from "../support/helpers.js";
import { dropNotes, filled, first, folderOf, ids, itemsOf, newPath, open, sql } from "./support.js";

let ticks = 0;
const tick = () => ++ticks;
const token = v.optional(v.number(), tick);
const withId = (entries, options) => first(v.object({ id: v.number(), ...entries }), options);
const keyed = (head, indexes) => collection(head, { key: "id", indexes });
const step = (from, change) => evolve(from, { version: from.version + 1, marker: "v", ...change });
const adding = (value, stable) => ({ add: { token: { schema: v.number(), value, stable } } });

function expectSteady(items) {
  const all = [...items.scan()];
  expect([all.length > 0, [...items.scan()]]).toEqual([true, all]);
}

/** Whether opening looks at the records. */
function works(path, items) {
  let hasWorked = false;
  openDatabase(path, { items }, { onProgress: () => (hasWorked = true) }).close();
  return hasWorked;
}

describe("a write stores what a function makes", () => {
  const format = { name: "devalue", parse, stringify };
  const holder = v.object({ token });
  const Tree = v.object({ token, twigs: v.array(v.lazy(() => Tree)) });

  test.each([
    ["a field", token, undefined],
    ["null", v.nullable(v.number(), tick), null],
    ["a fallback", v.fallback(v.number(), tick), undefined],
    ["a transformed field", v.pipe(token, v.transform(String)), undefined],
    ["a list", v.array(holder), [{}, { token: -1 }, {}]],
    ["a tuple that is stored short", v.tuple([v.null(), token, v.optional(v.string())]), [null]],
    ["a tree", Tree, { twigs: [{ twigs: [] }] }],
    ["a lazy schema that sees its input", v.lazy((_input) => holder), {}],
    ["a later schema of a pipe", v.pipe(v.unknown(), holder), {}],
    ["a map", v.map(v.string(), holder), new Map([["a", {}]])],
    ["a set", v.set(holder), new Set([{}])],
    ["a nested chain", versioned(first(holder, { marker: "v" })), {}],
  ])("%s", (_, field, stored) => {
    const items = itemsOf(":memory:", keyed(withId({ field }, { format })));
    expect(items.insert({ id: 1, field: stored })).toEqual(items.get(1));
    expect(items.upsert({ id: 1, field: stored })).toEqual(items.get(1));
    expect(items.update(1, () => ({ id: 1, field: stored }))).toEqual(items.get(1));
  });

  test.each([
    ["a set", v.optional(v.set(v.string()), () => new Set()), undefined, new Set()],
    ["no bound", v.optional(v.number(), () => Infinity), undefined, Infinity],
    ["a bigint", v.optional(v.bigint(), () => 0n), undefined, 0n],
    ["a date that stands for never", v.optional(v.date(), () => new Date(0)), undefined, new Date(0)],
    ["a fallback for a gap", v.fallback(v.date(), () => new Date(0)), undefined, new Date(0)],
    ["a fallback for a wrong value", v.fallback(v.string(), () => "9999-12-31"), 1, "9999-12-31"],
  ])("but leaves out what is the same each time and cannot be stored: %s", (_, field, stored, value) => {
    const head = withId({ field });
    const path = filled(keyed(head), [{ id: 1, field: stored }]);
    dropNotes(path);
    const items = itemsOf(path, keyed(step(head, adding(0))));
    expect([items.get(1).field, items.migrate(), items.migrate()]).toEqual([value, 1, 0]);
    expect(items.update(1, (old) => old).field).toEqual(value);
  });

  test.each([json, toml])("null too, unless the format drops it: $name", (format) => {
    const path = filled(keyed(withId({ by: v.optional(v.nullable(v.string()), () => null) }, { format })), [{ id: 1 }]);
    expect(sql(path, "SELECT body FROM items")).toEqual([[format === json ? '{"id":1,"by":null}' : "id = 1\n"]]);
  });

  test("but not a constant default", () => {
    const path = filled(keyed(withId({ token, size: v.optional(v.number(), 1) })), [{ id: 1, token: 2 }]);
    expect(sql(path, "SELECT body FROM items")).toEqual([['{"id":1,"token":2}']]);
  });

  test.each([
    ["a counter in place of a wrong value", v.fallback(v.number(), tick), "wrong"],
    ["a clock in place of a wrong value", v.fallback(v.number(), Date.now), "wrong"],
    ["one in seconds", v.fallback(v.number(), () => Math.floor(Date.now() / 1000)), "wrong"],
    ["today", v.fallback(v.string(), () => new Date().toISOString().slice(0, 10)), 1],
    ["a set that varies", v.optional(v.set(v.number()), () => new Set([tick()])), undefined],
    ["a set with the time", v.optional(v.set(v.number()), () => new Set([Date.now()])), undefined],
    ["a default behind a transform", v.pipe(v.string(), v.transform(JSON.parse), holder), "{}"],
  ])("or refuses it: %s", (_, field, stored) => {
    const items = itemsOf(":memory:", keyed(withId({ field })));
    expect(thrown(() => items.insert({ id: 1, field: stored }), "invalid-value").issues[0].path).toEqual(["field"]);
  });

  test("a fallback function that always gives the same leaves a wrong value stored", () => {
    const colour = v.fallback(v.picklist(["red"]), ({ issues }) => issues && "red");
    const path = filled(keyed(withId({ colour })), [{ id: 1, colour: "teal" }]);
    expect(sql(path, "SELECT body FROM items")).toEqual([['{"id":1,"colour":"teal"}']]);
  });

  test("a value that the format cannot hold points to the formats", () => {
    const items = itemsOf(":memory:", keyed(withId({ at: v.optional(v.date(), () => new Date()) })));
    expect(thrown(() => items.insert({ id: 1 }), "invalid-value").message).toContain("Choose a format");
    expect(thrown(() => items.insert({ id: "1" }), "invalid-value").message).not.toContain("Choose a format");
  });
});

test("a value that was read is not stored as if it were the stored form", () => {
  const size = v.pipe(
    v.number(),
    v.transform((kilos) => kilos * 1000),
  );
  const items = itemsOf(":memory:", keyed(withId({ size })));
  const heard = [];
  items.watch({}, ({ after }) => heard.push(after));
  for (const value of [items.insert({ id: 1, size: 1 }), items.get(1), ...items.getAll(1), ...heard])
    thrown(() => items.upsert(value), "invalid-value");
  expect(items.get(1).size).toBe(1000);
});

describe("opening settles the records", () => {
  const V1 = withId({ a: v.string() });
  const records = [
    { id: 1, a: "x" },
    { id: 2, a: "y" },
  ];
  const Generating = step(V1, adding(tick));
  const Inner = first(v.object({ a: v.string() }), { marker: "v" });
  const nesting = (inner) => keyed(withId({ inner: versioned(inner) }));
  const nestedRecords = [{ id: 1, inner: { a: "x" } }];

  test.each([
    ["an addition's function", Generating],
    ["one that later steps follow", step(Generating, { rename: { a: "b" } })],
    ["an addition's default function", step(V1, { add: { token: { schema: token, value: undefined } } })],
    ["a conversion", step(V1, { convert: { a: { schema: v.number(), value: tick } } })],
    ["a default function that joins the same version", withId({ a: v.string(), token })],
  ])("once, for %s", (_, head) => {
    const path = filled(keyed(V1), records);
    expect([works(path, keyed(head)), works(path, keyed(head))]).toEqual([true, false]);
    expectSteady(itemsOf(path, keyed(head)));
  });

  test.each([
    [
      "an addition",
      step(
        V1,
        adding(({ id }) => id, true),
      ),
    ],
    ["a conversion", step(V1, { convert: { a: { schema: v.number(), value: (a) => a.length, stable: true } } })],
    [
      "a default function",
      step(V1, {
        add: { tags: { schema: v.optional(v.array(v.string()), () => []), value: undefined, stable: true } },
      }),
    ],
  ])("but not for %s that says stable", (_, head) => {
    expect(works(filled(keyed(V1), records), keyed(head))).toBe(false);
  });

  test("again when a default function comes to run for more records", () => {
    const holder = v.object({ token });
    const path = filled(keyed(withId({ meta: v.optional(holder) })), [{ id: 1 }]);
    expectSteady(itemsOf(path, keyed(withId({ meta: v.optional(holder, {}) }))));
  });

  test("but not for a default function that moves", () => {
    const head = withId({ token });
    expect(works(filled(keyed(head), [{ id: 1 }]), keyed(step(head, { rename: { token: "secret" } })))).toBe(false);
  });

  test("by the versions that they have, whatever an earlier opening thought", () => {
    const path = filled(keyed(V1), records);
    expect(works(path, keyed(step(V1, adding(tick, true))))).toBe(false);
    const items = itemsOf(path, keyed(Generating));
    expectSteady(items);
    expect(items.versions()).toEqual({ 2: 2 });
  });

  test.each([false, true])("for a step of a nested chain, also after a lazy opening: %s", (wasLazy) => {
    const path = filled(nesting(Inner), nestedRecords);
    if (wasLazy) expect(works(path, nesting(step(Inner, adding(tick, true))))).toBe(false);
    const grown = step(Inner, adding(tick));
    expectSteady(itemsOf(path, nesting(grown)));
    expect(works(path, nesting(step(grown, { rename: { a: "b" } })))).toBe(false);
  });

  test("and a step sees the default that its old version made", () => {
    const head = step(withId({ a: v.string(), token }), {
      remove: ["token"],
      add: { twice: { schema: v.number(), value: (old) => old.token * 2, stable: true } },
    });
    expectSteady(itemsOf(filled(keyed(V1), records), keyed(head)));
  });

  test("a damaged record does not keep a release from opening its own file", () => {
    const path = filled(keyed(V1), records);
    sql(path, "UPDATE items SET body = '{' WHERE id = 1");
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const items = itemsOf(path, keyed(withId({ a: v.string(), token })));
    expect([items.get(2), items.remove(1)]).toEqual([items.get(2), true]);
    expect(warn.mock.calls).toMatchObject([[{ name: "RecordWarning", cause: { code: "parse", key: 1 } }]]);
  });

  test("nor a later release, although that rewrites the others", () => {
    const path = filled(keyed(V1), records);
    sql(path, "UPDATE items SET body = '{' WHERE id = 1");
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    expect(itemsOf(path, keyed(Generating)).versions()).toEqual({ 1: 1, 2: 1 });
    expect(warn).toHaveBeenLastCalledWith(expect.objectContaining({ name: "RecordWarning" }));
  });

  test("a file of release 0.2.0 opens beside a writer, unless records need settling", () => {
    const path = filled(keyed(V1), records);
    const writer = open(path, { items: keyed(V1) });
    dropNotes(path);
    writer.transaction(() => {
      expect(itemsOf(path, keyed(V1), { timeout: 0 }).count()).toBe(2);
      for (const head of [withId({ a: v.string(), token }), step(V1, adding(0))])
        thrown(() => itemsOf(path, keyed(head), { timeout: 0 }), "conflict");
    });
  });

  test("a connection that would write unsettled records is refused", () => {
    const path = filled(keyed(V1), records);
    const old = itemsOf(path, keyed(V1));
    itemsOf(path, keyed(withId({ a: v.string(), token })));
    thrown(() => old.insert({ id: 3, a: "z" }), "conflict");
  });

  test("migrate stores the defaults that another writer left out", () => {
    const head = keyed(withId({ token }));
    const path = filled(head, [{ id: 1 }, { id: 2 }]);
    sql(path, `UPDATE items SET body = '{"id":1}' WHERE id = 1`);
    const items = itemsOf(path, head);
    expect([items.migrate(), items.migrate()]).toEqual([1, 0]);
    expectSteady(items);
  });

  describe("a version that is retired too early locks no release out", () => {
    const renamed = (from) => step(from, { rename: { a: "b" } });
    const withoutFirst = ({ schema }) =>
      step(defineVersion({ version: 2, marker: "v", format: json, schema }), { rename: { b: "c" } });

    test.each([
      ["of the collection", keyed, V1, records],
      ["of a nested chain", nesting, Inner, nestedRecords],
    ])("%s", (_, declare, oldest, stored) => {
      const V2 = renamed(oldest);
      const path = filled(declare(oldest), stored);
      works(path, declare(V2));
      const before = folderOf(path);
      expect(() => works(path, declare(withoutFirst(V2)))).toThrow("nothing changed");
      expect(folderOf(path)).toEqual(before);
      expect(itemsOf(path, declare(V2)).migrate()).toBe(stored.length);
      expectSteady(itemsOf(path, declare(withoutFirst(V2))));
    });

    test("and the refusal names the records", () => {
      const V2 = renamed(V1);
      const path = filled(keyed(V1), records);
      itemsOf(path, keyed(V2)).update(1, (old) => old);
      const error = thrown(() => works(path, keyed(withoutFirst(V2))), "unknown-version");
      expect(error).toMatchObject({ found: 1, collection: "items", records: [2] });
    });
  });
});

describe("a schema that is edited without a new version", () => {
  const lower = v.pipe(v.string(), v.toLowerCase());
  const declared = (book, key = "book", more = {}) => keyed(withId({ book, ...more }), { book: { key, unique: true } });
  const work = [{ id: 1, book: "Work" }];
  const byFunction = ({ book }) => book;
  const short = (most) => v.fallback(v.pipe(v.string(), v.maxLength(most)), "long");

  test.each([
    ["gains a transform", declared(v.string()), declared(lower), work, "work"],
    ["loses one", declared(lower), declared(v.string()), work, "Work"],
    [
      "has another default",
      declared(v.optional(v.string(), "a")),
      declared(v.optional(v.string(), "b")),
      [{ id: 1 }],
      "b",
    ],
    ["falls back sooner", declared(short(9)), declared(short(2)), work, "long"],
    ["is read by a function", declared(v.string(), byFunction), declared(lower, byFunction), work, "work"],
    [
      "is nested",
      declared(v.object({ name: v.string() }), ({ book }) => book.name),
      declared(v.object({ name: lower }), ({ book }) => book.name),
      [{ id: 1, book: { name: "Work" } }],
      "work",
    ],
    [
      "is then evolved",
      declared(v.string()),
      keyed(step(withId({ book: lower }), { rename: { book: "folder" } }), { book: { key: "folder", unique: true } }),
      work,
      "work",
    ],
    [
      "is transformed as a whole",
      declared(v.string()),
      keyed(
        first(
          v.pipe(
            withId({ book: v.string() }).schema,
            v.transform((note) => ({ ...note, book: "all" })),
          ),
        ),
        { book: { key: "book", unique: true } },
      ),
      work,
      "all",
    ],
  ])("has its entries made again if a key's field %s", (_, before, after, records, key) => {
    const db = open(filled(before, records), { items: after });
    expect([ids(db.collections.items.index("book").getAll(key)), db.checkIntegrity().ok]).toEqual([[1], true]);
  });

  test.each([
    ["a check", declared(v.pipe(v.string(), v.maxLength(9), v.description("The book")), byFunction)],
    ["another field", declared(v.string(), byFunction, { note: v.optional(lower, "A") })],
  ])("needs no rewrite for %s, and leaves other connections open", (_, after) => {
    const path = filled(declared(v.string(), byFunction), work);
    const old = itemsOf(path, declared(v.string(), byFunction));
    expect([works(path, after), old.count()]).toEqual([false, 1]);
  });

  test("is refused if records then collide", () => {
    const path = filled(declared(v.string()), [...work, { id: 2, book: "work" }]);
    expect(thrown(() => works(path, declared(lower)), "duplicate-key").records).toEqual([1, 2]);
  });

  test.each([
    [v.string(), true],
    [lower, false],
  ])("is found by the records, in a file that has no fingerprints: %#", (before, isStale) => {
    const path = filled(declared(before), work, newPath());
    dropNotes(path);
    expect(works(path, declared(lower))).toBe(isStale);
    expect(itemsOf(path, declared(lower)).index("book").get("work").id).toBe(1);
  });
});

describe("a change at depth", () => {
  const V1 = withId({
    a: v.string(),
    meta: v.object({ owner: v.string() }),
    jobs: v.array(v.object({ cmd: v.string() })),
  });
  const records = [{ id: 1, a: "x", meta: { owner: "o" }, jobs: [{ cmd: "c" }] }];
  const owner = ({ meta }) => meta.owner;
  const upper = { schema: v.string(), value: (text) => text.toUpperCase(), stable: true };

  test.each([
    ["a rename in a list", "a", { in: { jobs: { rename: { cmd: "a" } } } }, "a", false],
    ["a move between others", "a", { move: [{ from: "jobs", to: ["meta", "jobs"] }] }, "a", false],
    ["a move that only renames", "a", { move: [{ from: "a", to: "b" }] }, "b", false],
    ["a conversion beside a function's field", owner, { convert: { a: upper } }, owner, false],
    ["a conversion of the field", "a", { convert: { a: upper } }, "a", true],
    ["one that is renamed too", "a", { convert: { a: upper }, rename: { a: "b" } }, "b", true],
    ["a conversion in a function's field", owner, { in: { meta: { convert: { owner: upper } } } }, owner, true],
    ["a move out of it", owner, { move: [{ from: ["meta", "owner"], to: "owner" }] }, owner, true],
    ["a move into it", ({ meta }) => meta.a, { move: [{ from: "a", to: ["meta", "a"] }] }, ({ meta }) => meta.a, true],
    ["a move onto the field", "a", { rename: { a: "b" }, move: [{ from: ["meta", "owner"], to: "a" }] }, "a", true],
    ["a function in a list", "a", { in: { jobs: adding(tick) } }, "a", true],
  ])("%s", (_, keyBefore, change, keyAfter, rewrites) => {
    const path = filled(keyed(V1, { by: { key: keyBefore } }), records);
    const items = keyed(step(V1, change), { by: { key: keyAfter } });
    expect(works(path, items)).toBe(rewrites);
    const db = open(path, { items });
    expectSteady(db.collections.items);
    expect(db.checkIntegrity().problems).toEqual([]);
  });
});
