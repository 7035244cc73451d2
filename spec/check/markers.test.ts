import { evolve, tryMigrate } from "try-migrate";
import { checkChain, describeChain } from "try-migrate/check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { next, only } from "../support/helpers.js";

const Timeout = v.object({ timeout: v.number() });
const rescale = (old) => ({ timeout: old.timeout * 1000 });
const ranged = (from, below, value = from) => ({ marker: { key: "app", value, range: [from, below] } });
const fixed = (value) => ({ marker: { key: "app", value } });

describe("markers part two versions only if no value names both", () => {
  test.each([
    ["distinct", ranged("1", "2"), ranged("2", "3")],
    ["distinct", ranged("1.2", "1.10"), ranged("1.10.0", "2")],
    ["distinct", ranged(3, 4), ranged(1, 3)],
    ["distinct", fixed("1.9"), ranged("2", "3")],
    ["distinct", fixed("two"), ranged("2", "3")],
    ["distinct", ranged("1", "2"), fixed(2)],
    ["ambiguous", ranged("1", "2.0.1"), ranged("2", "3", "2.5")],
    ["ambiguous", ranged("1.2.3", "1.2.5"), ranged("1", "3")],
    ["ambiguous", fixed("2.0.0-beta.1"), ranged("2", "3")],
    ["ambiguous", ranged("1", "2"), fixed(1.5)],
    ["ambiguous", fixed(4), fixed("4")],
  ])("%# is %s", (verdict, older, newer) => {
    const head = next(only(Timeout, older), Timeout, rescale, newer);
    const [pair] = checkChain(head).pairs;
    expect(pair.verdict).toBe(verdict);
    if (pair.witness) expect(tryMigrate(head, pair.witness, { onAmbiguous: "error" }).error.code).toBe("ambiguous");
  });

  test("where they overlap, the shapes decide", () => {
    const V1 = only(v.object({ a: v.number(), b: v.optional(v.number()) }), ranged(4, 5));
    const verdictOn = (rename) => checkChain(evolve(V1, { version: 2, rename, ...ranged(4.5, 5) })).pairs[0].verdict;
    expect([verdictOn({ a: "x" }), verdictOn({ b: "x" })]).toEqual(["distinct", "harmless"]);
  });

  test.each([
    ["ambiguous", v.string()],
    ["ambiguous", v.number()],
    ["ambiguous", v.picklist(["1.0", "2.7.1"])],
    ["distinct", v.picklist(["1.0", "3"])],
    ["distinct", v.pipe(v.number(), v.maxValue(1.5))],
    ["distinct", v.boolean()],
    ["unknown", v.pipe(v.string(), v.regex(/^1\./))],
  ])("against a field of the same name, %# is %s", (verdict, app) => {
    const head = next(only(v.object({ ...Timeout.entries, app })), Timeout, rescale, ranged("2", "3"));
    expect(checkChain(head).pairs[0].verdict).toBe(verdict);
  });

  test("an open version may hold a value of the range as data", () => {
    const head = next(only(v.looseObject(Timeout.entries)), Timeout, rescale, ranged("2", "3", "2.1.0"));
    expect(checkChain(head).pairs[0]).toMatchObject({ verdict: "overlap", witness: expect.stringContaining("2.1.0") });
  });
});

test("a field that a later step converts back does not part two versions", () => {
  const V1 = only(v.looseObject({ port: v.number(), host: v.string() }));
  const V2 = next(V1, v.looseObject({ port: v.string(), host: v.string() }), (old) => ({ ...old, port: "0" }));
  const port = { schema: v.number(), value: Number, back: String };
  const V3 = evolve(V2, { version: 3, rename: { host: "address" }, convert: { port } });
  expect(checkChain(V2).pairs[0].verdict).toBe("distinct");
  expect(tryMigrate(V3, 'port = 1\nhost = "a"').version).toBe(2);
  expect(checkChain(V3).pairs[0].verdict).toBe("ambiguous");
});

test("a description shows the range, and not the release that is written", () => {
  const described = (...range) => describeChain(only(Timeout, ranged(...range)));
  expect(described("2", "3.10")).toContain("marker app from 2 to before 3.10)");
  expect(described("2.0.0", "3.10", "2.4.1")).toBe(described(2, "3.10"));
});
