import { evolve, json, migrate, serialize, tryMigrateValue, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { next, only, thrown } from "../../support/helpers.js";

const a = v.number();
const tables = {
  object: v.object({ a }),
  strictObject: v.strictObject({ a }),
  looseObject: v.looseObject({ a }),
  objectWithRest: v.objectWithRest({ a }, v.string()),
};
const places = {
  "at the top": [(table) => table, (value) => value],
  "in a list": [(table) => v.object({ in: v.array(table) }), (value) => ({ in: [value] })],
  "in a record": [(table) => v.record(v.string(), table), (value) => ({ in: value })],
  "in a union": [(table) => v.object({ in: v.union([v.string(), v.lazy(() => table)]) }), (value) => ({ in: value })],
  "under a fallback": [(table) => v.object({ in: v.array(v.fallback(table, { a: 0 })) }), (value) => ({ in: [value] })],
  "in an intersect": [(table) => v.intersect([table, v.object({ a })]), (value) => value],
  "in a nested chain": [
    (table, strict) => v.object({ in: versioned(only(table, { strict })) }),
    (value) => ({ in: value }),
  ],
};
const Start = only(v.object({ start: a }), { format: json });

describe.each([true, false])("an unknown key that is undefined is absent (strict: %s)", (strict) => {
  const cases = Object.keys(tables).flatMap((table) => Object.keys(places).map((place) => [table, place]));
  test.each(cases)("%s %s", (table, place) => {
    const [schemaAround, around] = places[place];
    const given = around({ a: 1, old: undefined });
    const V2 = next(Start, schemaAround(tables[table], strict), () => given, { strict });
    expect(migrate(V2, '{ "start": 1 }')).toStrictEqual(around({ a: 1 }));
    expect(JSON.parse(serialize(V2, given))).toStrictEqual(around({ a: 1 }));

    const V3 = next(V2, v.object({ seen: v.unknown() }), (_, stored) => ({ seen: stored }));
    expect(migrate(V3, '{ "start": 1 }').seen).toStrictEqual(around({ a: 1 }));
    expect(given).toStrictEqual(around({ a: 1, old: undefined }));
  });
});

test("a refusal does not list it", () => {
  const { issues } = thrown(() => serialize(only(tables.object), { a: 1, old: undefined, b: 2 }), "invalid-value");
  expect(issues).toEqual([{ path: ["b"], message: "unknown key" }]);
});

test("a later step can take its name", () => {
  const V2 = next(Start, tables.looseObject, () => ({ a: 1, old: undefined }));
  expect(migrate(evolve(V2, { version: 3, rename: { a: "old" } }), '{ "start": 1 }')).toStrictEqual({ old: 1 });
});

test("a key that the schema names stays", () => {
  const schema = v.intersect([v.object({ b: v.undefinedable(a) }), v.object({ a })]);
  const V2 = next(Start, schema, () => ({ a: 1, b: undefined, old: undefined }));
  const V3 = next(V2, v.object({ keys: v.array(v.string()) }), (_, stored) => ({ keys: Object.keys(stored) }));
  expect(migrate(V3, '{ "start": 1 }').keys).toEqual(["a", "b"]);
});

test("a record's value is still judged by its schema", () => {
  const head = next(Start, v.record(v.string(), a), () => ({ lost: undefined }));
  thrown(() => serialize(head, { lost: undefined }), "invalid-value");
});

test("in stored data it still tells versions apart", () => {
  const head = next(only(v.object({ a, old: v.undefinedable(a) })), tables.object, () => ({ a: 2 }));
  expect(tryMigrateValue(head, { a: 1, old: undefined }).value).toEqual({ a: 2 });
});

test("what a transform leaves undefined is read alike by a write and a load", () => {
  const parsed = v.transform((text) => ({ a: Number(text), old: undefined }));
  const head = only(v.object({ in: v.pipe(v.string(), parsed, tables.object) }));
  expect(migrate(head, serialize(head, { in: "1" }))).toStrictEqual({ in: { a: 1 } });
});
