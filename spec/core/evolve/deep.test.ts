import { evolve, json, migrate, serialize, tryMigrate, tryMigrateValue, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { changesOf, trace } from "../../../lib/core/internal.js";
import { loaded, next, only, refused, thrown } from "../../support/helpers.js";

const text = v.string();
const maybe = v.optional(text);
const seconds = v.pipe(
  v.number(),
  v.transform((s) => s * 1000),
);
const first = (entries, kind = v.object) => only(kind(entries), { marker: "v", format: json });
const load = (head, stored, options) => tryMigrateValue(head, { v: 1, ...stored }, options);

/** Checks both forms after the step, that they are a document of the new version, and the way back. */
function check(from, change, old, stored, value = stored) {
  const head = evolve(from, { version: 2, ...change });
  expect(loaded(load(head, old, { as: "stored" }))).toStrictEqual(stored);
  expect(loaded(load(head, old))).toStrictEqual(value);
  expect(migrate(head, serialize(head, stored))).toStrictEqual(value);
  if (head.downgrade) expect(JSON.parse(serialize(head, stored, { to: 1 }))).toEqual({ v: 1, ...old });
  return head;
}

describe("in", () => {
  const job = v.object({ cmd: text, wait: v.optional(seconds) });
  const change = { in: { a: { rename: { cmd: "run", wait: "delay" } } } };
  const [old, stored, value] = [
    { cmd: "x", wait: 1 },
    { run: "x", delay: 1 },
    { run: "x", delay: 1000 },
  ];
  test.each([
    ["a table", job, (one) => one],
    ["optional", v.optional(job), (one) => one],
    ["null", v.array(v.nullable(job)), (one) => [null, one]],
    ["lists in lists", v.array(v.array(job)), (one) => [[], [one, one]]],
    ["a record", v.record(text, job), (one) => ({ "a.b": one, ["__proto__"]: one })],
    ["pipes", v.pipe(v.array(v.pipe(job, v.description("x"), v.readonly())), v.minLength(1)), (one) => [one]],
  ])("reaches through %s", (_, a, around) => {
    check(first({ a }), change, { a: around(old) }, { a: around(stored) }, { a: around(value) });
  });

  test("keeps a pipe's checks, and an absent table absent", () => {
    const head = check(first({ a: v.optional(v.pipe(v.array(job), v.minLength(1))) }), change, {}, {});
    refused(tryMigrateValue(head, { v: 2, a: [] }), "no-match");
  });

  test.each([old, () => old])("changes a default too %#", (setting) => {
    check(first({ a: v.optional(job, setting) }), change, {}, {}, { a: value });
  });

  test("changes the options of a variant that have the key, and may rename the tag", () => {
    const inner = v.variant("k", [v.object({ t: v.literal("c"), k: v.literal(1), cmd: text })]);
    const a = v.array(
      v.variant("t", [v.object({ t: v.literal("a"), cmd: text }), v.looseObject({ t: v.literal("b") }), inner]),
    );
    check(
      first({ a }),
      { in: { a: { rename: { cmd: "run", t: "type" }, add: { on: { schema: v.boolean(), value: true } } } } },
      {
        a: [
          { t: "a", cmd: "x" },
          { t: "b", cmd: "mine" },
          { t: "c", k: 1, cmd: "y" },
        ],
      },
      {
        a: [
          { type: "a", run: "x", on: true },
          { type: "b", cmd: "mine", on: true },
          { type: "c", k: 1, run: "y", on: true },
        ],
      },
    );
  });

  test("tells options with one tag apart by their shapes", () => {
    const a = v.variant("t", [v.object({ t: v.literal(1), x: text }), v.object({ t: v.literal(1), y: text })]);
    check(first({ a }), { in: { a: { rename: { x: "p", y: "q" } } } }, { a: { t: 1, y: "" } }, { a: { t: 1, q: "" } });
  });

  test("gives an added key both forms of its own table", () => {
    const add = {
      grace: { schema: seconds, value: (_, stored) => stored.wait },
      ms: { schema: v.number(), value: (old) => old.wait },
    };
    const more = { grace: 1, ms: 1000 };
    check(
      first({ a: v.array(job) }),
      { in: { a: { add } } },
      { a: [old] },
      { a: [{ ...old, ...more }] },
      { a: [{ cmd: "x", wait: 1000, grace: 1000, ms: 1000 }] },
    );
  });

  test("keeps a generated default that an added key refers to", () => {
    let id = 0;
    const from = first({ a: v.array(v.object({ id: v.optional(v.number(), () => ++id) })) });
    const head = evolve(from, {
      version: 2,
      in: { a: { add: { ref: { schema: v.number(), value: (old) => old.id } } } },
    });
    const [item] = loaded(load(head, { a: [{}] })).a;
    expect(item.ref).toBe(item.id);
  });

  test("moves a nested chain's value, and gives ordinary objects", () => {
    const Inner = evolve(only(v.object({ t: seconds })), { version: 2, marker: "i", rename: { t: "u" } });
    const from = only(v.object({ a: v.array(v.looseObject({ x: versioned(Inner) })) }), { marker: "v" });
    const head = evolve(from, { version: 2, in: { a: { rename: { x: "y" } } } });
    const document = "v = 1\na = [{ x.t = 1, more.n = 1 }]";
    expect(migrate(head, document)).toStrictEqual({ a: [{ y: { u: 1000 }, more: { n: 1 } }] });
    expect(serialize(head, migrate(head, document, { as: "stored" }))).toContain("i = 2\nu = 1\n");
  });

  test("says where a function failed, or a name is taken", () => {
    const cause = new Error("no");
    const value = (cmd) => {
      if (cmd) throw cause;
      return 0;
    };
    const from = first({ a: v.array(v.looseObject({ cmd: text })) });
    const head = evolve(from, {
      version: 2,
      in: { a: { rename: { cmd: "n" }, convert: { cmd: { schema: v.number(), value } } } },
    });
    const error = refused(load(head, { a: [{ cmd: "" }, { cmd: "x" }] }), "migration-failed");
    expect(error).toMatchObject({ message: expect.stringContaining("a.1.cmd: no"), cause });
    expect(refused(load(head, { a: [{ cmd: "", n: 1 }] }), "migration-failed").message).toContain(
      'a.0: the key "n" exists',
    );
  });
});

describe("move", () => {
  const down = { move: [{ from: "a", to: ["t", "u", "a"] }] };
  const up = { move: [{ from: ["t", "a"], to: "a" }] };
  const fits = (head, stored) => tryMigrateValue(head, { v: 2, ...stored }).ok;

  test("makes tables that are required only for a required key, and stored only if something moves in", () => {
    expect(fits(check(first({ a: text }), down, { a: "x" }, { t: { u: { a: "x" } } }), {})).toBe(false);
    check(first({ a: maybe }), down, { a: "x" }, { t: { u: { a: "x" } } });
    check(first({ a: maybe }), down, {}, {});
    check(first({ a: v.optional(seconds, 2) }), down, {}, {}, { t: { u: { a: 2000 } } });
  });

  test("makes them of their parent's kind", () => {
    const extra = { t: { more: 1 } };
    expect(fits(evolve(first({ a: maybe }, v.looseObject), { version: 2, ...down }), extra)).toBe(true);
    expect(fits(evolve(first({ a: maybe }), { version: 2, ...down }), extra)).toBe(false);
  });

  test("starts a table that was left to its default from that", () => {
    const head = evolve(first({ a: maybe, t: v.optional(v.object({ b: text }), { b: "d" }) }), { version: 2, ...down });
    expect(loaded(load(head, { a: "x" }))).toEqual({ t: { b: "d", u: { a: "x" } } });
    expect(loaded(load(head, {}))).toEqual({ t: { b: "d" } });
  });

  test("takes a key out of a table that may be absent", () => {
    const table = v.object({ a: text });
    check(first({ t: v.optional(table) }), up, {}, {});
    check(first({ t: v.optional(table) }), up, { t: { a: "x" } }, { t: {}, a: "x" });
    check(first({ t: v.nullable(table) }), up, { t: null }, { t: null });
    check(first({ t: v.optional(table, { a: "d" }) }), up, {}, {}, { t: {}, a: "d" });
    check(first({ t: v.optional(table, { a: "d" }) }), up, { t: { a: "x" } }, { t: {}, a: "x" });
    check(first({ t: v.optional(v.object({ a: maybe }), { a: "d" }) }), up, {}, { a: "d" }, { t: {}, a: "d" });
  });

  test("removing a table that it has emptied loses nothing, so the way back is derived", () => {
    const change = { ...up, remove: ["t"] };
    expect(check(first({ t: v.object({ a: text }) }), change, { t: { a: "x" } }, { a: "x" }).downgrade).toBeDefined();
    check(first({ t: v.object({ a: maybe }) }), change, { t: {} }, {});
    check(first({ t: v.optional(v.object({ a: maybe })) }), change, {}, {});
    expect(
      check(first({ t: v.object({ a: text, b: maybe }) }), change, { t: { a: "x" } }, { a: "x" }).downgrade,
    ).toBeUndefined();
  });

  test("happens at once with all else", () => {
    check(
      first({ a: text, t: v.object({ a: v.number(), b: text }), k: text }),
      {
        rename: { t: "n" },
        move: [
          { from: "a", to: ["n", "b"] },
          { from: ["t", "a"], to: "a" },
          { from: "k", to: ["k", "x.y"] },
        ],
        in: { t: { rename: { b: "a" }, convert: { a: { schema: text, value: String, back: Number } } } },
      },
      { a: "top", t: { a: 1, b: "inner" }, k: "k" },
      { n: { a: "inner", b: "top" }, a: "1", k: { "x.y": "k" } },
    );
  });

  test("overwrites nothing in an open table, even if its own key is absent", () => {
    const head = evolve(first({ a: maybe }, v.looseObject), { version: 2, ...down });
    for (const a of [{}, { a: "x" }]) refused(load(head, { ...a, t: { u: { a: "mine" } } }), "migration-failed");
  });
});

describe("convert", () => {
  test("gets only a copy of the stored form, and never an absent one", () => {
    const value = vi.fn((all) => all.pop());
    const from = first({ a: v.optional(v.array(seconds)) });
    const change = {
      convert: { a: { schema: v.optional(seconds), value } },
      add: { n: { schema: v.number(), value: (old) => old.a?.length ?? 0 } },
    };
    const head = check(from, change, {}, { n: 0 });
    expect(value).not.toHaveBeenCalled();
    expect(loaded(load(head, { a: [1, 2] }))).toEqual({ a: 2000, n: 2 });
    expect(value.mock.calls[0]).toHaveLength(1);
    thrown(() => serialize(head, { n: 0 }, { to: 1 }), "downgrade-unsupported");
  });

  test.each([Number, () => Promise.resolve(1)])("has its result checked %#", (value) => {
    const head = evolve(first({ a: text }), { version: 2, convert: { a: { schema: v.number(), value } } });
    refused(load(head, { a: "x" }), "migration-failed");
  });
});

test("after a lax version, or one whose step returned an instance", () => {
  const entries = { t: v.object({ a: text, wait: seconds }) };
  const change = { in: { t: { rename: { a: "b" } } } };
  const lax = evolve(only(v.object(entries), { marker: "v", strict: false }), { version: 2, ...change });
  expect(loaded(load(lax, { x: 1, t: { a: "", wait: 1, y: 1 } }))).toEqual({ t: { b: "", wait: 1000 } });
  class Table {
    wait = 1;
    get a() {
      return "got";
    }
  }
  const made = next(first({}), v.object(entries), () => ({ t: new Table() }));
  expect(loaded(load(evolve(made, { version: 3, ...change }), {}))).toEqual({ t: { b: "got", wait: 1000 } });
});

test("a change is plain data, and is traced through several steps", () => {
  const V1 = first({ a: text, jobs: v.array(v.object({ cmd: text, old: maybe })) });
  const V2 = evolve(V1, {
    version: 2,
    move: [{ from: "a", to: ["a", "b"] }],
    in: { jobs: { rename: { cmd: "run" }, remove: ["old"] } },
  });
  const V3 = evolve(V2, {
    version: 3,
    rename: { a: "top", jobs: "tasks" },
    in: { jobs: { convert: { run: { schema: text, value: String } } } },
  });
  expect(changesOf(V2)).toEqual([
    { kind: "move", table: [], from: ["a"], to: ["a", "b"] },
    { kind: "move", table: ["jobs", null], from: ["cmd"], to: ["run"] },
    { kind: "remove", table: ["jobs", null], key: "old" },
  ]);
  const { moves, converted } = trace(V1, V3, { a: "", jobs: [{ cmd: "" }, { cmd: "", old: "" }] });
  expect(
    moves
      .map(([before, after]) => `${before?.join(".")} ${after?.join(".")}${converted.has(before) ? "!" : ""}`)
      .sort(),
  ).toEqual(["a top.b", "jobs tasks", "jobs.0.cmd tasks.0.run!", "jobs.1.cmd tasks.1.run!", "jobs.1.old undefined"]);
});

const table = v.object({ a: text, b: maybe });
const toText = { schema: text, value: String };
test.each([
  [table, { in: { z: {} } }, 'no key "z"'],
  [table, { in: { t: { remove: ["z"] } } }, 'in t: version 1 has no key "z"'],
  [table, { in: { t: { rename: { a: "b" } } } }, '"b" exists already'],
  [table, { in: { t: { renam: {} } } }, 'mean "rename"'],
  [table, { in: { t: { add: { c: { schema: text, value: 1 } } } } }, "t.c: Invalid type"],
  [table, { in: { t: {} }, remove: ["t"] }, "cannot be removed as well"],
  [table, { in: { t: {} }, convert: { t: toText } }, "converted whole"],
  [table, { in: { t: { convert: { b: toText } } } }, "optional schema"],
  [v.fallback(text, ""), { convert: { t: toText } }, "has a fallback"],
  [table, { convert: { t: { schema: text } } }, "value and back are functions"],
  [table, { move: [{ from: "k" }] }, "{ from, to }"],
  [table, { move: [{ from: ["t", "z"], to: "x" }] }, 'no key "z"'],
  [table, { move: [{ from: "k", to: ["t", "a"] }] }, '"a" exists already'],
  [table, { move: [{ from: ["t", "a"], to: "x" }], in: { t: { rename: { a: "y" } } } }, "moved twice"],
  [v.optional(table), { move: [{ from: "d", to: ["t", "d"] }] }, "a default cannot move"],
  [v.nullable(table), { move: [{ from: "k", to: ["t", "k"] }] }, "nothing can move"],
  [v.array(table), { move: [{ from: ["t", "a"], to: "x" }] }, "cannot cross this array"],
  [v.record(text, table), { move: [{ from: "k", to: ["t", "k"] }] }, "nothing can move"],
  [v.pipe(table, v.check(Boolean)), { in: { t: {} } }, '"check" in its pipe'],
  [v.pipe(table, v.maxEntries(1)), { in: { t: {} } }, '"max_entries" in its pipe'],
  [v.pipe(v.array(table), v.sortItems()), { in: { t: {} } }, '"sort_items" in its pipe'],
  [v.variant("a", [table]), { in: { t: { remove: ["a"] } } }, "can only be renamed"],
  ...[text, v.union([table]), v.tuple([table]), v.lazy(() => table), v.fallback(table, {}), versioned(only(table))].map(
    (schema) => [schema, { in: { t: {} } }, "cannot reach into"],
  ),
])("wrong change %#", (t, change, advice) => {
  const define = () => evolve(first({ t, k: text, d: v.optional(text, "") }), { version: 2, ...change });
  expect(define).toThrow(TypeError);
  expect(define).toThrow(advice);
});

test("a key is never split at its dots", () => {
  const head = evolve(only(v.object({ "a.b": text })), { version: 2, move: [{ from: "a.b", to: "c.d" }] });
  expect(loaded(tryMigrate(head, '"a.b" = "x"'))).toEqual({ "c.d": "x" });
});
