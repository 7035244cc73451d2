// The rules for values: a transform applies once, and what the author's code returns is never copied.
import fc from "fast-check";
import { evolve, json, migrate, serialize, toml, tryMigrate, tryMigrateValue, versioned } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { Hidden, loaded, next, only, refused, same, thrown } from "../../support/helpers.js";

const via = (schema, change) => v.pipe(schema, v.transform(change));
// Made anew each time, as a pasted schema is.
const seconds = (...checks) => via(v.pipe(v.number(), ...checks), (s) => s * 1000);
const number = v.number();
const spread = (old) => ({ ...old, retries: 3 });
const Job = () => v.object({ t: seconds() });

/** The value and the stored form after one step, both of which must load as the same. */
function stepped(older, newer, step, stored) {
  const head = next(only(older, { format: json }), newer, step, { marker: "v" });
  const value = loaded(tryMigrateValue(head, stored));
  const text = rewrite(head, JSON.stringify(stored));
  expect(tryMigrate(head, text)).toEqual({ ok: true, value, version: 2, migrated: false });
  const { v: _, ...written } = JSON.parse(text);
  return [value, written];
}

describe("a field that is carried over", () => {
  test.each([
    ["a number", seconds, 30],
    ["another type", () => via(v.string(), (text) => text.split(",")), "a,b"],
    ["an instance", () => via(v.string(), (text) => new URL(text)), "https://example.com"],
    ["private state", () => via(v.string(), (text) => new Hidden(text)), "x"],
    ["a map", () => via(v.record(v.string(), seconds()), (all) => new Map(Object.entries(all))), { a: 1 }],
    ["a table", Job, { t: 1 }],
    ["a list", () => v.array(Job()), [{ t: 1 }, { t: 1000 }]],
    ["a reversed list", () => via(v.array(seconds()), (all) => all.reverse()), [1, 2]],
    ["a union", () => v.union([v.string(), Job()]), { t: 1 }],
    ["a lazy schema", () => v.lazy(Job), { t: 1 }],
    ["a default", () => v.optional(seconds(), 30), undefined],
    ["a fallback", () => v.fallback(seconds(), 5), "junk"],
    [
      "a record's keys",
      () =>
        v.record(
          via(v.string(), (key) => `_${key}`),
          number,
        ),
      { a: 1 },
    ],
    ["a transform in place", () => via(v.any(), (table) => Object.assign(table, { t: table.t * 1000 })), { t: 1 }],
    ["a circular value", () => via(Job(), (job) => Object.assign(job, { self: job })), { t: 1 }],
    ["a nested chain", () => versioned(only(Job())), { t: 1 }],
  ])("keeps its stored form, as with evolve: %s", (_, field, a) => {
    const stored = a === undefined ? {} : { a };
    const [value, written] = stepped(
      v.object({ a: field() }),
      v.object({ a: field(), retries: number }),
      spread,
      stored,
    );
    expect(written).toEqual({ ...stored, retries: 3 });
    const evolved = evolve(only(v.object({ a: field() })), {
      version: 2,
      add: { retries: { schema: number, value: 3 } },
    });
    expect(value).toEqual(loaded(tryMigrateValue(evolved, stored)));
  });

  const WithRetries = () => v.object({ t: seconds(), retries: number });
  test.each([
    ["copied", (old) => ({ jobs: old.jobs.map(spread) }), [1, 2]],
    ["changed in place", (old) => ({ jobs: old.jobs.map((job) => Object.assign(job, { retries: 3 })) }), [1, 2]],
    ["moved", (old) => ({ jobs: old.jobs.slice(1).map((job) => Object.assign(job, { retries: 3 })) }), [2]],
    ["filtered and copied", (old) => ({ jobs: old.jobs.slice(1).map(spread) }), [2]],
    ["set anew", (old) => ({ jobs: old.jobs.map((job) => Object.assign(job, { t: 7, retries: 3 })) }), [7, 7]],
    ["undone by hand", (old) => ({ jobs: old.jobs.map(({ t }) => ({ t: t / 1000, retries: 3 })) }), [1, 2]],
  ])("inside a table that was %s", (_, step, stored) => {
    const jobs = (schema) => v.object({ jobs: v.array(schema) });
    expect(stepped(jobs(Job()), jobs(WithRetries()), step, { jobs: [{ t: 1 }, { t: 2 }] })).toEqual(
      [1000, 1].map((unit) => ({ jobs: stored.map((t) => ({ t: t * unit, retries: 3 })) })),
    );
  });

  test("through a transform of the table around it, beside a field that is not", () => {
    const scaled = (entries) => via(v.object({ t: number, ...entries }), (job) => ({ ...job, t: job.t * 1000 }));
    expect(
      stepped(scaled({ n: via(v.string(), Number) }), scaled({ n: number, retries: number }), spread, { t: 1, n: "2" }),
    ).toEqual([
      { t: 1000, n: 2, retries: 3 },
      { t: 1, n: 2, retries: 3 },
    ]);
  });

  test("into a table that a transform then takes apart", () => {
    expect(stepped(Job(), via(WithRetries(), Object.values), spread, { t: 1 })[0]).toEqual([1000, 3]);
  });

  test("keeps its old default, if the default changed", () => {
    const [older, newer] = [30, 60].map((t) => v.object({ t: v.optional(seconds(), t) }));
    expect(stepped(older, newer, same, {})).toEqual([{ t: 30000 }, { t: 30 }]);
  });

  test("and the parts of an old default", () => {
    const [older, newer] = [[30], [60]].map((all) => v.object({ all: v.optional(v.array(seconds()), all) }));
    expect(stepped(older, newer, same, {})).toEqual([{ all: [30000] }, { all: [30] }]);
  });

  test("is refused, not transformed again, if a new check fails on it", () => {
    const head = next(only(Job()), v.object({ t: seconds(v.minValue(60)) }), same, { marker: "v" });
    expect(refused(tryMigrate(head, "t = 30"), "migration-failed").message).toContain("received 30");
  });

  test("or if its stored form cannot be found", () => {
    const schema = v.object({ all: via(v.array(seconds()), (all) => all.map((ms, index) => ms + index + all.length)) });
    const head = next(only(schema), schema, ({ all }) => ({ all: [...all, 7] }), { marker: "v" });
    expect(refused(tryMigrate(head, "all = [1, 2]"), "migration-failed").message).toContain(
      "all.0 would be transformed twice",
    );
  });

  test("on the way down", () => {
    const head = next(only(Job()), WithRetries(), spread, { downgrade: ({ t }) => ({ t }) });
    expect(serialize(head, { t: 30, retries: 1 }, { to: 1 })).toBe("t = 30\n");
  });

  test("through any mix of steps", () => {
    const steps = {
      evolve: (from, key) =>
        evolve(from, { version: from.version + 1, add: { [key]: { schema: seconds(), value: 2 } } }),
      idle: (from) => evolve(from, { version: from.version + 1 }),
      spread: (from, key) =>
        next(from, v.object({ ...from.schema.entries, [key]: seconds() }), (old) => ({ ...old, [key]: 2 })),
      stored: (from, key) =>
        next(from, v.object({ ...from.schema.entries, [key]: seconds() }), (_, old) => ({ ...old, [key]: 2 })),
    };
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...Object.keys(steps))), (names) => {
        const head = names.reduce((from, name, index) => steps[name](from, `k${index}`), only(Job(), { marker: "v" }));
        const { v: _, ...written } = toml.parse(rewrite(head, "v = 1\nt = 2\n"));
        expect(new Set(Object.values(written))).toEqual(new Set([2]));
        expect(new Set(Object.values(migrate(head, "v = 1\nt = 2")))).toEqual(new Set([2000]));
      }),
      { numRuns: 60 },
    );
  });
});

