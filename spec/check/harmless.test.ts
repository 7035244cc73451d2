import fc from "fast-check";
import { evolve, json, jsonc, toml } from "try-migrate";
import { assertUnambiguous, checkChain } from "try-migrate/check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { isSame } from "../../lib/base/values/differences.js";
import { parsedSource, readAs, storedOf, upgrade, versionsOf } from "../../lib/core/internal.js";
import { next, only } from "../support/helpers.js";
import { RUNS } from "../support/seed.js";
import { merged, randomChain, randomOf, sample } from "./evolutions.js";

const [text, number] = [v.string(), v.number()];
const maybe = v.optional(number);
const evolved = (first, ...steps) =>
  steps.reduce((from, step) => evolve(from, { version: from.version + 1, ...step }), first);
/** The verdict on the first and the last version. */
const verdictOn = (first, ...steps) =>
  checkChain(evolved(first, ...steps)).pairs.find(({ older, newer }) => older === 1 && newer === steps.length + 1)
    .verdict;
const rename = (from, to) => ({ rename: { [from]: to } });

describe.each([
  ["closed", v.object],
  ["open", v.looseObject],
])("in %s tables", (_, table) => {
  const job = table({ cmd: maybe });
  const V1 = only(
    table({
      a: maybe,
      b: v.optional(number, 7),
      net: v.optional(table({ proxy: maybe }), {}),
      preset: v.optional(table({ port: maybe }), { port: 80 }),
      jobs: v.array(job),
      byName: v.optional(v.record(text, job)),
    }),
  );

  test.each([
    ["renaming an optional key", rename("a", "x")],
    ["renaming one with a default", rename("b", "x")],
    ["removing one", { remove: ["a"] }],
    ["adding one without a value", { add: { x: { schema: v.optional(number, 1) } } }],
    ["moving one in", { move: [{ from: "a", to: ["made", "a"] }] }],
    ["moving one out", { move: [{ from: ["net", "proxy"], to: "proxy" }] }],
    ["renaming in every item", { in: { jobs: rename("cmd", "run"), byName: rename("cmd", "run") } }],
    ["adding a required key to every item", { in: { jobs: { add: { on: { schema: number, value: 1 } } } } }],
    ["converting to another type", { convert: { a: { schema: v.optional(text), value: String } } }],
    ["converting under a new name", { ...rename("a", "x"), convert: { a: { schema: maybe, value: () => 0 } } }],
    ["renaming twice", rename("a", "x"), rename("x", "y")],
    ["renaming a table that a key then leaves", rename("net", "n"), { move: [{ from: ["n", "proxy"], to: "proxy" }] }],
    ["several steps", rename("a", "x"), { in: { net: rename("proxy", "via") } }, rename("net", "network")],
  ])("%s is harmless", (_, ...steps) => {
    expect(verdictOn(V1, ...steps)).toBe("harmless");
    expect(checkChain(evolved(V1, ...steps)).ok).toBe(true);
  });

  test.each([
    ["adding a value", { add: { x: { schema: maybe, value: 1 } } }],
    ["adding a value to every item", { in: { jobs: { add: { x: { schema: maybe, value: () => 1 } } } } }],
    ["swapping names", { rename: { a: "b", b: "a" } }],
    ["using a name again", rename("a", "x"), { add: { a: { schema: maybe } } }],
    ["converting within a type", { convert: { a: { schema: maybe, value: (old) => old * 1000 } } }],
    ["moving a key out of a default", { move: [{ from: ["preset", "port"], to: "port" }] }],
    ["a lax version", { ...rename("a", "x"), strict: false }],
  ])("%s is not", (_, ...steps) => {
    expect(["ambiguous", "overlap"]).toContain(verdictOn(V1, ...steps));
  });
});

