import { json, tryMigrateValue, versioned } from "try-migrate";
import { checkChain, describeChain } from "try-migrate/check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import Metadata from "../../fixtures/bundle-layer/chain.ts";
import { next, only } from "../support/helpers.js";

const text = v.string();
const describeField = (schema, options) => describeChain(only(v.object({ a: schema }), options));

test("guards the released versions of the example chain", async () => {
  await expect(describeChain(Metadata)).toMatchFileSnapshot("../../fixtures/bundle-layer/chain.txt");
});

test("changes with whatever a version accepts", () => {
  const texts = [
    ...[text, v.number(), v.literal(1), v.literal("1"), v.literal(1n), v.picklist(["a"]), v.picklist(["a", "b"])],
    ...[v.optional(text), v.optional(text, "a"), v.optional(text, "b"), v.nullable(text), v.exactOptional(text)],
    ...[v.fallback(text, "a"), v.fallback(text, "b"), v.array(text), v.tuple([text]), v.tupleWithRest([], text)],
    ...[
      v.object({}),
      v.looseObject({}),
      v.objectWithRest({}, text),
      v.record(text, text),
      v.set(text),
      v.map(text, text),
    ],
    ...[
      v.minLength(1),
      v.minLength(2),
      v.regex(/a/),
      v.regex(/a/i),
      v.email(),
      v.trim(),
      v.check(Boolean),
      v.hash(["md5"]),
      v.hash(["sha1"]),
    ].map((action) => v.pipe(text, action)),
    ...[v.instance(Map), v.instance(Set), v.union([text, v.null()]), v.intersect([text, v.null()])],
    ...[
      v.variant("a", []),
      v.variant("b", []),
      v.pipe(v.date(), v.minValue(new Date(0))),
      v.pipe(v.date(), v.minValue(new Date(1))),
    ],
    ...[versioned(only(text)), versioned(only(v.number()))],
  ].map((schema) => describeField(schema));
  texts.push(
    ...[{ strict: false }, { format: json }, { marker: "v" }, { marker: { key: "v", value: "x" } }].map((options) =>
      describeField(text, options),
    ),
  );
  expect(new Set(texts).size).toBe(texts.length);
});

test("does not change with key order, messages or metadata", () => {
  const reworded = v.object({ b: v.picklist(["y", "x"]), a: v.pipe(v.string("text!"), v.description("d")) });
  expect(describeField(reworded)).toBe(describeField(v.object({ a: text, b: v.picklist(["x", "y"]) })));
});

test("ends on recursion of every kind", () => {
  const Shared = v.object({ kids: v.array(v.lazy(() => Shared)) });
  const Rebuilt = v.lazy(() => v.array(Rebuilt));
  const factory = () => v.array(v.lazy(() => factory()));
  const Folder = only(v.object({ kids: v.array(v.lazy(() => versioned(Folder))) }));
  for (const schema of [Shared, Rebuilt, factory(), versioned(Folder)])
    expect(describeField(schema)).toContain("recursion(");
});

describe("a large nest of chains", () => {
  const fields = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`f${index}`, text]));
  const chain = (more, length = 12, isMarked = true) =>
    Array.from({ length: length - 1 }).reduce(
      (from) => next(from, v.object({ ...fields, ...more })),
      only(v.object({ ...fields, ...more }), isMarked ? { marker: "v" } : {}),
    );
  const treeOf = (leaf, length, isMarked) => {
    const Middle = chain({ leaf: versioned(leaf), older: versioned(leaf.from) });
    const Tree = chain(
      { items: v.array(versioned(Middle)), kids: v.array(v.lazy(() => versioned(Tree))) },
      length,
      isMarked,
    );
    return Tree;
  };

  test("has each version described once", () => {
    const described = describeChain(treeOf(chain({})));
    expect(described.match(/^version /gm)).toHaveLength(36);
    expect(described).toContain("kids: array(versioned(chain 1 up to version 12))");
    expect(described).toContain("older: versioned(chain 3 up to version 11)");
    expect(describeChain(treeOf(chain({ more: text })))).not.toBe(described);
  });

  test("gives a short report and a short refusal", () => {
    expect(checkChain(treeOf(chain({}))).ok).toBe(true);
    const Unmarked = treeOf(chain({}), 3, false);
    expect(JSON.stringify(checkChain(Unmarked)).length).toBeLessThan(10_000);
    const nest = (depth) => ({ items: [{ v: 3, leaf: { v: 2 } }], kids: depth ? [nest(depth - 1)] : [] });
    expect(tryMigrateValue(Unmarked, nest(20)).error.message.length).toBeLessThan(3000);
  });
});

test("a small one is spelt out in place", () => {
  expect(describeField(versioned(only(text)))).toContain("a: versioned([\n    version 1 (toml, strict): string\n  ])");
});
