import { defineVersion, evolve, json, toml, versioned } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { Person2, people1, people2, people3 } from "../../fixtures/people.ts";
import { next, thrown } from "../support/helpers.js";
import { filled, first, ids, itemsOf, newPath, open, person, sql, upTo } from "./support.js";

const V1 = first(v.object({ id: v.number(), a: v.string(), b: v.string() }));
const RECORDS = [
  { id: 1, a: "x", b: "q" },
  { id: 2, a: "y", b: "p" },
];
const step = (change, from = V1) => evolve(from, { version: from.version + 1, marker: "v", ...change });
const added = (name, value = "new") => ({ add: { [name]: { schema: v.string(), value } } });
const by = (head, key, options) => collection(head, { key: "id", indexes: { by: { key, ...options } } });
const dump = (path) => ["items", '"$collections"'].map((table) => sql(path, `SELECT * FROM ${table}`));

/** Reopens, checks every entry against its record, and tells whether the records were rewritten. */
function reopened(before, after, records = RECORDS) {
  let isRewritten = false;
  const db = open(filled(before, records), { items: after }, { onProgress: () => (isRewritten = true) });
  expect(db.checkIntegrity().problems).toEqual([]);
  expect(db.collections.items.versions()).toEqual({ [(isRewritten ? after : before).head.version]: records.length });
  return { items: db.collections.items, isRewritten };
}

