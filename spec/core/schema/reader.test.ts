import { json, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, loaded, next, only, refused } from "../../support/helpers.js";

const read = (schema, value, options) => tryMigrateValue(only(schema, options), value);
const A = v.object({ a: v.number() });

function deepFreeze(value) {
  if (typeof value !== "object" || !value || Object.isFrozen(value)) return value;
  Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

describe("an unknown key is refused", () => {
  const wide = v.object({ a: v.number(), b: v.string() });
  const bare = (table) => table;
  test.each(
    [
      ...[v.optional, v.exactOptional, v.undefinedable, v.nullable, v.nullish].map((wrap) => [wrap.name, wrap(A)]),
      ...[v.nonOptional, v.nonNullable, v.nonNullish].map((wrap) => [wrap.name, wrap(A)]),
      ["pipe", v.pipe(v.pipe(A, v.readonly()), v.description("d"))],
      ["later pipe step", v.pipe(v.unknown(), A)],
      ["union", v.union([v.string(), A])],
      ["variant", v.variant("a", [v.variant("a", [v.object({ a: v.literal(1) })])])],
      ["intersect", v.intersect([A, v.object({})])],
      ["lazy", v.lazy(() => A)],
      ["partial", v.partial(wide)],
      ["required", v.required(v.partial(A))],
      ["pick", v.pick(wide, ["a"])],
      ["omit", v.omit(wide, ["b"])],
      ["message", v.message(A, "no")],
      ["config", v.config(v.pipe(A, v.readonly()), { abortEarly: true })],
      ["fallback", v.fallback(A, { a: 0 })],
      ["array", v.array(A), (table) => [table]],
      ["tuple", v.tuple([A]), (table) => [table]],
      ["looseTuple", v.looseTuple([A]), (table) => [table, 2]],
      ["tupleWithRest", v.tupleWithRest([v.number()], A), (table) => [0, table]],
      ["record", v.record(v.string(), A), (table) => ({ k: table })],
      ["looseObject", v.looseObject({ k: A }), (table) => ({ k: table, more: 1 })],
      ["objectWithRest", v.objectWithRest({}, A), (table) => ({ k: table })],
      ["map", v.map(v.string(), A), (table) => new Map([["k", table]])],
      ["set", v.set(A), (table) => new Set([table])],
    ].map(([name, schema, wrap = bare]) => [name, schema, wrap]),
  )("inside %s", (_, schema, wrap) => {
    const outer = deepFreeze(v.object({ x: schema }));
    expect(loaded(read(outer, { x: wrap({ a: 1 }) }))).toEqual({ x: wrap({ a: 1 }) });
    expect(issues(read(outer, { x: wrap({ a: 1, extra: 2 }) }))).toEqual([
      expect.stringMatching(/^x.*extra: unknown key/),
    ]);
    expect(loaded(read(outer, { x: wrap({ a: 1, extra: 2 }) }, { strict: false }))).toEqual({ x: wrap({ a: 1 }) });
  });

  test("at any depth of a recursive schema", () => {
    const Tree = v.object({ kids: v.array(v.lazy(() => Tree)) });
    expect(issues(read(Tree, { kids: [{ kids: [{ kids: [], x: 1 }] }] }))).toEqual(["kids.0.kids.0.x: unknown key"]);
  });

  test("after a transform", () => {
    expect(issues(read(v.pipe(v.string(), v.parseJson(), A), '{"a":1,"zzz":2}'))).toEqual(["zzz: unknown key"]);
  });

  test("and all are named, up to a cap", () => {
    const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`key${index}`, 1]));
    expect(issues(read(v.strictObject({}), many(3)))).toHaveLength(3);
    expect(issues(read(v.object({}), many(5000)))).toHaveLength(100);
  });
});

