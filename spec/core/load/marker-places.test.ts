// Markers as existing files have them: naming an unmarked version, inside a table, or spelt as text.
import { evolve, json, migrate, serialize, tryMigrate, tryMigrateValue, versioned } from "try-migrate";
import { checkChain, describeChain } from "try-migrate/check";
import { rewrite } from "try-migrate/edit";
import { decode } from "try-migrate/envelope";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, loaded, next, only, refused, same, thrown } from "../../support/helpers.js";

const text = v.string();

describe.each([v.object, v.looseObject])("a marker that names an unmarked version %#", (object) => {
  const V0 = only(object({ a: text }), { version: 0, format: json });
  const V1 = next(V0, V0.schema, (old) => ({ a: `${old.a}!` }));
  const V2 = evolve(V1, { version: 2, marker: "v", rename: { a: "b" } });

  test("selects it, and no other", () => {
    expect(tryMigrate(V2, '{"v":0,"a":"x"}')).toStrictEqual({
      ok: true,
      value: { b: "x!" },
      version: 0,
      migrated: true,
    });
    expect(tryMigrate(V2, '{"v":"1","a":"x"}', { onAmbiguous: "error" })).toMatchObject({
      value: { b: "x" },
      version: 1,
    });
    expect(rewrite(V2, '{"v":0,"a":"x"}')).toBe('{"v":2,"b":"x!"}');
  });

  test("in nested chains and envelopes too", () => {
    expect(loaded(tryMigrateValue(only(v.array(versioned(V2))), [{ v: 0, a: "x" }]))).toEqual([{ b: "x!" }]);
    const bytes = Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0, ...Buffer.from('{"v":0,"a":"x"}'));
    expect(loaded(decode(V2, bytes, { id: 1 }))).toEqual({ b: "x!" });
  });

  test("and a fault is that version's", () => {
    const result = tryMigrate(V2, '{"v":0}');
    expect([result.error.closest, issues(result)]).toEqual([0, ["a: missing key"]]);
    expect(refused(tryMigrate(V2, '{"v":"x"}'), "unknown-version").message).toContain("reads 2, 1, 0.");
  });
});

test("a number that an older version stores as data selects nothing", () => {
  const V1 = next(only(v.object({ v: v.number() }), { version: 0 }), v.object({}), () => ({}));
  expect(tryMigrate(next(V1, v.object({}), same, { marker: "v" }), "v = 1").version).toBe(0);
});

describe("a marker inside a table", () => {
  const marker = { key: ["meta", "format"] };
  const V1 = only(v.object({ name: text, meta: v.object({ hash: v.optional(text) }) }), { marker });
  const V2 = evolve(V1, { version: 2, rename: { name: "title" } });
  const V3 = evolve(V2, { version: 3, remove: ["meta"] });

  test("is inherited, written, and set aside", () => {
    const value = { title: "x", meta: { hash: "h" } };
    expect(serialize(V2, value)).toBe('title = "x"\n\n[meta]\nformat = 2\nhash = "h"\n');
    expect(migrate(V2, serialize(V2, value, { to: 1 }))).toStrictEqual(value);
    expect(refused(tryMigrate(V2, serialize(V3, { title: "x" })), "too-new").found).toBe(3);
    expect(describeChain(V1)).toContain("marker meta.format = 1");
    expect(checkChain(V3).ok).toBe(true);
  });

  test("takes its table along if that holds nothing else, unless the schema requires it", () => {
    expect(migrate(V3, 'title = "x"\nmeta.format = 3')).toStrictEqual({ title: "x" });
    expect(migrate(V2, 'title = "x"\nmeta.format = 2')).toStrictEqual({ title: "x", meta: {} });
    const Deep = only(v.looseObject({}), { marker: { key: ["a", "b", "c"], value: "1.0" } });
    expect(migrate(Deep, serialize(Deep, {}))).toStrictEqual({});
    expect(migrate(Deep, 'a = { x = 1, b.c = "1.0" }')).toStrictEqual({ a: { x: 1 } });
  });

  test("may stand in a table that only one option of a variant has", () => {
    const options = [v.object({ t: v.literal("a") }), v.object({ t: v.literal("b"), meta: v.object({}) })];
    const head = only(v.variant("t", options), { marker });
    for (const value of [{ t: "a" }, { t: "b", meta: {} }])
      expect(migrate(head, serialize(head, value))).toEqual(value);
  });

  test("is edited in place", () => {
    const lock = (key, format) => `${key} = "x"\n\n[meta]\nhash = "h"\nformat = ${format} # mine\n`;
    expect(rewrite(V2, lock("name", 1))).toBe(lock("title", 2));
  });

  test("is named when it is missing, and is never overwritten", () => {
    expect(issues(tryMigrate(V1, 'name = ""\nmeta.Format = 1'))).toEqual([
      'meta.format: missing version marker (1); is "Format" a misspelling of it?',
    ]);
    const Open = only(v.looseObject({}), { marker });
    for (const meta of [{ format: 7 }, "text", []]) thrown(() => serialize(Open, { meta }), "invalid-value");
  });

  test("is not the key with a dot in its name", () => {
    refused(tryMigrate(V3, 'title = "x"\n"meta.format" = 3'), "no-match");
  });

  test("may be a key that an older table stored as data", () => {
    const from = only(v.object({ meta: v.record(text, v.number()) }));
    expect(checkChain(evolve(from, { version: 2, marker })).pairs[0].reason).toContain("may hold meta.format as data");
    expect(checkChain(evolve(only(v.object({ meta: v.object({}) })), { version: 2, marker })).ok).toBe(true);
  });
});

test.each([
  ["17", '"18"', true],
  ["2.7", '"2.10"', true],
  ["v2.7", '"v3"', true],
  ["2.7", '"2.6"', false],
  ["2.7", '"2.7.0"', false],
  ["2.7", '"beta"', false],
  ["a1", '"b2"', false],
])("after the marker %s, %s is plainly later: %s", (value, found, isLater) => {
  const { message } = refused(
    tryMigrate(only(v.object({}), { marker: { key: "v", value } }), `v = ${found}`),
    "unknown-version",
  );
  expect(message.includes("newer release")).toBe(isLater);
});