test.each([
  ["the new schema has no transform", seconds(), number, same, 30000, 30000],
  ["the old one had none", number, seconds(), (old) => ({ t: old.t * 1000 }), 3e7, 30000],
  ["it has another", seconds(), via(number, (ms) => ms + 1), same, 30001, 30000],
])("what a step returns is the stored form where %s", (_, older, newer, step, value, stored) => {
  expect(stepped(v.object({ t: older }), v.object({ t: newer }), step, { t: 30 })).toEqual([
    { t: value },
    { t: stored },
  ]);
});

describe("nothing is carried into the wrong place", () => {
  const port = v.optional(number, 80);
  const lower = v.pipe(v.string(), v.toLowerCase());
  const lowered = v.record(lower, seconds());
  const scaled = v.pipe(
    v.array(number),
    v.mapItems((s) => s * 1000),
  );
  const reversed = via(v.array(Job()), (all) => all.reverse());
  const tagged = (k, a) => v.object({ k: v.literal(k), a });
  const sorted = (key) =>
    v.pipe(
      v.array(v.object({ id: number, [key]: v.string() })),
      v.sortItems((a, b) => a.id - b.id),
    );
  const full = v.pipe(v.array(v.string()), v.filterItems(Boolean));
  const trimmed = v.record(v.string(), v.pipe(v.string(), v.trim()));
  const timed = (entries) =>
    v.optional(v.object({ t: seconds(), ...entries }), { t: 30, ...(entries && { retries: 0 }) });
  const unit = v.variant("unit", [
    v.object({ unit: v.literal("s"), t: seconds() }),
    v.object({ unit: v.literal("ms"), t: number }),
  ]);
  test.each([
    [
      "a sorted list",
      sorted("n"),
      sorted("name"),
      (all) => all.map(({ id, n }) => ({ id, name: n })),
      [
        { id: 2, n: "b" },
        { id: 1, n: "a" },
      ],
      [
        { id: 1, name: "a" },
        { id: 2, name: "b" },
      ],
    ],
    [
      "numbers that are reordered",
      v.array(seconds()),
      v.array(seconds()),
      (all) => all.toReversed(),
      [1, 2],
      [2000, 1000],
    ],
    [
      "numbers that are undone",
      v.array(seconds()),
      v.array(seconds()),
      (all) => all.map((ms) => ms / 1000),
      [1, 1000],
      [1000, 1000000],
    ],
    ["a mapped list", scaled, scaled, (all) => [...all, 5], [1, 2], [1000, 2000, 5000]],
    ["a reversed list that is cut", reversed, reversed, (all) => all.slice(1), [{ t: 1 }, { t: 2 }], [{ t: 1000 }]],
    ["a record with new keys", lowered, lowered, (all) => ({ ...all, b: 1 }), { A: 30 }, { a: 30000, b: 1000 }],
    [
      "a list that is now sorted",
      v.array(lower),
      v.pipe(v.array(v.string()), v.sortItems()),
      same,
      ["a", "A"],
      ["a", "a"],
    ],
    [
      "an option that is not taken",
      tagged("x", lower),
      v.fallback(v.union([tagged("x", v.literal("q")), tagged("y", lower)]), 0),
      same,
      { k: "x", a: "Q" },
      { k: "x", a: "q" },
    ],
    ["a filtered list", full, full, (all) => [...all, "c"], ["", "a"], ["a", "c"]],
    [
      "a default, then a union",
      v.object({ port }),
      v.union([v.object({}), v.object({ port })]),
      same,
      {},
      { port: 80 },
    ],
    ["a default, then a record", v.object({ port }), v.record(v.string(), port), same, {}, { port: 80 }],
    [
      "a default, then a required key",
      v.object({ port }),
      v.object({ port: v.nullable(port) }),
      same,
      {},
      { port: 80 },
    ],
    [
      "a default table that gains a key",
      timed(),
      timed({ retries: number }),
      spread,
      undefined,
      { t: 30000, retries: 3 },
    ],
    ["a default for null", v.nullable(seconds(), 30), seconds(), same, null, 30000],
    ["another chain", versioned(only(Job())), versioned(only(v.object({ t: number }))), same, { t: 1 }, { t: 1000 }],
    ["another option", unit, unit, (job) => ({ ...job, unit: "ms" }), { unit: "s", t: 1 }, { unit: "ms", t: 1000 }],
  ])("%s", (_, older, newer, step, a, value) => {
    const change = (old) => ({ a: step(old.a) });
    expect(stepped(v.object({ a: older }), v.object({ a: newer }), change, a === undefined ? {} : { a })[0]).toEqual({
      a: value,
    });
  });

  test("a generated default that two calls agree on", () => {
    const schema = v.object({ in: v.object({ at: v.optional(number, () => 7) }) });
    expect(stepped(schema, schema, same, { in: {} })[1]).toEqual({ in: { at: 7 } });
  });

  test("but not one that a transform of its table has changed", () => {
    const schema = via(v.object({ t: v.optional(number, () => 30) }), ({ t }) => ({ t: t * 1000 }));
    expect(stepped(schema, schema, same, {})).toEqual([{ t: 30000 }, {}]);
  });

  test("a record whose keys the step has sorted", () => {
    const head = next(only(trimmed), trimmed, ({ a, b }) => ({ a, b }), { marker: "v" });
    expect(Object.keys(migrate(head, 'b = " "\na = ""'))).toEqual(["a", "b"]);
  });

  test("two fields whose transforms give one object", () => {
    const shared = {};
    const schema = (more) => v.object({ a: via(v.string(), () => shared), b: via(v.string(), () => shared), ...more });
    expect(stepped(schema(), schema({ retries: number }), spread, { a: "x", b: "y" })[1]).toEqual({
      a: "x",
      b: "y",
      retries: 3,
    });
  });

  test("a format that cannot hold the old stored form", () => {
    const schema = v.object({ port: v.nullable(number, 80) });
    const head = next(only(schema, { format: json }), schema, same, { format: toml });
    expect(rewrite(head, '{"port":null}')).toBe("port = 80\n");
  });

  test.each([
    [
      v.record(
        via(v.string(), (key) => `_${key}`),
        number,
      ),
      { a: 30 },
      (all) => ({ ...all, b: 1 }),
    ],
    [v.map(v.string(), seconds()), new Map([["a", 30]]), (all) => new Map([...all, ["b", 1]])],
  ])("a part whose stored form is lost is refused %#", (schema, stored, step) => {
    const head = next(only(v.object({ a: schema })), v.object({ b: v.null(), a: schema }), ({ a }) => ({
      a: step(a),
      b: null,
    }));
    expect(refused(tryMigrateValue(head, { a: stored }), "migration-failed").message).toContain("transformed twice");
  });

  test("in time that grows with the depth, not as a power of it", () => {
    let reads = 0;
    const counted = v.optional(number, () => reads++);
    const tree = (more) => {
      const node = v.variant(
        "k",
        ["a", "b", "c"].map((k) =>
          v.object({ k: v.literal(k), n: counted, kids: v.array(v.lazy(() => node)), ...more }),
        ),
      );
      return node;
    };
    const grow = (node) => ({ ...node, retries: 3, kids: node.kids.map(grow) });
    const nest = (depth) => ({ k: "c", kids: depth ? [nest(depth - 1)] : [] });
    loaded(tryMigrateValue(next(only(tree()), tree({ retries: number }), grow), nest(30)));
    const kids = v.array(v.lazy(() => versioned(Folder)));
    const Folder = next(
      only(v.object({ k: v.string(), n: counted, kids })),
      v.object({ k: v.string(), n: counted, kids, retries: number }),
      spread,
    );
    loaded(tryMigrateValue(Folder, { k: "", kids: [grow(nest(20))] }));
    expect(reads).toBeLessThan(10_000);
  });
});

