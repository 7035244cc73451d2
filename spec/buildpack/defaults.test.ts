import { versioned } from "try-migrate";
import * as v from "valibot";
import { expect, test } from "vitest";
import { only, writeFiles } from "../support/helpers.js";
import { builds } from "./builds.js";

const leaf = (value) => v.object({ a: v.optional(v.string(), value) });
const tagged = (kind, value) => v.object({ kind: v.literal(kind), a: v.optional(v.string(), value) });
const length = v.pipe(
  v.string(),
  v.transform((text) => text.length),
);

test.each([
  ["a table", leaf, {}, { a: "x" }],
  ["a function", (d) => leaf(() => d), { a: undefined }, { a: "x" }],
  ["a transform", (d) => v.object({ a: v.optional(length, d) }), {}, { a: "x" }],
  [
    "a transformed table",
    (d) =>
      v.pipe(
        leaf(d),
        v.transform(({ a }) => ({ b: a })),
      ),
    {},
    { a: "x" },
  ],
  ["a default", (d) => v.optional(leaf(d), {}), undefined, { a: "x" }],
  ["a nullable", (d) => v.nullable(v.string(), d), null, "x"],
  ["a list", (d) => v.array(leaf(d)), [{}, { a: "b" }], [{ a: "x" }, { a: "b" }]],
  ["a tuple", (d) => v.tuple([v.number(), leaf(d)]), [1, {}], [1, { a: "x" }]],
  ["a record", (d) => v.record(v.string(), leaf(d)), { constructor: {} }, { constructor: { a: "x" } }],
  ["a variant", (d) => v.variant("kind", [tagged(1, "other"), tagged(2, d)]), { kind: 2 }, { kind: 2, a: "x" }],
  ["a union", (d) => v.union([leaf("other"), tagged(2, d)]), { kind: 2 }, { kind: 2, a: "x" }],
  ["an intersect", (d) => v.intersect([v.object({ b: v.number() }), v.union([leaf(d)])]), { b: 1 }, { a: "x", b: 1 }],
  ["a lazy schema", (d) => v.lazy(() => leaf(d)), {}, { a: "x" }],
  ["a nested chain", (d) => versioned(only(leaf(d), { marker: "v" })), {}, { v: 1, a: "x" }],
  ["a chain's default", (d) => v.optional(versioned(only(leaf(d), { marker: "v" })), {}), undefined, { v: 1, a: "x" }],
])("a default in %s is stored, and clears the layer when it changes", async (_, schemaWith, given, stored) => {
  const { build, metadata } = builds({ metadata: { in: given } });
  const buildWith = async (value) => (await build({ chain: only(v.object({ in: schemaWith(value) })) })).state;
  await buildWith("x");
  expect(metadata()).toEqual({ in: stored });
  expect([await buildWith("x"), await buildWith("yy")]).toEqual(["kept", "cleared"]);
});

test.each([
  [(d) => v.optional(v.number(), d), Infinity, 5],
  [(d) => v.nullish(v.string(), d), null, "null"],
  [(d) => v.optional(v.bigint(), d), 1n, 2n],
  [(d) => v.optional(v.date(), d), new Date(0), new Date(1)],
  [(d) => v.optional(v.set(v.string()), d), new Set(["a"]), new Set(["b"])],
  [(d) => v.optional(v.object({ most: v.number() }), d), { most: Infinity }, { most: -Infinity }],
  [(d) => v.fallback(v.optional(length), d), 1, 2],
])("one that metadata cannot hold does too %#", async (schemaWith, first, second) => {
  const { build } = builds({ metadata: {} });
  const buildWith = (value, ignore) => build({ chain: only(v.object({ a: schemaWith(value) })), ignore });
  await buildWith(first);
  expect((await buildWith(first)).state).toBe("kept");
  expect(await buildWith(second)).toMatchObject({
    state: "cleared",
    reason: expect.stringContaining("a no longer has"),
  });
  expect((await buildWith(first, ["a"])).state).toBe("kept");
});

test("a file that lacks a default is kept, and gains it", async () => {
  const { build, metadata, layersDir } = builds();
  writeFiles(layersDir, { "tool.toml": '[metadata]\nopaque = ""', "tool/payload": "" });
  const opaque = v.pipe(
    v.string(),
    v.transform(() => new WeakMap()),
  );
  const chain = only(v.object({ opaque, ...leaf("x").entries }));
  expect((await build({ chain, metadata: { opaque: "" } })).state).toBe("kept");
  expect(metadata()).toEqual({ opaque: "", a: "x" });
});