describe("opening with a longer chain", () => {
  const upperA = ({ a }) => a?.toUpperCase();
  const swap = { rename: { a: "b", b: "a" } };
  const Open = first(v.looseObject({ id: v.number(), a: v.string(), b: v.string() }));
  const Lax = first(V1.schema, { strict: false });
  const Shouted = first(
    v.object({
      ...V1.schema.entries,
      a: v.pipe(
        v.string(),
        v.transform((a) => `${a}!`),
      ),
    }),
  );

  test.each([
    ["a field is added", by(V1, "a"), by(step(added("c")), "a")],
    ["another field is removed", by(V1, "a"), by(step({ remove: ["b"] }), "a")],
    [
      "an indexed field is renamed twice",
      by(V1, "a"),
      by(step({ rename: { c: "d" } }, step({ rename: { a: "c" } })), "d"),
    ],
    ["the key is renamed", collection(V1, { key: "id" }), collection(step({ rename: { id: "no" } }), { key: "no" })],
    ["fields swap and the index follows", by(V1, ["a", "b"]), by(step(swap), ["b", "a"])],
    ["a function's fields are left alone", by(V1, upperA), by(step({ ...added("c"), remove: ["b"] }), upperA)],
    ["the format changes", by(V1, "a"), by(step({ format: toml }), "a")],
    ["a lax version becomes strict", by(Lax, "a"), by(step({}, Lax), "a")],
    ["a transformed field is renamed", by(Shouted, "a"), by(step({ rename: { a: "c" } }, Shouted), "c")],
  ])("touches no record when %s", (_, before, after) => {
    const { items, isRewritten } = reopened(before, after);
    const values = [...items.scan()];
    expect([isRewritten, items.migrate(), items.migrate(), [...items.scan()]]).toEqual([false, 2, 0, values]);
    expect(items.versions()).toEqual({ [after.head.version]: 2 });
  });

  test.each([
    [
      "a step is a function",
      by(V1, "a"),
      by(
        next(V1, V1.schema, (old) => ({ ...old, a: old.b }), { marker: "v" }),
        "a",
      ),
    ],
    ["fields swap under an index", by(V1, "a"), by(step(swap), "a")],
    ["fields swap under the key", collection(V1, { key: "a" }), collection(step(swap), { key: "a" })],
    ["fields swap under a function", by(V1, upperA), by(step(swap), upperA)],
    ["fields swap under a computed key", collection(V1, { key: upperA }), collection(step(swap), { key: upperA })],
    ["a field is removed and added again", by(V1, "a"), by(step({ remove: ["a"], ...added("a") }), "a")],
    [
      "a field is renamed and another takes its name",
      by(V1, "a"),
      by(step({ rename: { a: "c" }, ...added("a") }), "a"),
    ],
    ["a function's field is removed", by(V1, upperA), by(step({ remove: ["a"] }), upperA)],
    ["a function's absent field is added", by(V1, ({ c }) => c), by(step(added("c")), ({ c }) => c)],
    [
      "a function asks whether a new field is there",
      by(V1, (r) => +("c" in r)),
      by(step(added("c")), (r) => +("c" in r)),
    ],
    ["a function reads all", by(V1, JSON.stringify), by(step(added("c")), JSON.stringify)],
    ["an open table's indexed key is declared", by(Open, "c"), by(step(added("c"), Open), "c")],
    ["a field moves onto an open table's indexed key", by(Open, "c"), by(step({ rename: { a: "c" } }, Open), "c")],
    ["an index is added", collection(V1, { key: "id" }), by(V1, "b")],
    ["an index is dropped", by(V1, "b"), collection(V1, { key: "id" })],
    ["an index becomes unique", by(V1, "a"), by(V1, "a", { unique: true })],
    ["an index becomes compound", by(V1, "a"), by(V1, ["a"])],
    ["a revision is raised", by(V1, upperA), by(V1, ({ b }) => b, { revision: 1 })],
    ["the key changes", collection(V1, { key: "id" }), collection(V1, { key: "b" })],
  ])("brings the collection up to date when %s", (_, before, after) => {
    expect(reopened(before, after).isRewritten).toBe(true);
  });

  test("strictness can change what a union gives", () => {
    const options = [v.object({ x: v.string() }), v.object({ x: v.string(), y: v.string() })];
    const Strict = first(
      v.object({
        id: v.number(),
        a: v.pipe(
          v.union(options),
          v.transform(({ x, y }) => y ?? x),
        ),
      }),
    );
    const Loosened = step({ strict: false }, Strict);
    expect(reopened(by(Strict, "a"), by(Loosened, "a"), [{ id: 1, a: { x: "x" } }]).isRewritten).toBe(true);
    const path = filled(by(Strict, "a"), [{ id: 1, a: { x: "x", y: "y" } }]);
    expect(thrown(() => itemsOf(path, by(Loosened, "a")), "invalid-value").key).toBe(1);
  });

  test("a field that a function first read in a write that was undone still counts", () => {
    const key = ({ id, a }) => (id > 2 ? a : id);
    const path = filled(by(V1, key), RECORDS);
    const db = open(path, { items: by(V1, key) });
    const insert = () => db.collections.items.insert({ id: 3, a: "a", b: "b" });
    expect(() => db.transaction(() => [insert(), insert()])).toThrow("Another record");
    insert();
    expect(
      ids(
        itemsOf(path, by(step(swap), key))
          .index("by")
          .scan({ eq: "b" }),
      ),
    ).toEqual([3]);
  });

  test("records may trade keys in a migration", () => {
    const V2 = next(V1, V1.schema, (old) => ({ ...old, id: 3 - old.id }), { marker: "v" });
    const { items } = reopened(by(V1, "a", { unique: true }), by(V2, "a", { unique: true }));
    expect([items.get(1).a, items.index("by").get("x").id]).toEqual(["y", 2]);
  });

  test("progress runs from none to all, for opening and for migrate", () => {
    const path = filled(
      people1,
      upTo(100).map((id) => ({ id, email: `${id}`, country: "NO" })),
    );
    const upgrades = [
      [100, (onProgress) => itemsOf(path, people2).migrate({ onProgress })],
      [100, (onProgress) => itemsOf(path, people3, { onProgress })],
    ];
    for (const [total, upgrade] of upgrades) {
      const calls = [];
      upgrade((progress) => calls.push(progress));
      expect([calls[0], calls.at(-1)]).toEqual([0, total].map((done) => ({ collection: "items", done, total })));
      expect(calls.length).toBeGreaterThan(3);
    }
  });
});

