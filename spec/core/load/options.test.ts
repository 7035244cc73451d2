import {
  defineVersion,
  detect,
  evolve,
  json,
  migrate,
  serialize,
  tryMigrate,
  tryMigrateAsync,
  tryMigrateValue,
  tryMigrateValueAsync,
  versioned,
} from "try-migrate";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { issues, loaded, next, only, refused } from "../../support/helpers.js";

const page = v.pipe(
  v.number(),
  v.transform((n) => n - 1),
);
const schema = v.object({ page });
const V1 = only(schema, { marker: "v" });

describe('steps: "stored"', () => {
  test("gets the stored form first, and is taken literally, up and down", () => {
    const step = vi.fn((_stored, value) => value);
    const head = defineVersion({ version: 2, from: V1, schema, steps: "stored", migrate: step, downgrade: step });
    expect(migrate(head, "v = 1\npage = 5")).toEqual({ page: 3 });
    expect(serialize(head, { page: 5 }, { to: 1 })).toBe("v = 1\npage = 4\n");
    expect(step.mock.calls).toStrictEqual(Array(2).fill([{ page: 5 }, { page: 4 }]));
  });

  test("may await, may change its argument, and is not inherited", async () => {
    const migrateAsync = async (stored) => Object.assign(stored, { page: stored.page - 1 });
    const V2 = defineVersion({ version: 2, from: V1, schema, steps: "stored", migrateAsync });
    const V3 = next(V2, schema);
    expect(V3.steps).toBe("values");
    expect(loaded(await tryMigrateAsync(V3, "v = 1\npage = 5"))).toEqual({ page: 3 });
  });

  test("sees a nested chain at its newest, and moves it without migrating it again", () => {
    const Inner = next(only(v.object({ n: v.number() })), v.object({ n: v.number() }), ({ n }) => ({ n: n + 1 }), {
      marker: "i",
    });
    const head = defineVersion({
      version: 2,
      from: only(v.object({ a: versioned(Inner) })),
      schema: v.object({ b: versioned(Inner) }),
      steps: "stored",
      migrate: ({ a }) => ({ b: { ...a } }),
    });
    expect(migrate(head, "a.n = 1")).toEqual({ b: { n: 2 } });
  });

  test("is spared the keys that a lax version drops", () => {
    const from = only(schema, { strict: false, marker: "v" });
    const head = defineVersion({ version: 2, from, schema, steps: "stored", migrate: (stored) => ({ ...stored }) });
    expect(migrate(head, "v = 1\npage = 5\njunk = 1")).toEqual({ page: 4 });
  });

  test("is spelt right", () => {
    expect(() => defineVersion({ version: 1, schema, steps: "store" })).toThrow("steps must be");
  });
});

test('as: "stored" gives what a write takes, from every loader', async () => {
  const head = evolve(V1, { version: 2, rename: { page: "at" }, add: { n: { schema: v.optional(v.number(), 1) } } });
  const [text, value, options] = ["v = 1\npage = 5", { v: 1, page: 5 }, { as: "stored" }];
  const results = [
    tryMigrate(head, text, options),
    tryMigrateValue(head, value, options),
    await tryMigrateAsync(head, text, options),
    await tryMigrateValueAsync(head, value, options),
  ];
  expect(results).toStrictEqual(Array(4).fill({ ok: true, value: { at: 5 }, version: 1, migrated: true }));
  expect(migrate(head, "v = 2\nat = 5", options)).toStrictEqual({ at: 5 });
  expect(detect(head, text, options)).toStrictEqual({ ok: true, version: 1, value: { page: 5 } });
});

describe("a stated version", () => {
  const list = v.array(v.number());
  const head = next(only(list, { format: json }), list, (all) => all.map((n) => n * 1000));

  test("is the only one tried", async () => {
    expect(migrate(head, "[3]", { version: 1, onAmbiguous: "error" })).toEqual([3000]);
    expect(loaded(await tryMigrateValueAsync(head, [3], { version: 1 }))).toEqual([3000]);
    expect(detect(head, "[3]", { version: 1 })).toEqual({ ok: true, version: 1, value: [3] });
    expect(refused(tryMigrate(head, "{}", { version: 2 }), "no-match").attempts).toHaveLength(1);
    refused(tryMigrate(head, "[", { version: 2 }), "parse");
  });

  test("must be in the chain, and agree with a marker that is there", () => {
    refused(tryMigrate(head, "[]", { version: 3 }), "too-new");
    refused(tryMigrate(head, "[]", { version: 0 }), "unknown-version");
    expect(migrate(V1, "page = 1", { version: 1 })).toEqual({ page: 0 });
    expect(issues(tryMigrate(V1, "v = 2\npage = 1", { version: 1 }))).toEqual([
      "v: the marker is 2, but the version option says version 1",
    ]);
  });

  test("says nothing of a nested chain", () => {
    const Outer = only(v.object({ a: versioned(head) }), { format: json });
    expect(migrate(Outer, '{"a":[3]}', { version: 1 })).toEqual({ a: [3] });
    expect(tryMigrate(Outer, '{"a":[3]}', { version: 1, onAmbiguous: "error" }).ok).toBe(false);
  });
});

test.each([
  [{ onAmbigous: "error" }, '"onAmbiguous"'],
  [{ on_ambiguity: "error" }, '"onAmbiguous"'],
  [{ limit: {} }, '"limits"'],
  [{ limits: { maxbytes: 1 } }, '"maxBytes"'],
  [{ verison: 1 }, '"version"'],
  [{ As: "stored" }, '"as"'],
  [{ as: "store" }, "as must be"],
  [{ version: "1" }, "version must be"],
])("the options %j are a wrong call", (options, advice) => {
  expect(() => tryMigrate(V1, "", options)).toThrow(TypeError);
  expect(() => tryMigrate(V1, "", options)).toThrow(advice);
});

test("other properties of the options are left alone", () => {
  expect(migrate(V1, "v = 1\npage = 1", { session: 1, revision: 1, verbose: true, has: 1, id: 1 })).toEqual({
    page: 0,
  });
});
