import { decode, encode } from "@msgpack/msgpack";
import { defineVersion, toml, versioned } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { Person2, people2 } from "../../fixtures/people.ts";
import { only, thrown } from "../support/helpers.js";
import { first, ids, itemsOf, newPath, open, person, sql, upTo } from "./support.js";

describe("writes", () => {
  test("insert, upsert, update, remove and get", () => {
    const people = itemsOf(":memory:", people2);
    expect(people.insert(person(1))).toEqual(person(1));
    people.upsert(person(2));
    people.upsert(person(2, { city: "Oslo" }));
    expect(people.update(1, (old) => ({ ...old, visits: 1 }))).toEqual(person(1, { visits: 1 }));
    people.update(1, (old) => {
      old.visits++;
    });
    expect([...people.scan()]).toStrictEqual([person(1, { visits: 2 }), person(2, { city: "Oslo" })]);
    expect(people.index("email").get("P2@example.com")).toEqual(people.get(2));
    expect([people.remove(2), people.remove(2), people.get(2)]).toEqual([true, false, undefined]);
    expect(people.index("place").count()).toBe(0);
    expect(thrown(() => people.update(2, (old) => old), "not-found")).toMatchObject({ collection: "items", key: 2 });
  });

  test("a key that is taken is refused, and no record makes way", () => {
    const people = itemsOf(":memory:", people2);
    const all = [person(1), person(2)].map(people.insert);
    const { email } = all[0];
    const primary = thrown(() => people.insert(person(1, { email: "new" })), "duplicate-key");
    expect({ ...primary }).toStrictEqual({ name: "MigrateError", code: "duplicate-key", collection: "items", key: 1 });
    for (const write of [
      () => people.insert(person(3, { email })),
      () => people.upsert(person(3, { email })),
      () => people.upsert(person(2, { email })),
      () => people.update(2, (old) => ({ ...old, email })),
    ])
      expect(thrown(write, "duplicate-key")).toMatchObject({ collection: "items", index: "email", key: email });
    expect(thrown(() => people.update(2, (old) => ({ ...old, id: 1 })), "duplicate-key").key).toBe(1);
    expect([...people.scan()]).toEqual(all);
  });

  test("update moves a record whose key it changes", () => {
    const people = itemsOf(":memory:", people2);
    people.insert(person(1));
    people.update(1, (old) => ({ ...old, id: 5 }));
    expect([people.get(1), ids(people.index("lower").scan())]).toEqual([undefined, [5]]);
  });

  test("a change that throws, awaits or removes its record leaves all as it was", () => {
    const people = itemsOf(":memory:", people2);
    people.insert(person(1));
    const error = new Error("mine");
    const insertAndThrow = () => {
      people.insert(person(2));
      throw error;
    };
    expect(() => people.update(1, insertAndThrow)).toThrow(error);
    expect(() => people.update(1, async (old) => old)).toThrow(TypeError);
    thrown(() => people.update(1, () => void people.remove(1)), "not-found");
    expect([...people.scan()]).toEqual([person(1)]);
  });

  test("writes take the stored form, keys come from the value, and a transform applies once", () => {
    const doubled = v.pipe(
      v.number(),
      v.transform((number) => number * 2),
    );
    const items = itemsOf(":memory:", collection(first(v.object({ id: doubled, size: doubled })), { key: "id" }));
    items.insert({ id: 1, size: 5 });
    items.update(2, (stored) => ({ ...stored, size: stored.size + 1 }));
    expect([items.get(1), items.get(2)]).toEqual([undefined, { id: 2, size: 12 }]);
  });

  test("a write is checked as serialize checks", () => {
    const people = itemsOf(":memory:", people2);
    for (const more of [{ extra: 1 }, { email: 5 }, { visits: Infinity }])
      thrown(() => people.insert(person(1, more)), "invalid-value");
    const small = itemsOf(":memory:", people2, { limits: { maxBytes: 200 } });
    thrown(() => small.insert(person(1, { city: "x".repeat(200) })), "invalid-value");
    expect(people.count() + small.count()).toBe(0);
  });

  test("a value that gives no key is refused", () => {
    const Any = first(v.object({ id: v.optional(v.unknown()), tag: v.optional(v.unknown()) }));
    const items = itemsOf(":memory:", collection(Any, { key: "id", indexes: { tag: { key: ({ tag }) => tag.name } } }));
    expect(thrown(() => items.insert({ tag: {} }), "invalid-value").message).toContain("no primary key");
    thrown(() => items.insert({ id: [1, null], tag: {} }), "invalid-value");
    expect(thrown(() => items.insert({ id: 1, tag: { name: true } }), "invalid-value").message).toContain('"tag"');
    expect(thrown(() => items.insert({ id: 1 }), "invalid-value").cause).toBeInstanceOf(TypeError);
    items.insert({ id: 1, tag: { name: null } });
    expect([items.count(), items.index("tag").count()]).toEqual([1, 0]);
  });

  test("what a default function makes for a key is stored, and a key that would still vary is refused", () => {
    const meta = v.optional(v.object({ at: v.optional(v.number(), Math.random) }), () => ({}));
    const Made = first(v.object({ id: v.optional(v.number(), Math.random), meta }));
    const path = newPath();
    const value = itemsOf(path, collection(Made, { key: "id" })).insert({});
    const db = open(path, { items: collection(Made, { key: "id", indexes: { at: { key: ({ meta }) => meta.at } } }) });
    const { items } = db.collections;
    expect([...items.index("at").scan()]).toEqual([items.get(value.id)]);
    const second = items.insert({});
    expect([items.get(second.id), db.checkIntegrity().ok]).toEqual([second, true]);

    const Varying = first(v.object({ id: v.pipe(v.number(), v.transform(Math.random)) }));
    const varying = itemsOf(":memory:", collection(Varying, { key: "id" }));
    expect(thrown(() => varying.insert({ id: 1 }), "invalid-value").message).toContain("one read to the next");
  });

  describe("a key made by a clock is stored, wherever in the schema it is", () => {
    let now = 0;
    const at = v.optional(v.number(), () => now);
    const timed = v.object({ at });
    const tagged = (tag, entries) => v.object({ tag: v.literal(tag), ...entries });
    const fallback = v.object({ at: v.fallback(v.number(), () => now) });
    const inner = (schema) => v.object({ in: schema });
    const by = (schema, key) => ({ items: collection(first(schema), { key }) });

    test.each([
      ["a variant", v.variant("tag", [tagged("a", { other: at }), tagged("b", { at })]), { tag: "b" }, "at"],
      ["a union", v.union([v.object({ other: at }), v.object({ n: v.number(), at })]), { n: 1 }, "at"],
      ["an intersect", v.intersect([inner(v.null()), v.union([v.string(), timed])]), { in: null }, "at"],
      ["a lazy schema", v.lazy(() => timed), {}, "at"],
      ["a fallback", fallback, {}, "at"],
      ["an array", inner(v.array(timed)), { in: [{}] }, (value) => value.in[0].at],
      ["a tuple", inner(v.tuple([v.null(), timed])), { in: [null, {}] }, (value) => value.in[1].at],
      ["a record", inner(v.record(v.string(), timed)), { in: { a: {} } }, (value) => value.in.a.at],
      ["a constant default", inner(v.optional(timed, {})), {}, (value) => value.in.at],
      ["a nested chain", inner(versioned(first(timed, { marker: "v" }))), { in: {} }, (value) => value.in.at],
    ])("%s", (_, schema, stored, key) => {
      const db = open(":memory:", by(schema, key));
      const value = db.collections.items.insert(stored);
      now++;
      expect([db.collections.items.get(now - 1), db.checkIntegrity().ok]).toStrictEqual([value, true]);
      expect(value).not.toHaveProperty("other");
    });

    test("but a fallback does not replace what was given", () => {
      const { items } = open(":memory:", by(fallback, "at")).collections;
      expect(thrown(() => items.insert({ at: "noon" }), "invalid-value").issues[0].path).toEqual(["at"]);
    });
  });

  test("keys of every length are stored whole, beside others as long", () => {
    const Pair = first(v.object({ a: v.string(), b: v.string() }));
    const db = open(":memory:", { items: collection(Pair, { key: "a", indexes: { b: { key: "b", unique: true } } }) });
    for (const length of upTo(200)) db.collections.items.insert({ a: "a".repeat(length), b: "b".repeat(length) });
    expect([db.collections.items.count(), db.checkIntegrity().problems]).toEqual([200, []]);
  });

  test("records without a key are not in a unique index, and do not collide", () => {
    const items = itemsOf(
      ":memory:",
      collection(Person2, { key: "id", indexes: { city: { key: "city", unique: true } } }),
    );
    for (const record of [person(1), person(2), person(3, { city: "" })]) items.insert(record);
    expect(ids(items.index("city").scan())).toEqual([3]);
  });

  test("a primary key may be compound or computed, even from an instance", () => {
    const compound = itemsOf(":memory:", collection(Person2, { key: ["country", "id"] }));
    const cloned = itemsOf(":memory:", collection(Person2, { key: (value) => structuredClone(value).email }));
    const Link = first(
      v.pipe(
        v.object({ href: v.string() }),
        v.transform(({ href }) => new URL(href)),
      ),
    );
    const links = itemsOf(":memory:", collection(Link, { key: "hostname" }));
    expect(compound.insert(person(1))).toEqual(compound.get(["NO", 1]));
    expect(cloned.insert(person(1))).toEqual(cloned.get("P1@example.com"));
    links.insert({ href: "https://example.com/a" });
    expect(links.get("example.com").pathname).toBe("/a");
  });
});

