import { json, migrate, serialize, tryMigrate, tryMigrateValue, versioned } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, loaded, next, only, refused, same, thrown } from "../../support/helpers.js";

const Time = v.object({ t: v.pipe(v.number(), v.minValue(0)) });
const Seconds = only(v.object({ t: v.number() }));
const Millis = next(Seconds, Time, (old) => ({ t: old.t * 1000 }), {
  marker: "v",
  downgrade: ({ t }) => ({ t: t / 1000 }),
});
const List = v.object({ all: v.array(versioned(Millis)) });

describe.each([true, false])("strict: %s", (strict) => {
  const Outer = only(List, { strict });

  test("each value has its own age, and any old one makes the whole migrated", () => {
    const value = { all: [{ t: 1000 }, { t: 5 }] };
    expect(tryMigrate(Outer, "all = [{ t = 1 }, { v = 2, t = 5 }]")).toStrictEqual({
      ok: true,
      value,
      version: 1,
      migrated: true,
    });
    expect(tryMigrate(Outer, "all = [{ v = 2, t = 5 }]").migrated).toBe(false);
  });

  test("writing adds the inner markers and migrates nothing again", () => {
    expect(serialize(Outer, { all: [{ t: 5 }] })).toBe("[[all]]\nv = 2\nt = 5\n");
    expect(thrown(() => serialize(Outer, { all: [{ t: -5 }] }), "invalid-value").issues[0].path).toEqual([
      "all",
      0,
      "t",
    ]);
  });

  test("inner failures have their full path", () => {
    expect(issues(tryMigrate(Outer, 'all = [{ t = 1 }, { v = 2, t = "x" }]'))).toEqual([
      expect.stringMatching(/^all\.1\.t: Invalid type/),
    ]);
    expect(issues(tryMigrate(Outer, "all = [{ v = 9 }]"))).toEqual([
      expect.stringMatching(/^all\.0: .*written by version 9/),
    ]);
    expect(tryMigrate(Outer, "all = [{ t = -1 }]").error.cause.code).toBe("migration-failed");
  });
});

test("an inner failure is the result, if all else fits", () => {
  const Outer = (extra) =>
    next(only(v.object({ a: v.unknown() })), v.object({ a: versioned(Millis), ...extra }), () => ({ a: { t: 0 } }));
  for (const text of ["a.t = -1", "a.v = 9"])
    expect(refused(tryMigrate(Outer(), text), "no-match").attempts).toHaveLength(1);
  expect(tryMigrate(Outer({ b: v.fallback(v.number(), 0) }), "a.x = 1").version).toBe(1);
});

test("an attempt that failed leaves no trace", () => {
  const schema = v.union([
    v.pipe(
      List,
      v.check(() => false),
    ),
    v.unknown(),
  ]);
  expect(tryMigrate(only(schema), "all = [{ t = 1 }]")).toMatchObject({ value: { all: [{ t: 1 }] }, migrated: false });
});

test("a default is a value of the newest version", () => {
  expect(tryMigrate(only(v.object({ a: v.optional(versioned(Millis), { t: 5 }) })), "")).toMatchObject({
    value: { a: { t: 5 } },
    migrated: false,
  });
});

test("onAmbiguous reaches inside", () => {
  const head = only(v.object({ a: versioned(next(Seconds, Time, (old) => ({ t: old.t * 1000 }))) }));
  expect(issues(tryMigrate(head, "a.t = 1", { onAmbiguous: "error" }))[0]).toContain("fits version 1 and version 2");
});

test("an older shape given to serialize is stored as the newest", () => {
  const Renamed = next(only(v.object({ old: v.number() })), Time, ({ old }) => ({ t: old }), { marker: "v" });
  expect(serialize(only(v.object({ a: versioned(Renamed) })), { a: { old: 1 } })).toBe("[a]\nv = 2\nt = 1\n");
});

test("a chain behind a transform is written as it was given, if that is current", () => {
  const head = only(v.object({ a: v.pipe(v.pipe(v.string(), v.parseJson()), versioned(Millis)) }), { format: json });
  expect(migrate(head, serialize(head, { a: '{"v":2,"t":1}' }))).toEqual({ a: { t: 1 } });
  thrown(() => serialize(head, { a: '{"t":1}' }), "invalid-value");
});

describe("an outer step that hands inner values on", () => {
  const outer = (older, newer, step = same) =>
    next(only(v.object({ a: versioned(older) })), v.object({ a: versioned(newer) }), step, {
      marker: "v",
      downgrade: same,
    });

  test.each([same, (old) => ({ a: { ...old.a } })])("does not migrate them twice %#", (step) => {
    expect(migrate(outer(Millis, Millis, step), "a.t = 1")).toEqual({ a: { t: 1000 } });
  });

  test("does not transform them twice", () => {
    const Doubled = only(
      v.object({
        n: v.pipe(
          v.number(),
          v.transform((n) => n * 2),
        ),
      }),
    );
    expect(migrate(outer(Doubled, Doubled), "a.n = 1")).toEqual({ a: { n: 2 } });
  });

  test("takes them up or down to the version it names", () => {
    expect(migrate(outer(Seconds, Millis), "a.t = 1")).toEqual({ a: { t: 1000 } });
    expect(serialize(outer(Seconds, Millis), { a: { t: 1000 } }, { to: 1 })).toBe("[a]\nt = 1\n");
  });

  test("refuses a copy that could be either version", () => {
    const copy = (old) => ({ a: { ...old.a } });
    expect(refused(tryMigrate(outer(Seconds, Millis, copy), "a.t = 1"), "migration-failed").message).toContain(
      "changed in place",
    );
    const inPlace = (old) => Object.assign(old.a, { t: 2 }) && old;
    expect(migrate(outer(Seconds, Millis, inPlace), "a.t = 1")).toEqual({ a: { t: 2000 } });
  });

  test("has them checked if it changed them", () => {
    refused(
      tryMigrate(
        outer(Millis, Millis, (old) => Object.assign(old.a, { t: -1 }) && old),
        "a.t = 1",
      ),
      "migration-failed",
    );
  });
});

