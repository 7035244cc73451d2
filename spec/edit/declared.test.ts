import { evolve, json, jsonc, versioned } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { boundsOf } from "../../lib/base/limits.js";
import { accept, load, textSource } from "../../lib/core/internal.js";
import { edited } from "../../lib/edit/document.js";
import { only } from "../support/helpers.js";

const n = v.number();
const Pair = v.object({ a: n, b: n });
const SWAP = { rename: { a: "b", b: "a" } };
const step = (schema, changes, options) => evolve(only(schema, options), { version: 2, marker: "v", ...changes });
const migrated = (head, text, change) => rewrite(head, text, { change }).replace(/^v = \d\n+/, "");
const swapped = (text) => text.replace(/\b[ab](?= =)/g, (key) => (key === "a" ? "b" : "a"));

const pairs = (header, ...values) =>
  values
    .map(([a, b], index) => `# ${index}\n${header(index)}\na = ${a} # first ${index}\nb = ${b} # second ${index}\n`)
    .join("\n");
const items = (...values) => pairs(() => "[[l]]", ...values);
const VALUES = [
  [1, 2],
  [2, 1],
  [1, 1],
  [1, 1],
];

describe("comments follow a rename, whatever the values", () => {
  const List = step(v.object({ l: v.array(Pair) }), { in: { l: SWAP } });

  test("in a list", () => {
    expect(migrated(List, items(...VALUES))).toBe(swapped(items(...VALUES)));
  });

  test("in a list that a change shortens too", () => {
    const text = items(...VALUES.slice(0, 3));
    expect(migrated(List, text, (s) => void s.l.shift())).toBe(swapped(text.slice(text.indexOf("# 1"))));
  });

  test("in a record", () => {
    const text = pairs((index) => `[r.k${index}]`, ...VALUES);
    expect(migrated(step(v.object({ r: v.record(v.string(), Pair) }), { in: { r: SWAP } }), text)).toBe(swapped(text));
  });

  test("in a variant", () => {
    const options = [v.object({ is: v.literal("p"), a: n, b: n }), v.object({ is: v.literal("q"), c: n })];
    const text = '[[l]]\nis = "q"\nc = 1 # c\n[[l]]\nis = "p"\na = 1 # first\nb = 1 # second\n';
    expect(migrated(step(v.object({ l: v.array(v.variant("is", options)) }), { in: { l: SWAP } }), text)).toBe(
      swapped(text),
    );
  });

  test("in a list that is renamed, over two steps", () => {
    const V3 = evolve(step(v.object({ l: v.array(Pair) }), { rename: { l: "m" } }), { version: 3, in: { m: SWAP } });
    expect(migrated(V3, items(...VALUES))).toBe(swapped(items(...VALUES)).replaceAll("[l]", "[m]"));
  });

  test("in nested chains", () => {
    const Outer = only(v.object({ l: v.array(versioned(step(Pair, SWAP))) }));
    expect(rewrite(Outer, items(...VALUES)).replaceAll("v = 2\n", "")).toBe(swapped(items(...VALUES)));
  });

  test("on the way down", () => {
    const [input, bounds] = [`v = 2\n\n${items(...VALUES)}`, boundsOf(undefined)];
    const { newest } = load(List, textSource(input, bounds));
    const older = edited(accept(List, newest.value, { to: 1 }), { input, stored: List, path: [] }, bounds);
    expect(older).toBe(swapped(items(...VALUES)));
  });

  test("in an open table that mixes old and new keys", () => {
    const Open = v.looseObject({ a: v.optional(n), b: v.optional(n) });
    const V2 = evolve(only(Open), { version: 2, rename: { a: "x", b: "y" } });
    expect(rewrite(V2, "y = 1 # y\na = 1 # a\nb = 1 # b\n")).toBe("y = 1 # y\nx = 1 # a\nb = 1 # b\n");
  });
});

describe("comments follow a conversion", () => {
  const by = (value) => ({ schema: n, value });

  test("that makes each item equal to the next", () => {
    const V2 = step(v.object({ l: v.array(Pair) }), { in: { l: { convert: { a: by((a) => a + 1) } } } });
    expect(migrated(V2, items([1, 0], [2, 0], [3, 0]))).toBe(items([2, 0], [3, 0], [4, 0]));
  });

  test("that swaps two values", () => {
    const V2 = step(Pair, { convert: { a: by(() => 2), b: by(() => 1) } });
    expect(migrated(V2, "a = 1 # a\nb = 2 # b\n")).toBe("a = 2 # a\nb = 1 # b\n");
  });

  test("with a move", () => {
    const V2 = step(Pair, { convert: { a: by(() => 7) }, move: [{ from: "a", to: ["t", "z"] }] });
    expect(migrated(V2, "b = 7 # b\n# A\na = 1 # a\n")).toBe("b = 7 # b\n\n[t]\n# A\nz = 7 # a\n");
  });
});

