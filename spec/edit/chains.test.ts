import { evolve, json, jsonc, toml, versioned } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { next, only } from "../support/helpers.js";

const V1 = only(v.object({ a: v.number(), b: v.number() }));
const text = "# A\na = 0x1 # a\n# B\nb = 0x2 # b\n";

describe("evolve", () => {
  test("renames a key whose value changes too", () => {
    const V2 = evolve(V1, { version: 2, rename: { a: "z" } });
    expect(rewrite(V2, text, { change: (s) => ({ ...s, z: 9 }) })).toBe(text.replace("a = 0x1", "z = 0x9"));
  });

  test.each(["0x2", "0x1"])("swaps two keys, the second being %s", (second) => {
    const V2 = evolve(V1, { version: 2, rename: { a: "b", b: "a" }, marker: "v" });
    expect(rewrite(V2, text.replace("0x2", second))).toBe(`v = 2\n# A\nb = 0x1 # a\n# B\na = ${second} # b\n`);
  });

  test("gives an added key no comment of a removed one, even with its value or name", () => {
    const one = { schema: v.number(), value: 1 };
    const V2 = evolve(V1, { version: 2, remove: ["a"], add: { c: one } });
    expect(rewrite(V2, text)).toBe("# B\nb = 0x2 # b\nc = 1\n");
    expect(rewrite(evolve(V2, { version: 3, add: { a: one } }), text)).toBe("# B\nb = 0x2 # b\nc = 1\na = 1\n");
  });

  test("is followed across steps of both kinds", () => {
    const V2 = evolve(V1, { version: 2, rename: { a: "c" } });
    const V3 = next(V2, v.object({ c: v.string(), d: v.number() }), ({ b, c }) => ({ c: `${c}`, d: b }));
    const V4 = evolve(V3, { version: 4, rename: { c: "b", d: "e" } });
    expect(rewrite(V4, text)).toBe('# A\nb = "1" # a\n# B\ne = 0x2 # b\n');
  });

  test("is followed in a nested chain", () => {
    const Inner = evolve(V1, { version: 2, rename: { a: "b", b: "a" }, marker: "v" });
    const Outer = only(v.object({ list: v.array(versioned(Inner)) }));
    expect(rewrite(Outer, `[[list]]\n${text}`)).toBe("[[list]]\nv = 2\n# A\nb = 0x1 # a\n# B\na = 0x2 # b\n");
  });
});

describe("a hand-written step", () => {
  const migrated = (text, step) =>
    rewrite(next(only(v.any()), v.any(), step, { marker: "v" }), text).replace("v = 2\n", "");

  test.each([
    ["keeps the file's order", text, ({ a, b }) => ({ b, x: a }), text.replace("a =", "x =")],
    ["hands a name on", text, ({ a, b }) => ({ b: a, c: b }), text.replace("b =", "c =").replace("a =", "b =")],
    [
      "flips two flags",
      "a = true # a\nb = false # b\n",
      () => ({ a: false, b: true }),
      "a = false # a\nb = true # b\n",
    ],
    [
      "renames keys with equal values",
      "use_a = true # a\nuse_b = true # b\n",
      () => ({ b_on: true, a_on: true }),
      "a_on = true # a\nb_on = true # b\n",
    ],
    ["changes a unit", "timeout = 3 # t\n", ({ timeout }) => ({ timeoutMs: timeout * 1000 }), "timeoutMs = 3000 # t\n"],
    ["changes a unit and the whole name", "wait = 3 # w\n", ({ wait }) => ({ ms: wait * 1000 }), "ms = 3000 # w\n"],
    ["makes a list", "author = 'a' # who\n", ({ author }) => ({ authors: [author] }), "authors = ['a'] # who\n"],
    ["moves and changes a key", "port = '1' # p\n", () => ({ net: { port: 1 } }), "\n[net]\nport = 1 # p\n"],
    ["drops a key and adds another", "max_size = 1 # s\n", () => ({ max_retries: 3 }), "max_retries = 3\n"],
  ])("%s", (_, before, step, after) => {
    expect(migrated(before, step)).toBe(after);
  });
});

describe("the marker", () => {
  test("may be inside a table", () => {
    const Meta = only(v.object({ meta: v.object({ name: v.string() }) }));
    const V2 = evolve(Meta, { version: 2, marker: { key: ["meta", "format"] } });
    const marked = rewrite(V2, "# M\n[meta]\nname = 'a' # n\n");
    expect(marked).toBe("# M\n[meta]\nformat = 2\nname = 'a' # n\n");
    expect(rewrite(evolve(V2, { version: 3 }), marked)).toBe(marked.replace("2", "3"));
  });

  test("keeps its place where it named an unmarked version", () => {
    const V2 = evolve(V1, { version: 2, marker: "v" });
    expect(rewrite(V2, `${text}v = 1 # v\n`)).toBe(`${text}v = 2 # v\n`);
  });

  const Marked = only(v.object({ a: v.number() }), { marker: "v" });

  test("changes in its place, even to another key", () => {
    const before = "a = 2\n# Format\nv = 1 # do not edit\n";
    expect(rewrite(evolve(Marked, { version: 2 }), before)).toBe(before.replace("v = 1", "v = 2"));
    expect(rewrite(evolve(Marked, { version: 2, marker: "format" }), before)).toBe(
      before.replace("v = 1", "format = 2"),
    );
  });

  test("keeps its spelling while the version stays", () => {
    expect(rewrite(Marked, 'v = "1"\na = 1\n', { change: () => ({ a: 2 }) })).toBe('v = "1"\na = 2\n');
  });

  test("is not taken for a key with its value", () => {
    expect(
      rewrite(
        next(V1, v.object({ a: v.number() }), ({ a }) => ({ a }), { marker: "v" }),
        text,
      ),
    ).toBe("v = 2\n# A\na = 0x1 # a\n");
  });
});

describe("a change of format", () => {
  const between = (from, format) => evolve(only(V1.schema, { format: from }), { version: 2, format, marker: "v" });

  test("from json to jsonc is an edit", () => {
    expect(rewrite(between(json, jsonc), '{"a":1.0,"b":2}')).toBe('{"v":2,"a":1.0,"b":2}');
  });

  test("to another syntax is written afresh", () => {
    expect(rewrite(between(json, toml), '{"a":1.0,"b":2}')).toBe("v = 2\na = 1\nb = 2\n");
  });
});