describe("a recursive chain", () => {
  let reads = 0;
  const kids = v.array(v.lazy(() => versioned(Folder)));
  // Only the last field tells the versions apart, so both read the children first.
  const size = (unit) =>
    v.pipe(
      v.string(),
      v.check((text) => ++reads > 0 && text.endsWith(unit)),
    );
  const Old = only(v.object({ kids, size: size("k") }), { format: json });
  const Folder = next(Old, v.object({ kids, size: size("b") }), (old) => ({
    ...old,
    size: old.size.replace("k", "000b"),
  }));
  const nest = (depth, unit, bottom = []) => ({
    kids: depth ? [nest(depth - 1, unit, bottom)] : bottom,
    size: `1${unit(depth)}`,
  });

  test("holds folders of every age, and writes them as the newest", () => {
    const value = loaded(
      tryMigrateValue(
        Folder,
        nest(5, (depth) => (depth % 2 ? "000b" : "k")),
      ),
    );
    expect(value).toEqual(nest(5, () => "000b"));
    expect(tryMigrate(Folder, serialize(Folder, value))).toMatchObject({ value, migrated: false });
  });

  test.each(["newest", "error"])("takes no exponential time (onAmbiguous: %s)", (onAmbiguous) => {
    for (const bottom of [[], ["wrong"]]) {
      reads = 0;
      expect(
        tryMigrateValue(
          Folder,
          nest(120, () => "k", bottom),
          { onAmbiguous },
        ).ok,
      ).toBe(!bottom.length);
      expect(reads).toBeLessThan(120 ** 2 * 2);
    }
  });
});

describe("outside this library", () => {
  test("valibot runs it", () => {
    expect(v.parse(List, { all: [{ t: 1 }] })).toEqual({ all: [{ t: 1000 }] });
    expect(v.safeParse(List, { all: [{ t: "x" }] }).issues.map(v.getDotPath)).toEqual(["all.0.t"]);
    expect(
      v.parse(
        v.pipe(
          versioned(Millis),
          v.transform(({ t }) => t),
        ),
        { t: 1 },
      ),
    ).toBe(1000);
  });

  test("it is a Standard Schema", () => {
    const standard = versioned(Millis)["~standard"];
    expect(standard.version).toBe(1);
    expect(standard.validate({ t: 1 })).toMatchObject({ value: { t: 1000 } });
    expect(standard.validate({ t: 1 }).issues).toBeUndefined();
    expect(standard.validate({ t: "x" }).issues).toMatchObject([{ message: expect.any(String), path: [{ key: "t" }] }]);
    const circular = {};
    circular.t = circular;
    expect(standard.validate(circular).issues[0].message).toContain("levels deep");
  });
});

describe("a union of chains blames the option that came closest", () => {
  const text = v.string();
  const Rest = only(v.object({ url: text, verb: text, body: text }), { version: 12, marker: "v" });
  const Gql = only(v.object({ query: text }), { version: 9, marker: "v" });
  const options = [versioned(Rest), versioned(Gql), v.object({ v: v.number(), name: text, size: text }), text];
  test.each([
    [{ v: 12, url: "", verb: "" }, /^body: missing key$/],
    [{ v: 12 }, /^url: missing key,verb: missing key,body: missing key$/],
    [{ v: 9 }, /^query: missing key$/],
    [{ v: 13, url: "", verb: "", body: "" }, /reads up to 12/],
    [{ v: 13, query: "" }, /reads up to 9/],
    [{ v: 13, name: "" }, /^size: missing key$/],
  ])("%j", (value, blame) => {
    for (const order of [options, options.toReversed()]) {
      expect(issues(tryMigrateValue(only(v.union(order)), value)).join()).toMatch(blame);
    }
  });
});

test("in a union of chains of one shape, a value stays with its own", () => {
  const [Cat, Dog] = ["cat", "dog"].map((marker) => only(v.object({ name: v.string() }), { marker }));
  const Home = only(v.object({ pet: v.union([versioned(Cat), versioned(Dog)]), n: v.number() }), { marker: "v" });
  const text = 'v = 1\nn = 1\n\n[pet]\ndog = 1\nname = "a"\n';
  expect(serialize(Home, migrate(Home, text))).toBe(text);
  expect(rewrite(Home, text, { change: (home) => ({ ...home, n: 2 }) })).toBe(text.replace("n = 1", "n = 2"));
  expect(rewrite(next(Home, Home.schema), text)).toBe(text.replace("v = 1", "v = 2"));
});