describe("harmless", () => {
  const V1 = only(v.object({ a: maybe }));

  test("is a name that comes back", () => {
    expect(verdictOn(V1, rename("a", "b"), rename("b", "a"))).toBe("harmless");
  });

  test("is a required key that an open table renames, adds or removes", () => {
    const Open = only(v.looseObject({ a: number }));
    for (const step of [rename("a", "b"), { add: { b: { schema: number, value: 1 } } }, { remove: ["a"] }])
      expect(verdictOn(Open, step)).toBe("harmless");
  });

  test("is a rename in an open table that a step elsewhere follows", () => {
    const Closed = only(v.object({ x: maybe, t: v.looseObject({ a: maybe }) }));
    expect(verdictOn(Closed, { in: { t: rename("a", "b") } }, rename("x", "y"))).toBe("harmless");
  });

  test("is never a function", () => {
    expect(checkChain(next(V1, v.object({ b: maybe }), ({ a }) => ({ b: a }))).pairs[0].verdict).toBe("overlap");
  });

  test("needs both versions to parse alike", () => {
    expect(verdictOn(V1, { format: { ...toml, name: "mine" } })).toBe("overlap");
    expect(verdictOn(only(V1.schema, { format: json }), { format: jsonc })).toBe("harmless");
  });

  test("is no marker that an older version has as data", () => {
    expect(verdictOn(only(v.object({ m: maybe })), { ...rename("m", "n"), marker: "m" })).toBe("ambiguous");
  });

  test("is no old key that the marker hides from the loader", () => {
    const within = (...range) => ({ marker: { key: "m", value: 2, range } });
    const Open = only(v.looseObject({ a: maybe }), within(1, 3));
    expect(verdictOn(Open, within(2, 4), { ...rename("a", "b"), ...within(1, 3) })).not.toBe("harmless");
    expect(verdictOn(Open, { ...rename("a", "b"), ...within(2, 4) })).toBe("harmless");
  });

  test("may still be allowed, and is counted in the report", () => {
    const V2 = evolved(V1, rename("a", "b"));
    expect(checkChain(V2, { allow: [[1, 2]] })).toEqual({
      ok: true,
      pairs: [{ older: 1, newer: 2, verdict: "harmless", reason: expect.any(String) }],
    });
    expect(() => assertUnambiguous(next(V2, V2.schema))).toThrow("0 distinct, 1 harmless, 0 allowed, 2 to fix.");
  });
});

describe("against real loads", () => {
  /** The first reading is that of the program which wrote the document. */
  function readings(head, older, newer, document) {
    const read = (chain, version) => readAs(chain, version, parsedSource(structuredClone(document)));
    const asOlder = read(older, older);
    const asNewer = asOlder && read(head, newer);
    return asNewer ? [asOlder, asNewer] : undefined;
  }

  function formsAt(head, reading) {
    try {
      const newest = upgrade(head, reading);
      return [newest.value, storedOf(newest)];
    } catch {
      // A reading that gives no value is no rival.
      return undefined;
    }
  }

  /** Where an open table has two names of a field, the older is left over, under whichever name it had reached. */
  function withoutLeftovers(value, schema) {
    if (typeof value !== "object" || value === null) return value;
    if (schema.wrapped) return withoutLeftovers(value, schema.wrapped);
    const parts = Object.entries(value).flatMap(([key, part]) => {
      const field = schema.entries ? schema.entries[key] : (schema.item ?? schema.value);
      return field ? [[key, withoutLeftovers(part, field)]] : [];
    });
    return Object.fromEntries(parts.filter(([, part]) => !isSame(part, {})));
  }

  test("a passing verdict is never wrong", () => {
    const seen = { harmless: 0, distinct: 0, others: 0, documents: 0 };
    const check = (seed) => {
      const random = randomOf(seed);
      const head = randomChain(random);
      const versions = versionsOf(head).reverse();
      const isOpen = JSON.stringify(versions[0].schema).includes("loose_object");
      for (const pair of checkChain(head).pairs) {
        const { verdict } = pair;
        seen[verdict in seen ? verdict : "others"]++;
        if (verdict !== "harmless" && verdict !== "distinct") continue;
        const [older, newer] = [versions[pair.older - 1], versions[pair.newer - 1]];
        for (let turn = 0; turn < 30; turn++) {
          const body = merged(sample(older.schema, random), turn % 2 ? sample(newer.schema, random) : {});
          const document = older.marker ? { ...body, m: random.pick([1, 2, "2.5", 3]) } : body;
          const both = readings(head, older, newer, document);
          if (!both) continue;
          expect({ ...pair, document }).toMatchObject({ verdict: "harmless" });
          const forms = both.map((reading) => formsAt(head, reading));
          if (forms.includes(undefined)) continue;
          const [one, other] = forms.map((form) =>
            isOpen && versions.length > 2 ? form.map((part) => withoutLeftovers(part, head.schema)) : form,
          );
          if (!isSame(one, other)) expect.fail(JSON.stringify({ pair, document, one, other }));
          seen.documents++;
        }
      }
    };
    fc.assert(fc.property(fc.noShrink(fc.noBias(fc.nat())), check), { numRuns: RUNS });
    expect(Math.min(seen.harmless, seen.distinct, seen.others, seen.documents / 10)).toBeGreaterThan(RUNS / 10);
  });
});
