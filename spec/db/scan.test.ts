import fc from "fast-check";
import { collection } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { Person2, people2 } from "../../fixtures/people.ts";
import { Connection } from "../../lib/db/connection.js";
import { decodeKey, encodeKey } from "../../lib/db/keys.js";
import { filled, first, ids, itemsOf, open, person, sql, upTo } from "./support.js";

const KINDS = [
  (key) => typeof key === "number" || typeof key === "bigint",
  (key) => key instanceof Date,
  (key) => typeof key === "string",
  (key) => key instanceof Uint8Array,
  Array.isArray,
];
const kindOf = (key) => KINDS.findIndex((is) => is(key));
const partsOf = (key) => (typeof key === "string" ? Array.from(key, (char) => char.codePointAt(0)) : [...key]);

function compare(a, b) {
  if (kindOf(a) !== kindOf(b)) return Math.sign(kindOf(a) - kindOf(b));
  if (kindOf(a) < 2) return a < b ? -1 : a > b ? 1 : 0;
  const [left, right] = [partsOf(a), partsOf(b)];
  const unlike = left.map((part, at) => (at < right.length ? compare(part, right[at]) : 1)).find(Boolean);
  return unlike ?? Math.sign(left.length - right.length);
}

const startsWith = (key, prefix) =>
  kindOf(key) === kindOf(prefix) && compare(partsOf(key).slice(0, partsOf(prefix).length), partsOf(prefix)) === 0;

const text = fc.string({
  unit: fc.constantFrom(..."\0\x01\x02%_aA\x7féÿ\ud7ff\uffff😀", "\ud83d", "\ude00"),
  maxLength: 3,
});
const bytes = fc.array(fc.constantFrom(0, 1, 2, 254, 255), { maxLength: 3 }).map((list) => new Uint8Array(list));
const near = fc.tuple(
  fc.constantFrom(0n, 2n ** 53n, -(2n ** 63n), 2n ** 70n, 10n ** 400n, -(10n ** 400n)),
  fc.bigInt(-300n, 300n),
);
const scalar = fc.oneof(
  text,
  bytes,
  fc.double({ noNaN: true }),
  fc.constantFrom(0, -0, 1, 1n, 2 ** 53, 2 ** 70),
  near.map(([a, b]) => a + b),
  fc.date({ noInvalidDate: true }),
);
const list = fc.array(fc.oneof(scalar, fc.constant("a"), fc.array(text, { maxLength: 1 })), { maxLength: 2 });
const key = fc.oneof(scalar, list);

describe("order", () => {
  test("encoded keys sort as the keys do, and decode to them", () => {
    fc.assert(
      fc.property(fc.array(key, { minLength: 10 }), (keys) => {
        const encoded = keys.map((one) => encodeKey(one));
        expect(keys.filter((one, at) => compare(decodeKey(encoded[at]), one) !== 0)).toEqual([]);
        const order = encoded.map((a) => encoded.map((b) => (a < b ? -1 : +(a > b))).join());
        expect(order).toEqual(keys.map((a) => keys.map((b) => compare(a, b)).join()));
      }),
    );
  });

  test("a range gives what a filter and a sort would", () => {
    const keys = fc.sample(key, 300);
    const definition = collection(first(v.object({ id: v.number() })), {
      key: "id",
      indexes: { any: { key: ({ id }) => keys[id] } },
    });
    const index = itemsOf(
      filled(
        definition,
        upTo(300).map((id) => ({ id })),
      ),
      definition,
    ).index("any");
    const bound = fc.option(fc.oneof(key, fc.constantFrom(...keys)), { nil: undefined, freq: 2 });
    const shapes = [
      { eq: bound },
      { gt: bound, lte: bound },
      { gte: bound, lt: bound },
      { prefix: fc.oneof(text, bytes, list), gt: bound },
    ];
    const ranges = shapes.map((shape) =>
      fc.record({ ...shape, reverse: fc.boolean(), limit: fc.option(fc.nat(70), { nil: undefined, freq: 2 }) }),
    );
    const tests = { eq: [0], gt: [1], gte: [0, 1], lt: [-1], lte: [-1, 0] };
    fc.assert(
      fc.property(fc.oneof(...ranges), (range) => {
        const sorted = upTo(300)
          .filter((id) =>
            Object.entries(tests).every(
              ([name, signs]) => range[name] === undefined || signs.includes(compare(keys[id], range[name])),
            ),
          )
          .filter((id) => range.prefix === undefined || startsWith(keys[id], range.prefix))
          .sort((a, b) => compare(keys[a], keys[b]));
        const expected = (range.reverse ? sorted.reverse() : sorted).slice(0, range.limit);
        expect(ids(index.scan(range))).toEqual(expected);
        expect(index.count(range)).toBe(expected.length);
      }),
    );
  });

  test("a compound prefix takes whole parts", () => {
    const people = itemsOf(":memory:", people2);
    for (const [id, country] of ["NO", "NOR", "N", "NO"].entries())
      people.insert(person(id, { country, city: `${9 - id}` }));
    expect(ids(people.index("place").scan({ prefix: ["NO"] }))).toEqual([3, 0]);
  });
});

