// However choices, intersects and fallbacks are stacked, the work grows with the depth and not as a power of it.
import { tryMigrateValue, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { loaded, only, refused } from "../../support/helpers.js";

const DEPTH = 20;
const MOST_READS = 5000;

let reads = 0;
// The throw ends a run that would take for ever.
const counted = v.pipe(
  v.string(),
  v.check(() => ++reads < MOST_READS || null.tooManyReads),
);
// Only the last field tells the options apart, so each reads the levels below first.
const option = (inner, tag) => v.object({ n: counted, inner, tag: v.pipe(v.string(), v.value(tag)) });
const choice = (inner, wrap = (schema) => schema) => v.union(["a", "b", "c"].map((tag) => wrap(option(inner, tag))));
const plain = (inner) => v.object({ n: counted, inner, tag: v.string() });
const transformed = (schema) =>
  v.pipe(
    schema,
    v.transform((table) => table),
  );
const more = v.object({ more: v.optional(v.number()) });

describe.each([
  ["an intersect", (inner) => v.intersect([plain(inner), v.object({ inner })])],
  ["a union in an intersect", (inner) => v.intersect([choice(inner), more]), { more: 1 }],
  ["transforms in an intersect", (inner) => v.intersect([choice(inner, transformed), more]), { more: 1 }],
  ["intersects in a union", (inner) => choice(inner, (schema) => v.intersect([schema, more])), { more: 1 }],
  ["a fallback", (inner) => v.fallback(plain(inner), 0)],
  ["a union under a fallback", (inner) => v.fallback(choice(inner, transformed), 0)],
  ["a fallback as the last option", (inner) => v.union([choice(inner), v.fallback(v.string(), "")])],
  ["a fallback in a pipe", (inner) => v.pipe(v.fallback(choice(inner), 0), v.check(Boolean))],
  ["a chain under a fallback", (inner) => v.fallback(versioned(only(choice(inner))), 0)],
])("%s", (_, level, beside = {}) => {
  const Recursive = level(v.optional(v.lazy(() => Recursive)));
  let Stacked = v.never();
  for (let depth = 0; depth <= DEPTH; depth++) Stacked = level(v.optional(Stacked));

  test.each([
    ["recursive", Recursive, "a"],
    ["recursive", Recursive, "c"],
    ["stacked", Stacked, "a"],
    ["stacked", Stacked, "c"],
  ])("%s %#", (_, schema, tag) => {
    const nest = (depth, bottom) => ({
      n: "",
      tag,
      ...beside,
      ...(depth ? { inner: nest(depth - 1, bottom) } : bottom),
    });
    const read = (bottom) => {
      reads = 0;
      const result = tryMigrateValue(only(schema), nest(DEPTH, bottom));
      expect(reads).toBeLessThan(MOST_READS);
      return result;
    };
    expect(loaded(read({}))).toEqual(nest(DEPTH, {}));
    refused(read({ unknown: 1 }), "no-match");
    read({ n: 1 });
  });
});

test("an option that loses leaves no mark on the one that is taken", () => {
  const inner = v.lazy(() => v.object({ n: v.number() }));
  const spoiling = v.pipe(
    v.object({ inner }),
    v.transform((table) => Object.assign(table.inner, { n: 0 }) && table),
  );
  const fuller = v.object({ inner, a: v.number() });
  const value = { inner: { n: 1 }, a: 1, more: 1 };
  for (const options of [
    [spoiling, fuller],
    [fuller, spoiling],
  ])
    expect(loaded(tryMigrateValue(only(v.intersect([v.union(options), more])), value))).toEqual(value);
});