describe("what valibot would lose", () => {
  test.each([[[]], [["x"]], [new Date(0)], [new Map()], [new Uint8Array(1)]])("%o is no table", (value) => {
    for (const schema of [v.object({}), v.looseObject({}), v.record(v.string(), v.unknown())]) {
      refused(read(schema, value), "no-match");
    }
  });

  test.each([v.record(v.string(), v.unknown()), v.looseObject({}), v.objectWithRest({}, v.unknown()), v.unknown()])(
    "special keys stay data in $type",
    (schema) => {
      const value = loaded(tryMigrate(only(schema), "constructor = 1\nprototype = 2\n__proto__ = { polluted = 3 }"));
      expect(JSON.stringify(value)).toBe('{"constructor":1,"prototype":2,"__proto__":{"polluted":3}}');
      expect(value.polluted).toBeUndefined();
      expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    },
  );

  test("an inherited name is absent", () => {
    const schema = v.object({ constructor: v.optional(v.string()), toString: v.optional(v.string()) });
    expect(Object.keys(loaded(tryMigrate(only(schema, { format: json }), "{}")))).toEqual([]);
  });

  test("even as a variant's tag", () => {
    const inner = v.variant("constructor", [v.object({ t: v.literal(1), constructor: v.optional(v.literal("a")) })]);
    for (const schema of [inner, v.variant("t", [inner])])
      expect(Object.keys(loaded(tryMigrate(only(schema, { format: json }), '{"t":1}')))).toEqual(["t"]);
  });

  test("an extra tuple item is refused", () => {
    expect(issues(read(v.tuple([v.number()]), [1, 2]))).toEqual(["1: extra item"]);
  });

  test("a union takes the option that keeps every key", () => {
    expect(loaded(read(v.union([A, v.object({ a: v.number(), b: v.number() })]), { a: 1, b: 2 }))).toEqual({
      a: 1,
      b: 2,
    });
  });

  test("an intersect takes the keys of both, at every depth, and no others", () => {
    const B = v.object({ b: v.pipe(v.string(), v.toUpperCase()) });
    const schema = v.intersect([v.object({ in: v.array(A) }), v.union([v.null(), v.object({ in: v.array(B), c: A })])]);
    const value = { in: [{ a: 1, b: "x" }], c: { a: 1 } };
    expect(loaded(read(schema, value))).toEqual({ ...value, in: [{ a: 1, b: "X" }] });
    expect(issues(read(schema, { ...value, in: [{ a: 1, b: "x", zzz: 1 }] }))).toEqual(["in.0.zzz: unknown key"]);
    expect(issues(read(schema, { ...value, c: { a: 1, zzz: 1 } }))).toEqual(["c.zzz: unknown key"]);
    const disagreeing = v.intersect([B, v.object({ b: v.string() })]);
    expect(issues(read(disagreeing, { b: "x" }))).toEqual([": the intersected schemas give different values"]);
  });

  test("two keys of a record may not become one", () => {
    const schema = v.record(v.pipe(v.string(), v.toLowerCase()), v.number());
    expect(issues(read(schema, { a: 1, A: 2 }))).toEqual(['A: another key is also read as "a"']);
  });

  test("a schema that throws does not match, and says where", () => {
    const cause = new Error("boom");
    const throwing = v.object({
      a: v.pipe(
        v.number(),
        v.check(() => {
          throw cause;
        }),
      ),
    });
    const result = read(throwing, { a: 1 });
    expect(issues(result)).toEqual(["a: the schema threw: boom"]);
    expect(result.error.cause).toBe(cause);
    const head = next(only(A), v.union([throwing, A, v.string()]), () => "migrated");
    expect(loaded(tryMigrateValue(head, { a: 1 }))).toBe("migrated");
  });
});

describe("the author's schema still applies", () => {
  test("transforms, defaults and fallbacks", () => {
    const schema = v.object({
      doubled: v.pipe(
        A,
        v.transform(({ a }) => a * 2),
      ),
      defaulted: v.optional(v.object({ n: v.optional(v.number(), 5) }), {}),
      nulled: v.nullable(A, { a: 7 }),
      wrong: v.fallback(A, { a: 0 }),
      absent: v.fallback(A, () => ({ a: -1 })),
      checked: v.fallback(
        v.pipe(
          A,
          v.check(({ a }) => a > 1),
        ),
        { a: 9 },
      ),
    });
    expect(loaded(read(schema, { doubled: { a: 2 }, nulled: null, wrong: { a: "x" }, checked: { a: 1 } }))).toEqual({
      doubled: 4,
      defaulted: { n: 5 },
      nulled: { a: 7 },
      wrong: { a: 0 },
      absent: { a: -1 },
      checked: { a: 9 },
    });
  });

  test.each([
    [v.object({ a: v.number("mine") }), { a: "x" }, "a: mine"],
    [v.object({ a: v.number() }, "mine"), {}, "a: mine"],
    [v.object({}, "mine"), [], ": mine"],
    [v.strictObject({}, "mine"), { a: 1 }, "a: mine"],
    [v.message(A, "mine"), { a: "x" }, "a: mine"],
    [v.config(v.array(A), { message: (issue) => `got ${issue.received}` }), [{ a: true }], "0.a: got true"],
    [v.union([A, v.string()], "mine"), { a: "x" }, ": mine"],
    [
      v.pipe(
        A,
        v.forward(
          v.check(() => false, "mine"),
          ["a"],
        ),
      ),
      { a: 1 },
      "a: mine",
    ],
  ])("message %#", (schema, value, line) => {
    expect(issues(read(schema, value))).toEqual([line]);
  });

  test("a transform that changes its input does not disturb an older version", () => {
    const grab = (table) => delete table.inner.a && table;
    const head = next(only(v.object({ inner: A })), v.pipe(v.unknown(), v.transform(grab), v.object({ inner: A })));
    expect(refused(tryMigrate(head, "inner.a = 1"), "migration-failed").from).toBe(1);
  });
});