test("a scan reads only what is asked of it, and one that is left holds nothing up", () => {
  const seen = [];
  const Counted = first(
    v.object({
      id: v.pipe(
        v.number(),
        v.check((id) => seen.push(id) > 0),
      ),
    }),
  );
  const items = collection(Counted, { key: "id" });
  const db = open(
    filled(
      items,
      upTo(100).map((id) => ({ id })),
    ),
    { items },
  );
  seen.length = 0;
  const scan = db.collections.items.scan();
  expect([scan.next().value, scan.next().value, seen]).toEqual([{ id: 0 }, { id: 1 }, [0, 1]]);
  db.compact();
  expect(ids(scan)).toEqual(upTo(100).slice(2));
});

test("large records among small ones come whole and in order", () => {
  const all = upTo(700).map((id) => person(id, { city: "x".repeat(id % 97 > 94 ? 300_000 : 1) }));
  const items = collection(Person2, { key: "id" });
  expect([...itemsOf(filled(items, all), items).scan({ reverse: true })]).toEqual(all.reverse());
});

describe.each([false, true])("writing while scanning, reversed: %s", (reverse) => {
  const items = collection(Person2, { key: "id", indexes: { visits: { key: "visits" } } });
  const order = reverse ? upTo(100).reverse() : upTo(100);
  const step = reverse ? -1 : 1;
  const visit = (write) => {
    const db = open(":memory:", { items });
    for (const id of order) db.collections.items.insert(person(id, { visits: id }));
    const visited = [];
    for (const record of db.collections.items.index("visits").scan({ reverse })) {
      write(db.collections.items, record, db);
      if (visited.push(record) > 1000) break;
    }
    return visited;
  };

  test.each([
    ["removing each record", (people, { id }) => people.remove(id)],
    ["moving each record ahead", (people, { id }) => people.update(id, (old) => ({ ...old, visits: id + 7 * step }))],
    ["changing each key", (people, { id }) => people.update(id, (old) => ({ ...old, id: id + 1000 * step }))],
    ["inserting ahead", (people, { id }) => people.insert(person(id + 1000, { visits: id + step }))],
  ])("%s visits each once", (_, write) => {
    expect(ids(visit(write))).toEqual(order);
  });

  test("a record ahead is seen as it is now", () => {
    expect(ids(visit((people, { id }) => people.remove(id + step)))).toEqual(order.filter((_, at) => at % 2 === 0));
    const moved = visit((people, { id }) => id === order[0] && people.upsert(person(50, { visits: 500 * step })));
    expect(ids(moved)).toEqual([...order.filter((id) => id !== 50), 50]);
  });

  test("what is rolled back does not count", () => {
    const replaceNext = (people, { id }) => {
      people.remove(id + step);
      people.insert(person(id + step, { visits: id + step }));
      throw new Error("undo");
    };
    const visited = visit((people, record, db) =>
      expect(() => db.transaction(() => replaceNext(people, record))).toThrow("undo"),
    );
    expect(ids(visited)).toEqual(order);
  });
});

test("every query uses an index, and none sorts", () => {
  const path = filled(people2, [person(1, { city: "Oslo" })]);
  const people = itemsOf(path, people2);
  const spies = ["get", "run"].map((name) => vi.spyOn(Connection.prototype, name));
  people.watch({}, () => {});
  people.upsert(people.update(1, (old) => old));
  people.index("email").get(people.get(1).email);
  for (const index of [people, people.index("email"), people.index("place")])
    for (const range of [{}, { gt: 1, reverse: true, limit: 5 }])
      expect([...index.scan(range)]).toHaveLength(index.count(range));
  people.migrate();
  people.remove(1);
  const queries = new Set(spies.flatMap((spy) => spy.mock.calls.map(([query]) => query)));
  vi.restoreAllMocks();
  const plans = [...queries]
    .filter((query) => query.includes('"items"'))
    .flatMap((query) => sql(path, `EXPLAIN QUERY PLAN ${query.replaceAll("?", "1")}`).map((row) => row[3]));
  expect(plans.filter((plan) => /^SEARCH items USING/.test(plan)).length).toBeGreaterThan(15);
  expect(
    plans.filter((plan) => /^SCAN (items|\$collections)(?! USING COVERING INDEX items:version)|TEMP B-TREE/.test(plan)),
  ).toEqual([]);
});
