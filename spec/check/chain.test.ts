import fc from "fast-check";
import { detect, json, toml, tryMigrate, tryMigrateValue, versioned } from "try-migrate";
import { assertUnambiguous, checkChain } from "try-migrate/check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { parsedSource, readAs } from "../../lib/core/internal.js";
import { named, schemas, universe } from "../support/arbitraries.js";
import { next, only, refused, same } from "../support/helpers.js";

const pair = (older, newer, olderOptions, newerOptions) =>
  checkChain(next(only(older, olderOptions), newer, same, newerOptions)).pairs[0];
const fieldPair = (older, newer, options) => pair(v.object({ a: older }), v.object({ a: newer }), options);
const [text, number] = [v.string(), v.number()];
const Timeout = v.object({ timeout: number });
const toMilliseconds = (old) => ({ timeout: old.timeout * 1000 });

describe("the three ways into the hole", () => {
  const V1 = only(Timeout);
  const V2 = next(V1, v.object({ ms: number }), (old) => ({ ms: old.timeout * 1000 }));
  test.each([
    [
      "an optional field",
      (options) =>
        next(V1, v.object({ timeout: number, unit: v.optional(text) }), (old) => ({ ...old, unit: "s" }), options),
    ],
    ["a new meaning", (options) => next(V1, Timeout, toMilliseconds, options)],
    ["an old shape again", (options) => next(V2, Timeout, (old) => ({ timeout: old.ms }), options)],
  ])("%s is caught, and a marker mends it", (_, define) => {
    const head = define();
    const { ok, pairs } = checkChain(head);
    const found = pairs.filter(({ verdict }) => verdict !== "distinct");
    expect([ok, found]).toMatchObject([false, [{ older: 1, newer: head.version, verdict: "ambiguous" }]]);
    refused(tryMigrate(head, found[0].witness, { onAmbiguous: "error" }), "ambiguous");
    expect(checkChain(head, { allow: [[1, head.version]] }).ok).toBe(true);
    expect(assertUnambiguous(define({ marker: "schema" }))).toBeUndefined();
  });

  test("the report shows the witness, both readings and the fix", () => {
    expect(() => assertUnambiguous(next(V1, Timeout, toMilliseconds))).toThrow(
      /timeout = 1\n.*version 1 it gives { timeout: 1000 }\n.*version 2 it gives { timeout: 1 }\n.*marker.*required.*\n.*allow: \[\[1, 2\]\]/,
    );
  });
});