describe("what is stored", () => {
  test("SQL shows a record as text beside its version", () => {
    const path = newPath();
    const Setting = only(v.object({ name: v.string() }), { format: toml, marker: "v" });
    open(path, { settings: collection(Setting, { key: "name" }) }).collections.settings.insert({ name: "é" });
    expect(sql(path, "SELECT version, typeof(body), body FROM settings")).toEqual([[1, "text", 'v = 1\nname = "é"\n']]);
    expect(
      ["application_id", "user_version", "journal_mode"].flatMap((name) => sql(path, `PRAGMA file.${name}`)),
    ).toEqual([[0x7472796d], [1], ["wal"]]);
  });

  test.each(["", "a\0b", "\0", "é😀;,", "\ufffd", "123", "x".repeat(5_000_000)])("the text body %#", (text) => {
    const format = { name: "plain", parse: (body) => body, stringify: (value) => value };
    const items = itemsOf(":memory:", collection(only(v.string(), { format }), { key: (value) => value.length }));
    for (const body of [text, "other text"]) items.insert(body);
    expect(items.get(text.length)).toBe(text);
    expect([...items.scan()]).toEqual([text, "other text"].sort((a, b) => a.length - b.length));
  });

  test("a binary format is stored as a blob", () => {
    const format = { name: "msgpack", binary: true, parse: decode, stringify: encode };
    const path = newPath();
    const items = itemsOf(path, collection(only(v.object({ id: v.instance(Uint8Array) }), { format }), { key: "id" }));
    const all = [[], [0], [0, 255], [255, 254]].map((bytes) => ({ id: new Uint8Array(bytes) }));
    all.forEach(items.insert);
    expect([...items.scan()]).toStrictEqual(all);
    expect(all.map(({ id }) => items.get(id))).toStrictEqual(all);
    expect(sql(path, "SELECT DISTINCT typeof(body) FROM items")).toEqual([["blob"]]);
  });

  test("an index may be named by a number", () => {
    const items = itemsOf(":memory:", collection(Person2, { key: "id", indexes: { 1: { key: "email" } } }));
    items.insert(person(1));
    expect(items.index(1).count()).toBe(1);
  });
});

