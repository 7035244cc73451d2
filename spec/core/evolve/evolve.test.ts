import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { evolve, json, migrate, serialize, tryMigrate, versioned } from "try-migrate";
import { checkChain } from "try-migrate/check";
import { migrateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { loaded, next, only, refused, scratchFolder, thrown } from "../../support/helpers.js";

const text = v.string();
const V1 = only(v.object({ a: text, b: v.number(), c: v.optional(text) }));

function rewritten(head, stored) {
  const path = join(scratchFolder(), "a.toml");
  writeFileSync(path, stored);
  const value = loaded(migrateFileSync(head, path));
  expect(tryMigrate(head, readFileSync(path))).toMatchObject({ value, migrated: false });
  return readFileSync(path, "utf8");
}

test("adds, renames and removes, and is an ordinary version", () => {
  const V2 = evolve(V1, {
    version: 2,
    rename: { a: "name" },
    remove: ["b"],
    add: {
      arch: { schema: text, value: "amd64" },
      b: { schema: text, value: (old) => `${old.b}!` },
      note: { schema: v.optional(text) },
    },
  });
  expect(migrate(V2, 'a = "x"\nb = 1')).toStrictEqual({ name: "x", arch: "amd64", b: "1!" });
  expect(
    migrate(
      next(V2, text, (old) => old.name, { format: json }),
      'a = "x"\nb = 1',
    ),
  ).toBe("x");
  expect(checkChain(V2).ok).toBe(true);
  thrown(() => serialize(V2, { name: "", arch: "", b: "" }, { to: 1 }), "downgrade-unsupported");
});

test("swaps two names, leaves an absent key absent, and downgrades", () => {
  const V2 = evolve(V1, {
    version: 2,
    marker: "v",
    format: json,
    rename: { a: "b", b: "a", c: "d" },
    add: { e: { schema: text, value: "" } },
  });
  expect(migrate(V2, 'a = "x"\nb = 1')).toStrictEqual({ b: "x", a: 1, e: "" });
  expect(serialize(V2, { b: "x", a: 1, e: "" }, { to: 1 })).toBe('a = "x"\nb = 1\n');
});

test("a carried transform runs once, and files keep the stored form", () => {
  const scale = vi.fn((seconds) => seconds * 1000);
  const First = only(v.object({ t: v.pipe(v.number(), v.transform(scale)), list: v.array(v.number()) }));
  const Second = evolve(First, {
    version: 2,
    rename: { t: "u" },
    add: { last: { schema: v.number(), value: (old) => old.list.pop() + old.t } },
  });
  const Third = evolve(Second, { version: 3, marker: "v" });
  expect(migrate(Third, "t = 2\nlist = [1]")).toEqual({ u: 2000, list: [1], last: 2001 });
  expect(scale).toHaveBeenCalledTimes(1);
  expect(rewritten(Third, "t = 2\nlist = [1]")).toBe("v = 3\nu = 2\nlist = [1]\nlast = 2001");
  expect(serialize(Third, { u: 2, list: [], last: 0 }, { to: 1 })).toBe("t = 2\nlist = []\n");
});

test("a constant is not shared between documents", () => {
  const V2 = evolve(V1, { version: 2, strict: false, add: { tags: { schema: v.any(), value: [] } } });
  migrate(V2, 'a = ""\nb = 1').tags.push(1);
  expect(migrate(V2, 'a = ""\nb = 1').tags).toEqual([]);
});

test("an open table keeps its other keys, and none is overwritten", () => {
  const V2 = evolve(only(v.looseObject({ a: text })), {
    version: 2,
    marker: "v",
    rename: { a: "b" },
    add: { c: { schema: text, value: "" } },
  });
  expect(migrate(V2, 'a = "x"\nmore = 1')).toEqual({ b: "x", more: 1, c: "" });
  for (const key of ["b", "c"]) {
    expect(refused(tryMigrate(V2, `a = "x"\n${key} = "mine"`), "migration-failed").message).toContain(
      `"${key}" exists already`,
    );
  }
  thrown(() => serialize(V2, { a: 1, b: "", c: "" }, { to: 1 }), "downgrade-failed");
});

test("a stray key does not take the place of an absent one", () => {
  const V2 = evolve(only(v.looseObject({ a: v.optional(v.number()) })), {
    version: 2,
    marker: "v",
    rename: { a: "b" },
  });
  refused(tryMigrate(V2, 'b = "unchecked"'), "migration-failed");
});

test("a strict version reads a lax one's union strictly", () => {
  const u = v.union([v.object({ a: text }), v.object({ a: text, b: text })]);
  const V2 = evolve(only(v.object({ u }), { strict: false }), { version: 2, marker: "v" });
  expect(migrate(V2, 'u = { a = "", b = "" }')).toEqual({ u: { a: "", b: "" } });
});

test("what a lax version dropped is not carried into a strict one", () => {
  const V2 = evolve(only(v.object({ in: v.object({ a: text }) }), { strict: false }), { version: 2, marker: "v" });
  expect(rewritten(V2, 'x = 1\nin = { a = "", y = 2 }')).toBe('v = 2\nin = { a = "" }');
});

test("a nested chain moves with its key", () => {
  const Inner = evolve(only(v.object({ a: text })), { version: 2, marker: "v", rename: { a: "b" } });
  const Outer = evolve(only(v.object({ x: versioned(Inner), gone: versioned(Inner) })), {
    version: 2,
    rename: { x: "y" },
    remove: ["gone"],
  });
  expect(rewritten(Outer, 'x.a = ""\ngone.a = ""')).toBe('y.v = 2\ny.b = ""');
});

test.each([() => 1, () => null.x, () => Promise.reject(new Error("x"))])(
  "a wrong computed value fails the migration %#",
  (value) => {
    refused(
      tryMigrate(evolve(V1, { version: 2, add: { d: { schema: text, value } } }), 'a = ""\nb = 1'),
      "migration-failed",
    );
  },
);

test.each([
  [V1, { rename: { z: "y" } }, 'no key "z"'],
  [V1, { remove: ["toString"] }, 'no key "toString"'],
  [V1, { rename: { a: "b" } }, '"b" exists already'],
  [V1, { rename: { a: "z", b: "z" } }, '"z" exists already'],
  [V1, { rename: { a: "z" }, remove: ["a"] }, "cannot be removed as well"],
  [V1, { add: { a: { schema: text, value: "" } } }, '"a" exists already'],
  [V1, { add: { d: text } }, "{ schema, value }"],
  [V1, { add: { d: { schema: text } } }, "d: missing key"],
  [V1, { add: { d: { schema: text, value: 1 } } }, "d: Invalid type"],
  [V1, { remove: "a" }, "array of keys"],
  [V1, { version: 1 }, "greater than"],
  [only(v.pipe(V1.schema, v.check(Boolean))), {}, "Use defineVersion"],
  [only(v.record(text, text)), {}, "Use defineVersion"],
  [only(v.union([V1.schema])), {}, "Use defineVersion"],
])("wrong change %#", (previous, change, advice) => {
  expect(() => evolve(previous, { version: 2, ...change })).toThrow(TypeError);
  expect(() => evolve(previous, { version: 2, ...change })).toThrow(advice);
});