describe("a function of evolve", () => {
  test("carries over what it hands on", () => {
    const add = { t: { schema: v.optional(seconds()), value: (old) => old.t } };
    expect(rewrite(evolve(only(Job()), { version: 2, marker: "v", remove: ["t"], add }), "t = 30\n")).toContain(
      "t = 30\n",
    );
    const Inner = versioned(only(Job()));
    const all = { schema: v.array(Inner), value: (old) => [old.a] };
    const head = evolve(only(v.object({ a: Inner })), { version: 2, remove: ["a"], add: { all } });
    expect(migrate(head, "a.t = 1")).toEqual({ all: [{ t: 1000 }] });
  });

  test("sees the generated default that is kept", () => {
    let id = 0;
    const from = only(v.object({ a: v.object({ id: v.optional(number, () => ++id) }) }));
    const head = evolve(from, { version: 2, add: { ref: { schema: number, value: (old) => old.a.id } } });
    const { a, ref } = migrate(head, "[a]");
    expect(ref).toBe(a.id);
  });
});

describe("a nested value", () => {
  const Inner1 = only(Job());
  const Inner2 = evolve(Inner1, { version: 2, marker: "i", rename: { t: "wait" } });
  const Box = (inner, key = "a") => v.object({ [key]: versioned(inner) });

  test.each([
    ["handed on", same],
    ["copied", (old) => ({ a: { ...old.a } })],
    ["taken from the stored form", (_, stored) => stored],
  ])("that is %s keeps its stored form", (_, step) => {
    expect(stepped(Box(Inner1), Box(Inner1), step, { a: { t: 1 } })[0]).toEqual({ a: { t: 1000 } });
    expect(stepped(Box(Inner1), Box(Inner2), step, { a: { t: 1 } })).toEqual([
      { a: { wait: 1000 } },
      { a: { i: 2, wait: 1 } },
    ]);
  });

  test("keeps it if it is a default, or no table", () => {
    const Defaulted = v.object({ a: v.optional(versioned(Inner1), { t: 30 }) });
    expect(stepped(Defaulted, Box(Inner2), same, {})[0]).toEqual({ a: { wait: 30000 } });
    const Bare = only(seconds());
    const Named = next(Bare, v.object({ ms: number }), (ms) => ({ ms }));
    expect(stepped(Box(Bare), Box(Named), same, { a: 30 })[0]).toEqual({ a: { ms: 30000 } });
  });

  test("keeps it when moved, changed in place, or no longer a chain", () => {
    expect(stepped(Box(Inner1), Box(Inner2, "b"), ({ a }) => ({ b: a }), { a: { t: 1 } })[0]).toEqual({
      b: { wait: 1000 },
    });
    const Named = only(v.object({ t: seconds(), name: v.string() }));
    const rename = (old) => Object.assign(old.a, { name: "y" }) && old;
    expect(stepped(Box(Named), Box(Named), rename, { a: { t: 1, name: "x" } })[1]).toEqual({ a: { t: 1, name: "y" } });
    expect(stepped(Box(Inner1), v.object({ a: Job() }), same, { a: { t: 1 } })[1]).toEqual({ a: { t: 1 } });
    expect(stepped(Box(Inner1), v.object({ a: v.object({ t: number }) }), same, { a: { t: 1 } })[1]).toEqual({
      a: { t: 1000 },
    });
  });
});