describe("an upgrade that fails changes nothing, and names the records", () => {
  const failing = () => {
    throw new Error("no");
  };

  test.each([
    ["a step throws", by(next(V1, V1.schema, failing, { marker: "v" }), "a"), { code: "migration-failed", key: 1 }],
    [
      "keys collide",
      by(
        next(V1, V1.schema, (old) => ({ ...old, id: 7 }), { marker: "v" }),
        "a",
      ),
      { code: "duplicate-key", key: 7 },
    ],
    [
      "a new index is not unique",
      by(step(added("c")), "c", { unique: true }),
      { code: "duplicate-key", index: "by", key: "new" },
    ],
    [
      "the format cannot hold a value",
      by(step({ add: { c: { schema: v.date(), value: new Date(0) } } }), "c"),
      { code: "invalid-value" },
    ],
    [
      "the version is retired",
      by(defineVersion({ version: 2, schema: V1.schema }), "a"),
      { code: "unknown-version", found: 1 },
    ],
  ])("%s", (_, items, fields) => {
    const path = filled(by(V1, "a"), RECORDS);
    const before = dump(path);
    const error = thrown(() => openDatabase(path, { earlier: people1, items }), fields.code);
    expect(error).toMatchObject({ ...fields, collection: "items", records: [1, 2] });
    expect(error.message).toMatch(/records 1 and 2 collide|record 1 .*\n.*record 2 /);
    expect(dump(path)).toEqual(before);
    expect([...itemsOf(path, by(V1, "a")).index("by").scan()]).toEqual(RECORDS);
  });

  test("so does migrate", () => {
    const value = ({ id }) => (id === 2 ? failing() : "");
    const V2 = step({ add: { c: { schema: v.string(), value, stable: true } } });
    const items = itemsOf(filled(by(V1, "a"), RECORDS), by(V2, "a"));
    expect(thrown(() => items.migrate(), "migration-failed").key).toBe(2);
    expect([items.versions(), items.get(1).c]).toEqual([{ 1: 2 }, ""]);
  });
});

describe("nested chains", () => {
  const Tool1 = first(v.object({ name: v.string(), kind: v.string() }), { marker: "v" });
  const Swapped = step({ rename: { name: "kind", kind: "name" } }, Tool1);
  const Upper = next(Tool1, Tool1.schema, (old) => ({ ...old, name: old.name.toUpperCase() }));
  const box = (tool) => first(v.object({ id: v.number(), tools: v.array(v.lazy(() => tool)) }));
  const boxes = [{ id: 1, tools: [{ name: "saw", kind: "hand" }] }];
  const toolName = ({ tools }) => tools[0].name;
  const [Box1, SwappedBox] = [box(versioned(Tool1)), box(versioned(Swapped))];

  test("one that evolves outside the keys is migrated as it is read, or by migrate", () => {
    const { items, isRewritten } = reopened(by(Box1, "id"), by(SwappedBox, "id"), boxes);
    expect([isRewritten, toolName(items.get(1)), items.migrate(), items.migrate()]).toEqual([false, "hand", 1, 0]);
  });

  test.each([
    ["evolves", Box1, SwappedBox, "hand"],
    ["gains a function", Box1, box(versioned(Upper)), "SAW"],
    ["grows while the outer one evolves", Box1, step(added("c"), SwappedBox), "hand"],
    [
      "was a plain table",
      box(Tool1.schema),
      box(versioned(step({ rename: { name: "kind", kind: "name" } }, first(Tool1.schema)))),
      "hand",
    ],
  ])("one under an index that %s is indexed again", (_, before, after, name) => {
    const { items } = reopened(by(before, toolName), by(after, toolName), boxes);
    expect(ids(items.index("by").scan({ eq: name }))).toEqual([1]);
  });

  test("growth is seen inside a chain that holds itself", () => {
    const tree = (tool) => {
      const Tree = first(
        v.object({ id: v.number(), tool: versioned(tool), inner: v.optional(v.lazy(() => versioned(Tree))) }),
      );
      return by(Tree, ({ inner }) => inner.tool.name);
    };
    const leaf = { id: 1, tool: boxes[0].tools[0] };
    expect(reopened(tree(Tool1), tree(Tool1), [{ ...leaf, inner: leaf }]).isRewritten).toBe(false);
    expect(
      reopened(tree(Tool1), tree(Swapped), [{ ...leaf, inner: leaf }])
        .items.index("by")
        .count({ eq: "hand" }),
    ).toBe(1);
  });

  test("an older nested chain is refused", () => {
    const path = filled(by(Box1, "id"), boxes);
    const old = itemsOf(path, by(Box1, "id"));
    itemsOf(path, by(SwappedBox, "id"));
    thrown(() => old.upsert(boxes[0]), "conflict");
    expect(thrown(() => itemsOf(path, by(Box1, "id")), "too-new").found).toBe(2);
  });

  test("one that cannot be found without a record is refused", () => {
    const items = itemsOf(":memory:", by(box(v.lazy((_input) => versioned(Tool1))), toolName));
    expect(() => items.insert(boxes[0])).toThrow("v.lazy");
  });
});

