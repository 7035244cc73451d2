// Wherever strictness has nothing to refuse, our readers give what valibot gives.
import fc from "fast-check";
import { tryMigrateValue, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { named } from "../../support/arbitraries.js";
import { issues, loaded, next, only, refused } from "../../support/helpers.js";
import { RUNS } from "../../support/seed.js";

const read = (schema, value) => tryMigrateValue(only(schema), value);
const via = (schema, change) => v.pipe(schema, v.transform(change));
const scalar = fc.constantFrom(0, 1, 7, "a", "b", null, undefined);

const told = (dataset, config) => [
  "supplied",
  dataset?.issues && dataset.typed,
  dataset?.issues?.map((issue) => [issue.type, issue.requirement, issue.message, v.getDotPath(issue)]),
  config === undefined,
];
// It throws on just what the check before it refuses.
const guarded = v.pipe(
  v.number(),
  v.minValue(1),
  v.check((n) => n > 0 || null.x),
);

// Tables are open and lists are arrays, so that valibot drops nothing. No value is a list where a table may be.
const { part } = fc.letrec((tie) => {
  const inner = tie("part");
  const wrap = (make) =>
    inner.map(({ schema, values }) => ({ schema: make(schema), values: fc.oneof(values, values, scalar) }));
  const both = (make, values = (a, b) => fc.oneof(a, b)) =>
    fc.tuple(inner, inner).map(([a, b]) => ({ schema: make(a.schema, b.schema), values: values(a.values, b.values) }));
  const record = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
  const tag = fc.constantFrom(
    v.literal("a"),
    v.optional(v.literal("b"), "b"),
    v.fallback(v.literal("a"), "a"),
    v.nullish(v.string()),
  );
  return {
    part: fc.oneof(
      { maxDepth: 3 },
      fc
        .constantFrom(
          v.number(),
          v.string(),
          v.any(),
          via(v.number(), (n) => n + 1),
          v.pipe(v.number(), v.maxValue(5), v.integer()),
        )
        .map((schema) => ({ schema, values: scalar })),
      both(
        (a, b) => v.looseObject({ a, b }),
        (a, b) => record({ a, b }),
      ),
      both(
        (a, b) => v.objectWithRest({ a }, b),
        (a, b) => record({ a, b }),
      ),
      both((a, b) => v.union([a, b])),
      both((a, b) => v.intersect([a, b])),
      both((a, b) => v.pipe(a, b)),
      // valibot gives up on a variant once an option fails only a check, and we do not. The pipe makes that a type's failure.
      fc.tuple(tag, tag, inner, inner).map(([first, second, a, b]) => ({
        schema: v.variant("t", [
          v.looseObject({ t: first, a: v.pipe(a.schema, v.any()) }),
          v.looseObject({ t: second, a: b.schema }),
        ]),
        values: record({ t: scalar, a: fc.oneof(a.values, b.values) }),
      })),
      inner.map(({ schema, values }) => ({
        schema: v.looseObject({
          list: v.intersect([
            v.array(schema),
            v.pipe(
              v.array(schema),
              v.filterItems((item) => item !== 7),
            ),
          ]),
        }),
        values: record({ list: fc.array(values, { maxLength: 2 }) }),
      })),
      wrap((schema) => v.fallback(schema, 0)),
      wrap((schema) => v.fallback(v.fallback(schema, 1), 7)),
      wrap((schema) =>
        v.fallback(
          v.pipe(
            v.fallback(schema, 0),
            v.check((value) => typeof value !== "object"),
          ),
          0,
        ),
      ),
      wrap((schema) => v.fallback(schema, (...args) => JSON.stringify(told(...args)))),
      wrap((schema) => v.optional(schema, 1)),
      wrap((schema) => v.nullish(v.union([schema, v.string()]), (...args) => JSON.stringify(told(...args)))),
      wrap((schema) => v.nonNullish(schema)),
      wrap((schema) => v.lazy(() => schema)),
      wrap((schema) => via(schema, (value) => ({ a: value }))),
    ),
  };
});

function expectSame(schema, value) {
  const theirs = v.safeParse(schema, structuredClone(value));
  const ours = read(schema, value);
  expect(ours.ok).toBe(theirs.success);
  if (ours.ok) expect(ours.value).toStrictEqual(theirs.output);
  return ours.ok;
}

test("in random combinations", () => {
  let accepted = 0;
  const cases = part.chain(({ schema, values }) =>
    fc.tuple(fc.constant(named(schema)), fc.array(values, { minLength: 5 })),
  );
  fc.assert(
    fc.property(cases, ([schema, values]) => {
      for (const value of values) accepted += expectSame(schema, value);
    }),
  );
  expect(accepted).toBeGreaterThan(2.5 * RUNS);
});

describe.each([{ abortEarly: true }, { abortPipeEarly: true }])("under v.config %o", (config) => {
  const choice = v.union([guarded, v.number()]);
  test.each([
    [v.object({ a: choice }), { a: 0 }],
    [v.array(v.fallback(guarded, 5)), [0]],
    [v.fallback(v.object({ a: guarded }), told), { a: 0 }],
    [v.lazy(() => v.record(v.string(), choice)), { a: 0 }],
    [v.union([v.object({ a: guarded }), v.object({ a: v.number() })]), { a: 0 }],
  ])("%#", (schema, value) => {
    expect(expectSame(v.object({ in: v.config(schema, config) }), { in: value })).toBe(true);
    expect(issues(read(schema, value)).join()).toContain("the schema threw");
  });
});

test("v.message applies around a lazy schema, a union and a table with a message of its own", () => {
  const A = v.object({ a: v.number() }, "own");
  for (const schema of [A, v.lazy(() => A), v.optional(A), v.pipe(v.unknown(), A), versioned(only(A))]) {
    expect(issues(read(v.array(v.message(schema, "mine")), [{ a: "x" }]))).toEqual(["0.a: mine"]);
  }
});

describe("a refusal that is ours alone sets off no fallback", () => {
  const lower = v.pipe(v.string(), v.toLowerCase());
  const Inner = next(only(v.object({ a: v.number() })), v.object({ b: v.number() }), ({ a }) => ({ b: a || null.x }), {
    marker: "v",
  });
  const wrappers = [
    [(schema) => schema, (value) => value],
    [(schema) => v.union([v.string(), v.object({}, "no"), schema].reverse(), "mine"), (value) => value],
    [(schema) => v.fallback(v.array(v.nullable(schema)), []), (value) => [value]],
    [(schema) => v.intersect([v.object({ x: schema }), v.object({})]), (x) => ({ x })],
  ];
  test.each([
    [v.record(lower, v.number()), { a: 1, A: 2 }],
    [
      v.map(lower, v.number()),
      new Map([
        ["a", 1],
        ["A", 2],
      ]),
    ],
    [v.set(lower), new Set(["a", "A"])],
    [v.tuple([]), [1]],
    [versioned(Inner), { a: 1, more: 2 }],
    [versioned(Inner), { v: 2, b: 1, more: 2 }],
    [versioned(Inner), { v: 3 }],
    [versioned(Inner), { a: 0 }],
  ])("%#", (schema, value) => {
    for (const [wrap, put] of wrappers) refused(read(v.fallback(wrap(schema), "lost"), put(value)), "no-match");
  });

  test("nor among the options of a union", () => {
    refused(
      read(v.fallback(v.union([v.looseObject({ q: v.string() }), versioned(Inner)]), "lost"), { v: 5, b: 1 }),
      "no-match",
    );
    const choice = v.union([v.object({ a: v.number() }), v.fallback(v.string(), "used")]);
    expect([issues(read(choice, { a: 1, b: 1 })), loaded(read(choice, { a: "x" }))]).toEqual([
      ["b: unknown key"],
      "used",
    ]);
  });

  test("but wrong data does", () => {
    expect(loaded(read(v.fallback(versioned(Inner), "used"), { v: 2, b: "x" }))).toBe("used");
    expect(loaded(read(v.fallback(v.record(v.string(), v.string()), "used"), ["x"]))).toBe("used");
  });
});
