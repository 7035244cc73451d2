import { json, migrate, serialize, tryMigrate } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { next, only, same, thrown } from "../../support/helpers.js";

const Toml = only(v.unknown());
const Json = only(v.unknown(), { format: json });

test("writes the marker and the stored form", () => {
  const head = only(v.object({ size: v.pipe(v.string(), v.transform(Number)), note: v.optional(v.string()) }), {
    marker: "schema",
  });
  expect(serialize(head, { size: "3", note: undefined })).toBe('schema = 1\nsize = "3"\n');
});

test("refuses a value that fails its schema", () => {
  const error = thrown(() => serialize(only(v.object({ a: v.number() })), { a: 1, more: 2 }), "invalid-value");
  expect(error.issues).toEqual([{ path: ["more"], message: "unknown key" }]);
  thrown(() => serialize(only(v.looseObject({}), { marker: "v" }), { v: 1 }), "invalid-value");
});

describe("refuses what the format would change, by its key", () => {
  test.each([
    ...[
      null,
      new Map([[1, 2]]),
      new Set(),
      new Uint8Array(1),
      "\ud800",
      2n ** 64n,
      5n,
      -0,
      new Date(Number.NaN),
      same,
      Symbol(),
      new URL("a:b"),
      /x/,
    ].map((value) => [Toml, value]),
    ...[Number.NaN, Infinity, new Date(0), 1n, new Map(), 2 ** 60].map((value) => [Json, value]),
  ])("%#", (head, value) => {
    const error = thrown(() => serialize(head, { ok: 1, list: [{ fine: 1 }, { key: value }] }), "invalid-value");
    expect(error.issues.map(({ path }) => path)).toEqual([["list", 1, "key"]]);
    expect(error.message).toContain("list.1.key");
  });

  test("in arrays, in keys and as a whole", () => {
    expect(thrown(() => serialize(Toml, { a: [1, null] }), "invalid-value").issues[0].path).toEqual(["a", 1]);
    expect(thrown(() => serialize(Json, [undefined]), "invalid-value").issues[0].path).toEqual([0]);
    thrown(() => serialize(Toml, { "\ud800": 1 }), "invalid-value");
    thrown(() => serialize(Toml, [1]), "invalid-value");
    thrown(() => serialize(only(v.object({ a: v.undefined() })), { a: undefined }), "invalid-value");
  });

  test("or that would not load within the limits", () => {
    const circular = {};
    circular.self = circular;
    thrown(() => serialize(Toml, circular), "invalid-value");
    thrown(() => serialize(Toml, { key: "text" }, { limits: { maxBytes: 8 } }), "invalid-value");
  });
});

test("accepts a change that the schema undoes", () => {
  expect(serialize(only(v.object({ a: v.nullish(v.string(), null) })), { a: null })).toBe("\n");
  const when = v.pipe(
    v.union([v.date(), v.string()]),
    v.transform((value) => new Date(value)),
  );
  expect(serialize(only(v.object({ when }), { format: json }), { when: new Date(0) })).toContain("1970-01-01T");
});

test("keeps dates, large integers and special keys as they were", () => {
  const text =
    "day = 2024-01-15\ntime = 10:00:00.000\nlocal = 2024-01-15T10:00:00.000\nzoned = 2024-01-15T10:00:00.000+02:00\nbig = 9007199254740993\n__proto__ = 1\n";
  expect(serialize(Toml, migrate(Toml, text))).toBe(text);
});

describe("to", () => {
  const V1 = only(v.object({ seconds: v.number() }));
  const defineV2 = (downgrade) =>
    next(V1, v.object({ ms: v.number() }), (old) => ({ ms: old.seconds * 1000 }), { marker: "v", downgrade });
  const V2 = defineV2(({ ms }) => ({ seconds: ms / 1000 }));
  const V3 = next(V2, v.object({ timeout: v.number() }), (old) => ({ timeout: old.ms }), {
    format: json,
    downgrade: ({ timeout }) => ({ ms: timeout }),
  });

  test("writes each version in its own format, with its own marker", () => {
    expect([1, 2, 3].map((to) => serialize(V3, { timeout: 2000 }, { to }))).toEqual([
      "seconds = 2\n",
      "v = 2\nms = 2000\n",
      '{\n  "v": 3,\n  "timeout": 2000\n}\n',
    ]);
    expect(tryMigrate(V2, serialize(V3, { timeout: 2000 }, { to: 2 }))).toMatchObject({
      value: { ms: 2000 },
      migrated: false,
    });
  });

  test.each([
    [undefined, 1, "downgrade-unsupported"],
    [same, 0, "downgrade-unsupported"],
    [same, 3, "downgrade-unsupported"],
    [same, 1, "downgrade-failed"],
    [() => Promise.reject(new Error("x")), 1, "downgrade-failed"],
    [() => null.x, 1, "downgrade-failed"],
  ])("fails %#", (downgrade, to, code) => {
    expect(thrown(() => serialize(defineV2(downgrade), { ms: 1 }, { to }), code)).toMatchObject({ from: 2, to });
  });
});
