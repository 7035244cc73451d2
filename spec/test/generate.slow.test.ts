// What the generator reaches, and that it says so where it does not.
import { json, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { msgpack } from "../support/formats.js";
import { after, first, found, maybe, reportOn, stepOf, text } from "./support.js";

const number = v.number();
const string = (...checks) => v.pipe(text, ...checks);

/** The stored forms of a field that a step is given. */
async function valuesOf(field, options?) {
  const seen = [];
  const old = first({ field }, options);
  const { ok, text } = await reportOn(
    after(old, old.schema, (stored) => (seen.push(stored.field) ? stored : undefined), { steps: "stored" }),
  );
  expect(ok, text).toBe(true);
  return seen;
}

test("every string format of valibot has values", async () => {
  const isFormat = ([name, make]) => {
    try {
      const { kind, requirement } = make();
      return kind === "validation" && requirement && !/integer|finite/i.test(name);
    } catch {
      return false;
    }
  };
  const formats = Object.entries(v).filter((entry) => !entry[0].endsWith("Async") && isFormat(entry));
  expect(formats.length).toBeGreaterThan(25);
  const fields = formats.map(([name, make]) => [name, string(make())]);
  expect(await found(first({ ...Object.fromEntries(fields), hash: string(v.hash(["sha1"])) }))).toEqual([]);
});

test.each([
  ["both ends of a number", v.pipe(number, v.integer(), v.gtValue(6), v.maxValue(70_000)), [7, 70_000]],
  ["multiples", v.pipe(number, v.multipleOf(64), v.minValue(100), v.maxValue(1000)), [128, 960]],
  ["a share", v.pipe(number, v.minValue(0), v.maxValue(1)), [0, 0.5, 1]],
  ["dates", v.pipe(v.date(), v.minValue(new Date(5000)), v.maxValue(new Date(9000))), [new Date(5000), new Date(9000)]],
  ["a bigint", v.bigint(), [2n ** 60n]],
  ["every option", v.union([v.picklist(["a", "b"]), v.literal(3), v.boolean()]), ["a", "b", 3, true, false]],
  ["an enum", v.enum({ A: "a", B: "b" }), ["a", "b"]],
  ["a key that is absent", v.optional(text, "default"), [undefined, ""]],
  ["a list, empty and filled", v.array(v.literal(1)), [[], [1]]],
  ["a tuple with a rest", v.tupleWithRest([v.literal(1)], v.literal(2)), [[1], [1, 2]]],
  ["a record of known keys", v.record(v.picklist(["a", "b"]), v.literal(1)), [{}, { a: 1, b: 1 }]],
  [
    "an intersection",
    v.intersect([v.object({ a: v.literal(1) }), v.object({ b: v.optional(v.literal(2)) })]),
    [{ a: 1 }, { a: 1, b: 2 }],
  ],
  ["the alternatives of a pattern", string(v.regex(/^(?=.)(red|green)$/i)), ["red", "green"]],
  [
    "bounds after a transform",
    string(v.transform(Number), number, v.integer(), v.minValue(7000), v.maxValue(7999)),
    ["7000", "7999"],
  ],
  ["JSON inside text", string(v.parseJson(), v.object({ a: v.literal(1) })), ['{"a":1}']],
  ["a schema after unknown", v.pipe(v.unknown(), v.object({ a: v.literal(1) })), [{ a: 1 }]],
])("%s", async (_, field, wanted) => {
  expect(await valuesOf(field)).toEqual(expect.arrayContaining(wanted));
});

test.each([
  ["text", string(v.minLength(3), v.maxLength(300), v.startsWith("x"))],
  ["a pattern", string(v.regex(/^[a-z]+\d$/), v.minLength(3), v.maxLength(300))],
  ["a list", v.pipe(v.array(text), v.minLength(3), v.maxLength(300))],
])("both ends of the length of %s", async (_, field) => {
  expect((await valuesOf(field)).map(({ length }) => length)).toEqual(expect.arrayContaining([3, 300]));
});

test("what a format can hold is tried, and only that", async () => {
  expect(await valuesOf(v.nullable(text), { format: json })).toContain(null);
  expect(await valuesOf(v.nullable(text))).not.toContain(null);
  expect(await valuesOf(v.instance(Uint8Array), { format: msgpack })).toContainEqual(Uint8Array.of(0, 1, 255));
});

test("several patterns are met at once", async () => {
  const code = string(v.minLength(8), v.regex(/[A-Z]/), v.regex(/\d/), v.regex(/[#%]/));
  expect(await found(first({ code }))).toEqual([]);
});

test("a recursion is followed", async () => {
  const Nest = v.union([v.literal(1), v.array(v.lazy(() => Nest))]);
  expect(await valuesOf(Nest)).toContainEqual([[1]]);
});

test("schemas that all name each other come to an end", async () => {
  const all = Array.from({ length: 9 }, (_, index) =>
    v.object({
      [`own${index}`]: text,
      ...Object.fromEntries(Array.from({ length: 9 }, (_, to) => [to, v.optional(v.lazy(() => all[to]))])),
    }),
  );
  expect(await found(first(all[0], { format: json }), { runs: 2 })).toEqual([]);
});

test("checks across fields are met", async () => {
  const schema = v.pipe(
    v.object({ low: number, high: number, mode: v.picklist(["plain", "tls"]), cert: maybe, key: maybe }),
    v.check(({ low, high }) => low > high + 500),
    v.check(({ mode, cert, key }) => (mode === "tls") === !!cert && !(cert && key)),
  );
  expect(await found(stepOf(schema, schema, (old) => old))).toEqual([]);
});

describe("untested", () => {
  const secret = string(v.check((sum) => sum === "7f3a-c01d"));

  test.each([
    ["a required field", { sum: secret }, "untested 1 sum"],
    ["an optional field", { sum: v.optional(secret) }, "untested 1 sum"],
    ["an option", { sum: v.union([number, secret]) }, "untested 1 sum"],
    ["the items of a list", { sum: v.array(v.object({ a: secret })) }, "untested 1 sum.0.a"],
    ["the keys of a record", { sum: v.record(secret, text) }, "untested 1 sum.*"],
    ["a set", { sum: v.optional(v.set(text)) }, "untested 1 sum"],
    ["a schema that looks at its input", { sum: v.lazy((input) => (input === 5e7 ? number : text)) }, "untested 1 sum"],
    [
      "a check of the whole",
      v.pipe(
        v.object({ a: text }),
        v.check(() => false),
      ),
      "untested 1",
    ],
  ])("%s", async (_, schema, expected) => {
    expect(await found(first(schema))).toEqual([expected]);
  });

  test("an example's values go into generated documents, of later versions too", async () => {
    const V2 = stepOf({ sum: secret, mail: maybe }, { digest: secret, mail: maybe }, ({ sum, mail }) => ({
      digest: sum,
      mail,
    }));
    const V3 = after(V2, { digest: secret, mail: maybe }, ({ digest }) => ({ digest }));
    expect(await found(V3, { examples: ['v = 1\nsum = "7f3a-c01d"'] })).toEqual(["field-lost 3 mail"]);
  });

  test("a nested value in an example is an example of its chain", async () => {
    const Inner = stepOf({ sum: secret }, { digest: secret }, ({ sum }) => ({ digest: sum }));
    const head = first({ inner: versioned(Inner) });
    expect(await found(head, { examples: ['v = 1\ninner = { v = 1, sum = "7f3a-c01d" }'] })).toEqual([]);
  });

  test("an example that does not load is no pass", async () => {
    const { findings } = await reportOn(first({ name: text }), { examples: ['v = 1\nnmae = "a"'] });
    expect(findings).toMatchObject([{ kind: "untested", message: expect.stringMatching(/examples\[0\].*nmae/) }]);
  });
});