describe("the stored form that a step sees", () => {
  test("has no markers, and holds nested chains at their newest", () => {
    const Inner = evolve(only(Job()), { version: 2, marker: "i", rename: { t: "wait" } });
    const step = vi.fn(() => ({}));
    migrate(next(only(v.object({ a: versioned(Inner) }), { marker: "v" }), v.object({}), step), "v = 1\na.t = 1");
    expect(step.mock.calls).toStrictEqual([[{ a: { wait: 1000 } }, { a: { wait: 1 } }]]);
  });

  test("is the step's own", () => {
    const step = (old, stored) => Object.assign(stored, { t: 9 }) && old;
    expect(stepped(Job(), Job(), step, { t: 1 })[1]).toEqual({ t: 1 });
  });

  test("reaches a step that does not name it", () => {
    const head = next(only(v.object({ n: number }), { marker: "v" }), v.any(), (_, ...rest) => rest[0]);
    expect(migrate(head, "v = 1\nn = 1")).toEqual({ n: 1 });
  });
});

describe("what the author's code returns keeps its identity", () => {
  class Env extends Map {}
  class Path extends Array {}
  const things = [
    new Env(),
    new Path(),
    /(?<n>1)/.exec("1"),
    Object.freeze({}),
    Object.create(null),
    new Date(0),
    new Set(),
  ];
  const add = { n: { schema: number, value: () => 1 } };
  const holder = (thing) => v.object({ a: via(number, () => thing) });

  describe.each(["newest", "error"])("onAmbiguous: %s", (onAmbiguous) => {
    test.each([
      ["before a transform", (thing) => only(via(v.union([v.null(), holder(thing)]), same))],
      ["before a schema", (thing) => only(v.pipe(holder(thing), v.object({ a: v.unknown() })))],
      [
        "from a step",
        (thing) => next(only(v.object({ a: number })), v.object({ a: v.any(), b: number }), () => ({ a: thing, b: 1 })),
      ],
      ["through evolve", (thing) => evolve(only(holder(thing)), { version: 2, add })],
      ["from a nested chain", (thing) => only(v.lazy(() => versioned(only(holder(thing)))))],
      [
        "from a default",
        (thing) => only(via(v.looseObject({ b: v.optional(v.any(), () => thing) }), ({ b }) => ({ a: b }))),
      ],
      ["from a fallback", (thing) => only(v.object({ a: v.fallback(v.object({}), () => thing) }))],
    ])("%s", (_, define) => {
      for (const thing of things) expect(migrate(define(thing), "a = 1", { onAmbiguous }).a).toBe(thing);
    });
  });

  test("but a constant default is not shared between documents", () => {
    const head = only(v.object({ a: v.optional(v.any(), []) }));
    migrate(head, "").a.push(1);
    expect(migrate(head, "").a).toEqual([]);
  });

  test("and an option that is refused leaves no mark on the next", () => {
    const inner = v.lazy(() => v.object({ n: number }));
    const spoiling = v.pipe(
      via(v.object({ inner }), (all) => Object.assign(all.inner, { n: 0 })),
      v.never(),
    );
    expect(migrate(only(v.union([spoiling, v.object({ inner })])), "inner.n = 1")).toEqual({ inner: { n: 1 } });
  });
});

describe("a write is checked by what loads", () => {
  class Settings {
    get port() {
      return 8080;
    }
  }
  test.each([
    ["undefined", v.object({ n: v.fallback(v.optional(number), 10) }), { n: undefined }],
    ["the order of keys", via(v.record(v.string(), v.any()), Object.keys), { table: {}, n: 1 }],
    ["a getter", v.object({ port: v.optional(number, 80) }), new Settings()],
    ["a getter with no default", v.object({ port: v.optional(number) }), new Settings()],
    ["an inherited key", v.object({ port: v.optional(number, 80) }), Object.create({ port: 8080 })],
  ])("%s", (_, schema, value) => {
    for (const marker of [undefined, "v"]) thrown(() => serialize(only(schema, { marker }), value), "invalid-value");
  });

  test("but not by what differs between any two readings", () => {
    let count = 0;
    const schema = v.object({
      in: v.object({}),
      id: v.optional(number, () => (count++ % 3 === 1 ? 1 : 0)),
      run: via(number, (n) => () => n),
    });
    expect(serialize(only(schema), { in: {}, run: 1 })).toBe("run = 1\n\n[in]\n");
  });
});