describe("other releases", () => {
  test("a version can be retired once migrate has run; until then its records are refused", () => {
    const V2 = step(added("c"));
    const Oldest = defineVersion({ version: 2, marker: "v", format: json, schema: V2.schema });
    const path = filled(by(V1, "a"), RECORDS);
    itemsOf(path, by(V2, "a")).update(1, (old) => old);
    const items = itemsOf(path, by(Oldest, "a"));
    expect(thrown(() => items.get(2), "unknown-version")).toMatchObject({ found: 1, key: 2 });
    itemsOf(path, by(V2, "a")).migrate();
    expect(ids(items.scan())).toEqual([1, 2]);
  });

  test.each([
    ["a longer chain", people3, "too-new"],
    ["an evolve", collection(evolve(Person2, { version: 3 }), { key: "id" }), "too-new"],
    ["other indexes", collection(Person2, { key: "id" }), "conflict"],
  ])("a connection is refused once another has opened with %s", (_, items, code) => {
    const path = filled(people2, [person(1)]);
    const db = open(path, { items: people2, others: people2 });
    const old = db.collections.items;
    old.upsert(old.get(1));
    const current = itemsOf(path, items);
    for (const call of [
      () => old.insert(person(2)),
      () => db.transaction(() => old.upsert(person(1))),
      () => old.update(1, (record) => record),
      () => old.remove(1),
      () => old.get(9),
      () => [...old.scan()],
      () => db.read(() => old.index("email").count()),
      old.migrate,
    ])
      thrown(call, code);
    db.collections.others.insert(person(1));
    expect(ids(current.scan())).toEqual([1]);
  });

  test("a newer release's database is too new", () => {
    const path = filled(people2, []);
    expect(thrown(() => itemsOf(path, people1), "too-new").found).toBe(2);
    sql(path, "PRAGMA file.user_version = 3");
    expect(thrown(() => open(path, {}), "too-new").message).toContain("format 3");
  });

  test("a collection that is not declared is left alone", () => {
    const path = filled(people2, [person(1)], newPath());
    const before = sql(path, "SELECT * FROM items");
    const db = open(path, { others: people3 });
    db.compact();
    expect([db.checkIntegrity().ok, sql(path, "SELECT * FROM items")]).toEqual([true, before]);
    expect(itemsOf(path, people2).get(1)).toEqual(person(1));
  });
});

test("what onProgress writes during migrate() is kept", () => {
  const path = filled(collection(V1, { key: "id" }), RECORDS);
  const items = itemsOf(path, collection(step({ rename: { a: "c" } }), { key: "id" }));
  items.migrate({ onProgress: ({ done }) => done || items.update(1, (old) => ({ ...old, c: "new" })) });
  expect([items.get(1).c, items.versions()]).toEqual(["new", { 2: 2 }]);
  expect(() => items.migrate({ onProgress: true })).toThrow("onProgress must be a function");
});