test("wrong calls are TypeErrors", () => {
  const db = open(":memory:", { people: people2 });
  const { people } = db.collections;
  const Awaiting = defineVersion({
    version: 3,
    from: Person2,
    schema: Person2.schema,
    migrateAsync: async (old) => old,
  });
  for (const [call, advice] of [
    [() => collection(Person2, {}), "needs a key"],
    [() => collection(Person2, { key: [] }), "needs a key"],
    [() => collection(Person2, { key: "ID" }), "no such field"],
    [() => collection(Person2, { key: "id", indexes: { a: { key: "id", uniqe: true } } }), '"unique"'],
    [() => collection(Person2.schema, { key: "id" }), "newest version"],
    [() => openDatabase(":memory:", { people: Person2 }), "collection(head"],
    [() => collection(Awaiting, { key: "id" }), "migrateAsync"],
    [() => openDatabase("", {}), "not a path"],
    [() => openDatabase(":memory:", {}, { timeout: -1 }), "timeout"],
    [() => people.get(undefined), "A key is"],
    [() => people.get(Number.NaN), "A key is"],
    [() => people.scan({ from: 1 }), "Unknown option"],
    [() => people.scan({ prefix: 1 }), "A prefix is"],
    [() => people.count({ limit: -1 }), "limit"],
    [() => people.index("mail"), "no index"],
    [() => people.index(undefined), "no index"],
    [() => people.index("place").get(["NO", "Oslo"]), "unique"],
    [() => people.watch({}), "function"],
    [() => people.update(1, person(1)), "function"],
    [() => db.close() ?? people.get(1), "closed"],
    [() => people.insert(person(1)), "closed"],
  ]) {
    expect(call).toThrow(TypeError);
    expect(call).toThrow(advice);
  }
});