describe("comments follow a move", () => {
  const Two = v.object({ s: Pair, t: Pair });
  const text = "# S\n[s]\na = 1 # sa\nb = 1 # sb\n\n# T\n[t]\na = 1 # ta\nb = 1 # tb\n";

  test("between equal tables", () => {
    const move = [
      { from: ["s", "a"], to: ["t", "a"] },
      { from: ["t", "a"], to: ["s", "a"] },
    ];
    expect(migrated(step(Two, { move }), text)).toMatch(/^# S\n\[s\]\n[^[]*a = 1 # ta\n[^[]*\[t\]\n[^[]*a = 1 # sa\n/);
  });

  test("out of a table that moves too", () => {
    const V2 = step(Two, { rename: { s: "u" }, move: [{ from: ["s", "a"], to: "b" }] });
    expect(migrated(V2, text).replace("v = 2\n", "")).toBe(`b = 1 # sa\n\n${text.replace("[s]\na = 1 # sa", "[u]")}`);
  });

  test("of all keys of a table, which keeps its place", () => {
    const move = ["a", "b"].map((key) => ({ from: ["s", key], to: ["u", key] }));
    expect(migrated(step(Two, { move, remove: ["s"] }), text)).toBe(text.replace("[s]", "[u]"));
  });

  test("into a table of its own name, in JSONC", () => {
    const V2 = step(v.object({ a: n }), { move: [{ from: "a", to: ["a", "n"] }] }, { format: jsonc });
    expect(rewrite(V2, '{\n  // A\n  "a": 1 // a\n}')).toBe(
      '{\n  "v": 2,\n  "a": {\n    // A\n    "n": 1 // a\n  }\n}',
    );
  });
});

test("a key that is added to each item takes no comment of one that is removed", () => {
  const V2 = step(v.object({ l: v.array(Pair) }), {
    in: { l: { remove: ["a"], add: { c: { schema: n, value: 1 } } } },
  });
  expect(migrated(V2, items([1, 1]))).toBe("# 0\n[[l]]\nb = 1 # second 0\nc = 1\n");
});

describe("a marker in its range", () => {
  const marker = { key: "app", value: "2.0.0", range: ["2", "3"] };
  const App = only(v.object({ n }), { marker });
  const increase = (s) => void s.n++;

  test("keeps its bytes", () => {
    const bytes = new TextEncoder().encode("app = '2.4.1-beta.1' # m\nn = 1\n");
    expect(rewrite(App, bytes, { change() {} })).toBe(bytes);
    expect(rewrite(App, "app = '2.4.1'\nn = 1\n", { change: increase })).toBe("app = '2.4.1'\nn = 2\n");
  });

  test("stays with its own table in a list", () => {
    const Outer = only(v.object({ l: v.array(versioned(App)) }));
    const [a, b] = ['[[l]]\napp = "2.1"\nn = 1\n', '[[l]]\napp = "2.2"\nn = 2\n'];
    expect(rewrite(Outer, a + b, { change() {} })).toBe(a + b);
    expect(rewrite(Outer, a + b, { change: (s) => void s.l.reverse() })).toBe(b + a);
    expect(rewrite(Outer, a, { change: (s) => void s.l.unshift({ n: 0 }) })).toBe(
      `[[l]]\napp = "2.0.0"\nn = 0\n\n${a}`,
    );
  });

  test("stays in a format of the user's own", () => {
    const format = { name: "own", parse: json.parse, stringify: JSON.stringify };
    const Own = only(App.schema, { marker, format });
    expect(rewrite(Own, '{ "app": "2.4", "n": 1 }', { change() {} })).toBe('{ "app": "2.4", "n": 1 }');
    expect(rewrite(Own, '{ "app": "2.4", "n": 1 }', { change: increase })).toBe('{"app":"2.4","n":2}');
  });

  test("is replaced once it is out of range", () => {
    const V2 = evolve(App, { version: 2, marker: { key: "app", value: "3.0.0", range: ["3", "4"] } });
    expect(rewrite(V2, "app = '2.4.1' # m\nn = 1\n")).toBe("app = '3.0.0' # m\nn = 1\n");
  });
});
