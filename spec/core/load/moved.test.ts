// A transformed value that a step moves by hand is right, or the load fails and says what to do.
import {
  defineVersion,
  evolve,
  json,
  migrate,
  serialize,
  toml,
  tryMigrate,
  tryMigrateValue,
  tryMigrateValueAsync,
  versioned,
} from "try-migrate";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { loaded, next, only, refused, same, thrown } from "../../support/helpers.js";

const via = (schema, change) => v.pipe(schema, v.transform(change));
const number = v.number();
const seconds = via(number, (s) => s * 1000);
const page = via(number, (n) => n - 1);
const negated = via(v.boolean(), (on) => !on);
const prefixed = via(v.string(), (text) => `/${text}`);
const token = via(v.string(), (text) => text.replace("$KEY", "secret"));
const reversed = via(v.array(number), (all) => all.toReversed());
const scaled = (key) => via(v.object({ [key]: number }), (table) => ({ [key]: table[key] * 1000 }));
const Inner = versioned(only(v.object({ t: seconds })));

const chain = (a, b, step, options) =>
  next(only(v.object({ a }), { format: json }), v.object({ b }), ({ a }) => ({ b: step(a) }), {
    marker: "v",
    ...options,
  });

describe("a moved value is refused", () => {
  test.each([
    ["a number", seconds, seconds, same, 3, "b"],
    ["a string", prefixed, prefixed, same, "x", "b"],
    ["a boolean", negated, negated, same, false, "b"],
    ["a date", ...Array(2).fill(via(v.date(), (date) => new Date(+date + 1))), (a) => new Date(a), new Date(0), "b"],
    ["another type", ...Array(2).fill(via(v.string(), Number)), same, "3", "b"],
    ["under a fallback", via(v.string(), Number), v.fallback(via(v.string(), Number), 0), same, "3", "b"],
    ["a default", v.optional(seconds, 3), seconds, same, undefined, "b"],
    ["into a list", seconds, v.array(seconds), (a) => [1, a], 3, "b.1"],
    ["out of a copied table", v.object({ t: seconds }), v.object({ t: seconds }), (a) => ({ ...a }), { t: 3 }, "b.t"],
    ["a copied list", reversed, reversed, (a) => [...a], [1, 2], "b"],
    ["items like their neighbours", v.array(page), v.array(page), (a) => a.filter((n) => n > 0), [1, 2, 3], "b.0"],
    ["items picked by equality", v.array(page), v.array(page), (a) => a.filter((n) => n % 2 === 1), [1, 2, 3], "b.0"],
    ["the transform of a table", scaled("t"), scaled("u"), (a) => ({ u: a.t }), { t: 3 }, "b.u"],
    [
      "out of a map",
      via(v.record(v.string(), seconds), (all) => new Map(Object.entries(all))),
      seconds,
      (a) => a.get("x"),
      { x: 3 },
      "b",
    ],
    ["out of a nested chain", Inner, seconds, (a) => a.t, { t: 3 }, "b"],
    ["into a nested chain", seconds, Inner, (t) => ({ t }), 3, "b.t"],
    ["if it ends well", prefixed, prefixed, (a) => (a.endsWith(".ts") ? a : "other"), "x.ts", "b"],
    ["if it is known", seconds, seconds, (a) => ([1000, 5000].includes(a) ? a : 1), 5, "b"],
    ["at the edge of a clamp", seconds, seconds, (a) => Math.min(a, 30_000), 30, "b"],
    ["out of a record's keys", v.record(prefixed, number), v.array(prefixed), Object.keys, { x: 1 }, "b.0"],
    ["into a record's keys", prefixed, v.record(prefixed, number), (a) => ({ [a]: 1 }), "x", 'b."/x"'],
    ["out of a stored set", v.set(seconds), v.array(seconds), (a) => [...a], new Set([1]), "b.0"],
    ["into a stored map", seconds, v.map(v.string(), seconds), (a) => new Map([["k", a]]), 1, "b.0.1"],
    [
      "renamed by its table",
      via(v.object({ s: number }), ({ s }) => ({ ms: s * 1000 })),
      seconds,
      (a) => a.ms,
      { s: 3 },
      "b",
    ],
    ["by a step that checks it", seconds, seconds, (a) => Number(BigInt(a)), 3, "b"],
  ])("%s", (_, older, newer, step, a, place) => {
    const { message } = refused(tryMigrateValue(chain(older, newer, step), { a }), "migration-failed");
    expect(message).toContain(`${place} would be transformed twice`);
    expect(message).toContain('steps: "stored"');
  });

  test("on the way down, and in an added key at any depth", () => {
    const head = next(only(v.object({ a: seconds })), v.object({ b: seconds }), same, {
      downgrade: ({ b }) => ({ a: b }),
    });
    expect(thrown(() => serialize(head, { b: 1 }, { to: 1 }), "downgrade-failed").message).toContain("twice");
    const add = { u: { schema: seconds, value: (old) => old.t } };
    const from = only(v.object({ t: seconds, all: v.array(v.object({ t: seconds })) }));
    for (const change of [{ add }, { in: { all: { add } } }]) {
      const result = tryMigrateValue(evolve(from, { version: 2, ...change }), { t: 1, all: [{ t: 2 }] });
      expect(refused(result, "migration-failed").message).toContain("u would be transformed twice");
    }
  });
});