describe("a choice explains itself by its closest option", () => {
  const variant = v.variant("kind", [
    v.object({ kind: v.literal("git"), url: v.string(), ref: v.string() }),
    v.object({ kind: v.literal("path") }),
  ]);
  test.each([
    [variant, { kind: "git" }, ["url: missing key", "ref: missing key"]],
    [variant, { kind: "svn" }, ['kind: Invalid type: Expected ("git" | "path") but received "svn"']],
    [variant, {}, ['kind: Invalid type: Expected ("git" | "path") but received undefined']],
    [v.union([v.string(), A]), { a: true }, ["a: Invalid type: Expected number but received true"]],
    [v.union([v.string(), A]), 1, [": Invalid type: Expected (string | Object) but received 1"]],
  ])("%#", (schema, value, lines) => {
    expect(issues(read(schema, value))).toEqual(lines);
  });
});

test("nested choices read each value a bounded number of times", () => {
  let reads = 0;
  const counted = v.pipe(
    v.string(),
    v.check(() => ++reads > 0),
  );
  const level = (inner) =>
    v.union(["x", "y", "z"].map((tag) => v.object({ n: counted, inner, tag: v.pipe(v.string(), v.value(tag)) })));
  const Recursive = v.lazy(() => v.optional(level(Recursive)));
  let Stacked = v.undefined();
  for (let depth = 0; depth < 40; depth++) Stacked = level(Stacked);
  for (const schema of [Recursive, Stacked]) {
    for (const bottom of [undefined, "wrong"]) {
      let value = bottom;
      for (let depth = 0; depth < 40; depth++) value = { n: "", inner: value, tag: "z" };
      reads = 0;
      expect(read(schema, value).ok).toBe(bottom === undefined);
      expect(reads).toBeLessThan(40 * 3 * 4);
    }
  }
});

describe("recursion through a choice ends quickly", () => {
  const tagged = (op, arg) => v.object({ op: v.pipe(v.string(), v.value(op)), arg });
  const options = (arg) => [
    v.number(),
    ...["a", "b", "c"].map((op) => v.object({ arg: arg(), ...tagged(op, arg()).entries })),
  ];
  const Worded = v.message(v.union(options(() => v.lazy(() => Worded))), "bad");
  const Prepared = v.pipe(
    v.unknown(),
    v.transform((value) => value),
    v.union(options(() => v.lazy(() => Prepared))),
  );
  const Piped = v.union(options(() => v.lazy(() => Piped)).map((option) => v.pipe(v.unknown(), option)));
  const build = () => v.union(options(() => v.lazy(build)));

  test.each([Worded, Prepared, Piped, build()])("%#", (schema) => {
    const nest = (depth, bottom) => (depth ? { op: "c", arg: nest(depth - 1, bottom) } : bottom);
    expect(loaded(read(schema, nest(40, 1)))).toEqual(nest(40, 1));
    refused(read(schema, nest(40, "wrong")), "no-match");
  });
});

test("one object in two places gives two values", () => {
  const Choice = v.union([A, v.string()]);
  const { jobs } = loaded(
    read(v.object({ jobs: v.array(v.object({ retry: v.optional(Choice, { a: 1 }) })) }), { jobs: [{}, {}] }),
  );
  const { x, y } = loaded(
    tryMigrate(
      next(only(A), v.object({ x: Choice, y: Choice }), (old) => ({ x: old, y: old })),
      "a = 1",
    ),
  );
  expect(new Set([jobs[0].retry, jobs[1].retry, x, y]).size).toBe(4);
});

test("an option that valibot would not run is not run", () => {
  const url = v.object({
    value: v.pipe(
      v.string(),
      v.transform((text) => new URL(text).href),
    ),
    type: v.optional(v.literal("url")),
  });
  const text = v.object({ value: v.string(), type: v.literal("text") });
  const value = { type: "text", value: "hello" };
  expect(loaded(read(v.variant("type", [url, text]), value))).toEqual(value);
  for (const choice of [v.variant("type", [url, text]), v.union([text, url])]) {
    expect(loaded(read(v.intersect([choice, A]), { ...value, a: 1 }))).toEqual({ ...value, a: 1 });
  }
});

test("a transform may return a circular value", () => {
  const linked = v.pipe(
    A,
    v.transform((node) => Object.assign(node, { self: node })),
    v.readonly(),
  );
  const value = loaded(read(linked, { a: 1 }));
  expect(value.self).toBe(value);
});