describe("verdicts", () => {
  const Chain = (leaf) => {
    const node = v.object({ leaf, next: v.optional(v.lazy(() => node)) });
    return node;
  };
  const endless = v.object({ next: v.lazy(() => endless) });
  const fresh = () => v.object({ next: v.lazy(fresh) });
  const Marked = only(Timeout, { marker: "v" });
  test.each([
    ["distinct", v.pipe(number, v.maxValue(1)), v.pipe(number, v.gtValue(1))],
    ["distinct", v.pipe(number, v.gtValue(1), v.integer()), v.pipe(number, v.ltValue(2))],
    ["overlap", v.pipe(number, v.gtValue(1)), v.pipe(number, v.ltValue(1 + 2 * Number.EPSILON))],
    ["distinct", v.pipe(text, v.maxLength(3)), v.pipe(text, v.minLength(1e9))],
    ["distinct", v.picklist(["a", "b"]), v.pipe(text, v.startsWith("c"))],
    ["overlap", v.array(text), v.array(number)],
    ["distinct", v.pipe(v.array(text), v.nonEmpty()), v.array(number)],
    ["overlap", v.record(text, text), v.record(text, number)],
    ["distinct", v.record(v.picklist(["x"]), text), v.object({ y: text })],
    ["overlap", v.tuple([text, v.optional(text)]), v.tuple([text])],
    ["overlap", v.optional(text, "x"), v.optional(number)],
    ["overlap", text, v.fallback(number, 0)],
    ["overlap", v.date(), v.unknown()],
    ["overlap", v.bigint(), v.bigint()],
    ["overlap", v.pipe(text, v.email()), text],
    ["overlap", v.pipe(text, v.startsWith("sha256:"), v.length(20)), text],
    [
      "overlap",
      v.literal("ab"),
      v.pipe(
        text,
        v.transform((s) => s.repeat(5)),
        v.minLength(10),
      ),
    ],
    ["distinct", Chain(text), Chain(number)],
    ["overlap", Chain(text), Chain(text)],
    ["distinct", endless, endless],
    ["unknown", fresh(), fresh()],
    ["distinct", v.intersect([v.object({ x: text }), v.object({ y: text })]), v.object({ x: text })],
    ["unknown", v.nullable(text), v.nullable(number)],
    [
      "unknown",
      v.pipe(text, v.regex(/^zz9$/)),
      v.pipe(
        text,
        v.check((s) => s.length > 3),
      ),
    ],
    ["overlap", text, v.lazy((input = 0) => (typeof input === "string" ? text : number))],
    ["overlap", v.object({}), v.intersect(Array(20).fill(v.union([v.object({}), v.looseObject({})])))],
    ["distinct", versioned(Marked), Timeout],
    ["overlap", Timeout, versioned(next(only(Timeout), v.object({ ms: number }), () => ({ ms: 1 })))],
  ])("%# is %s", (verdict, older, newer) => {
    expect(fieldPair(older, newer).verdict).toBe(verdict);
  });

  test("unknown names what could not be analysed, and examples can settle it", () => {
    const schema = v.object({ id: v.pipe(text, v.regex(/^zz\d$/)) });
    const head = next(only(schema), schema, () => ({ id: "zz0" }));
    expect(checkChain(head).pairs[0]).toMatchObject({ verdict: "unknown", reason: "cannot analyse v.regex at id" });
    expect(checkChain(head, { examples: ["nonsense", 'id = "zz1"'] }).pairs[0]).toMatchObject({
      verdict: "ambiguous",
      witness: 'id = "zz1"',
    });
  });

  test("strict: false takes unknown keys, and arrays for tables", () => {
    expect(pair(v.object({ a: text }), v.object({ b: text }), { strict: false }, { strict: false }).verdict).toBe(
      "overlap",
    );
    expect(fieldPair(v.object({}), v.array(text), { strict: false }).verdict).toBe("overlap");
  });

  test("a marker parts no version that declares its key", () => {
    expect(pair(v.object({ v: text }), v.object({}), {}, { marker: "v" })).toMatchObject({
      verdict: "overlap",
      witness: 'v = "2"\n',
    });
  });

  test.each([
    [v.record(text, number)],
    [v.looseObject({})],
    [v.unknown()],
    [v.custom(() => true)],
    [v.object({}), { strict: false }],
  ])("an open version may hold a later marker's key %#", (schema, options) => {
    const head = next(only(schema, options), v.object({}), () => ({}), { marker: "v" });
    expect(checkChain(head).pairs).toMatchObject([{ verdict: "overlap", witness: expect.stringMatching(/^v = "?2/) }]);
    expect(() => assertUnambiguous(head)).toThrow(/allow the pair if old data never had that key.*allow: \[\[1, 2/s);
  });

  test("a getter is trusted only if it cannot see its input", () => {
    const pick = (input) => (typeof input === "string" ? text : number);
    const getters = [
      (...args) => pick(args[0]),
      pick.bind(undefined),
      ((...args) => pick(...args)).bind(undefined),
      function () {
        // biome-ignore lint/complexity/noArguments: that is the case under test
        return pick(arguments[0]);
      },
    ];
    for (const getter of getters) expect(fieldPair(text, v.lazy(getter)).verdict).toBe("overlap");
    expect(
      fieldPair(
        text,
        v.lazy(() => number),
      ).verdict,
    ).toBe("distinct");
  });

  test("a key may be present and undefined", () => {
    expect(fieldPair(v.undefinedable(text), v.undefinedable(number)).verdict).toBe("unknown");
    expect(fieldPair(v.undefinedable(text), v.optional(number)).verdict).toBe("unknown");
    expect(fieldPair(v.undefinedable(text), v.exactOptional(number)).verdict).toBe("distinct");
  });

  test("a lax version is judged by what valibot runs", () => {
    const hiding = v.required(v.message(v.object({ a: v.optional(number) }), "no"));
    expect(pair(v.object({ in: v.object({}) }), v.object({ in: hiding }), {}, { strict: false }).verdict).not.toBe(
      "distinct",
    );
  });

  test("formats part versions only where that is certain", () => {
    expect(pair(Timeout, Timeout, {}, { format: json }).verdict).toBe("distinct");
    expect(pair(v.unknown(), v.array(text), {}, { format: json }).verdict).toBe("unknown");
    expect(pair(Timeout, Timeout, {}, { format: { ...toml, name: "mine" } }).verdict).toBe("overlap");
  });

  test("a migration that fails on the witness is reported", () => {
    const head = next(only(Timeout), Timeout, () => ({}));
    expect(checkChain(head).pairs[0].reason).toContain("one reading fails");
  });
});

describe("against brute force", () => {
  const documents = universe();
  const pairs = (tricky) =>
    fc.tuple(schemas({ tricky }), schemas({ tricky })).chain(([older, newer]) =>
      fc.record({
        older: fc.constant(named(older.schema)),
        newer: fc.constant(named(newer.schema)),
        likely: fc.array(fc.oneof(older.values, newer.values), { minLength: 20, maxLength: 20 }),
        options: fc.tuple(
          ...Array(2).fill(
            fc.record(
              tricky
                ? { strict: fc.boolean(), marker: fc.constantFrom(undefined, undefined, "m", { key: ["n", "m"] }) }
                : {},
            ),
          ),
        ),
      }),
    );

  function verdictOf({ older, newer, likely, options }) {
    // A constant migration makes most overlaps ambiguous.
    const constant = likely.find((value) => v.is(newer, value));
    // A marker cannot stand inside what the schema says is no table.
    fc.pre([older, newer].every(({ rest }, index) => !rest || !options[index].marker?.key));
    fc.pre(!newer.rest || !options[0].marker?.key);
    const head = next(only(older, options[0]), newer, (old) => constant ?? old, options[1]);
    const [{ verdict, witness }] = checkChain(head).pairs;
    // The old program accepts the document, and the new one takes it for version 2.
    const fitsBoth = (document) => [head.from, head].every((newest) => readAs(newest, newest, parsedSource(document)));
    const marks = [1, 2].flatMap((m) => [{ m }, { n: { m } }, { m: 3 - m, n: { m } }]);
    const marked = [...likely, {}].flatMap((table) => marks.map((mark) => ({ ...table, ...mark })));
    const blanked = likely.flatMap((table) => ["a", "b", "c"].map((key) => ({ ...table, [key]: undefined })));
    if (verdict === "distinct") expect([...likely, ...marked, ...blanked, ...documents].find(fitsBoth)).toBeUndefined();
    if (witness !== undefined)
      expect([detect(head, witness).version, tryMigrate(head.from, witness).ok]).toEqual([2, true]);
    if (verdict === "ambiguous")
      refused(tryMigrateValue(head, toml.parse(witness), { onAmbiguous: "error" }), "ambiguous");
    return verdict;
  }

  test("plain schemas are decided, and rightly", () => {
    const counts = { distinct: 0, overlap: 0, ambiguous: 0, unknown: 0 };
    fc.assert(fc.property(pairs(false), (sample) => void counts[verdictOf(sample)]++));
    const total = Object.values(counts).reduce((a, b) => a + b);
    expect(counts.unknown / total).toBeLessThanOrEqual(0.01);
    expect(Math.min(counts.distinct, counts.ambiguous) / total).toBeGreaterThan(0.1);
    if (process.env.SEED) console.log(counts);
  });

  test("tricky schemas are never wrongly distinct", () => {
    fc.assert(fc.property(pairs(true), (sample) => void verdictOf(sample)));
  });
});