test.each([
  ["an equal constant", seconds, seconds, () => 1000, 1, 1_000_000],
  ["one beside a check of the value", page, page, (a) => [0, 1].map(Boolean)[a].toString().length && 1, 2, 0],
  ["an equal text", prefixed, prefixed, () => "/x", "x", "//x"],
  ["an equal list", reversed, reversed, () => [2, 1], [1, 2], [1, 2]],
  ["numbers undone by hand", v.array(page), v.array(page), (a) => a.map((n) => n + 1), [1, 2, 3], [0, 1, 2]],
  [
    "booleans undone by hand",
    v.array(negated),
    v.array(negated),
    (a) => a.map((on) => !on),
    [true, false],
    [false, true],
  ],
  ["an equal value that no transform made", v.tuple([seconds, number]), seconds, (a) => a[1], [1, 1000], 1_000_000],
  ["a value for a schema without that transform", seconds, number, same, 3, 3000],
  ["a value for another transform", via(v.string(), Number), seconds, same, "3", 3000],
])("%s still loads", (_, older, newer, step, a, b) => {
  expect(loaded(tryMigrateValue(chain(older, newer, step), { a }))).toEqual({ b });
});

test("a step is called once unless there is a doubt", () => {
  const step = vi.fn((a) => a / 1000);
  loaded(tryMigrateValue(chain(seconds, seconds, step), { a: 3 }));
  expect(step).toHaveBeenCalledTimes(1);
});

test("a step that awaits is never given made-up data", async () => {
  const from = only(v.object({ a: v.array(page) }), { marker: "v" });
  const load = async (step) => {
    const migrateAsync = vi.fn(async ({ a }) => ({ a: step(a) }));
    const result = await tryMigrateValueAsync(defineVersion({ version: 2, from, schema: from.schema, migrateAsync }), {
      v: 1,
      a: [1, 2, 3],
    });
    expect(migrateAsync).toHaveBeenCalledTimes(1);
    return result;
  };
  expect(loaded(await load((all) => all.map((n) => n + 1)))).toEqual({ a: [0, 1, 2] });
  refused(await load((all) => all.filter((n) => n > 0)), "migration-failed");
});

describe("an expanded secret is not stored", () => {
  const stored = (head, document) => loaded(tryMigrateValue(head, document, { as: "stored" }));

  test("in a new format, even beside what that cannot hold", () => {
    const schema = v.object({ t: v.object({ token, port: v.nullable(number, 80) }), other: v.optional(token, "$KEY") });
    const head = next(only(schema, { format: json }), schema, same, { marker: "v", format: toml });
    expect(stored(head, { t: { token: "$KEY", port: null } })).toEqual({ t: { token: "$KEY", port: 80 } });
  });

  test("as the variable that it came from, or out of a shorthand", () => {
    const either = via(v.string(), (text) => text.replace(/\$KEY|\$OTHER/, "secret"));
    expect(
      stored(
        chain(v.array(either), either, (a) => a[1]),
        { a: ["$KEY", "$OTHER"] },
      ),
    ).toEqual({ b: "$OTHER" });
    const oneOrMore = via(v.union([token, v.array(token)]), (some) => [some].flat());
    expect(stored(chain(oneOrMore, v.array(token), same), { a: "$KEY" })).toEqual({ b: ["$KEY"] });
  });

  test("under a new key, though a constant stays", () => {
    expect(stored(chain(token, token, same), { a: "$KEY" })).toEqual({ b: "$KEY" });
    expect(
      stored(
        chain(token, token, () => "secret"),
        { a: "$KEY" },
      ),
    ).toEqual({ b: "secret" });
  });
});

describe("a loaded value that is handed back to a write", () => {
  const head = only(v.object({ wait: v.optional(seconds), name: v.optional(v.pipe(v.string(), v.trim()), "x") }));

  test("is refused if it would load as another, changed or not", () => {
    const value = migrate(head, "wait = 3");
    expect(thrown(() => serialize(head, value), "invalid-value").message).toMatch(
      /as: "stored".*wait: 3000 would load as 3000000/s,
    );
    value.wait += 1;
    thrown(() => serialize(head, value), "invalid-value");
    const Sized = only(v.object({ size: via(v.string(), Number) }));
    expect(thrown(() => serialize(Sized, migrate(Sized, 'size = "1"')), "invalid-value").message).toContain(
      'as: "stored"',
    );
  });

  test("is written if no transform harms it, as are the stored form and another chain's value", () => {
    expect(serialize(head, Object.assign(migrate(head, ""), { name: " y " }))).toBe('name = " y "\n');
    expect(serialize(head, migrate(head, "wait = 3", { as: "stored" }))).toBe("wait = 3\n");
    const Text = only(v.object({ wait: via(v.string(), Number) }));
    expect(serialize(head, loaded(tryMigrate(Text, 'wait = "3"')))).toBe("wait = 3\n");
  });
});
