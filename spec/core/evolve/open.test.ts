import fc from "fast-check";
import { detect, evolve, migrate, serialize, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { expect, test } from "vitest";
import { issues, loaded, only, refused, thrown } from "../../support/helpers.js";

const text = v.string();
const maybe = v.optional(text);
const V1 = only(v.looseObject({ name: text, colour: maybe, legacy: maybe, port: maybe }));
const V2 = evolve(V1, {
  version: 2,
  rename: { name: "title", colour: "color" },
  remove: ["legacy"],
  convert: { port: { schema: v.optional(v.number()), value: Number, back: String } },
  add: { label: { schema: maybe, value: (old) => `${old.name}!` } },
});

test.each([
  ["new keys", { title: "t", color: "c" }, 2, { title: "t", color: "c" }],
  ["old keys", { name: "t", colour: "c", mine: 1 }, 1, { title: "t", color: "c", label: "t!", mine: 1 }],
  ["an old key beside a new required one", { title: "t", colour: "c" }, 1, { title: "t", color: "c", label: "t!" }],
  ["a removed key", { title: "t", legacy: "" }, 1, { title: "t", label: "t!" }],
  ["an added key", { name: "t", label: "mine" }, 1, { title: "t", label: "mine" }],
  ["a converted value", { name: "t", port: 80 }, 1, { title: "t", port: 80, label: "t!" }],
  ["a value that is not converted", { title: "t", port: "80" }, 1, { title: "t", port: 80, label: "t!" }],
  ["another's key under a removed name", { title: "t", legacy: 1 }, 2, { title: "t", legacy: 1 }],
  ["both names", { title: "t", colour: "a", color: "b" }, 2, { title: "t", colour: "a", color: "b" }],
  [
    "both, and an old key",
    { name: "t", colour: "a", color: "b" },
    1,
    { title: "t", colour: "a", color: "b", label: "t!" },
  ],
])("a document with %s", (_, document, version, value) => {
  expect(tryMigrateValue(V2, document)).toStrictEqual({ ok: true, value, version, migrated: version === 1 });
  expect(tryMigrate(V2, serialize(V2, value))).toMatchObject({ value, migrated: false });
  expect(tryMigrateValue(V2, document, { onAmbiguous: "error" }).ok).toBe(true);
});

test("a new key is checked by its own schema, and an old one is not passed over for its wrong value", () => {
  refused(tryMigrateValue(V2, { name: "t", colour: "a", color: 1 }), "migration-failed");
  expect(issues(tryMigrateValue(V2, { title: "t", colour: 1 }))).toEqual([
    expect.stringMatching(/^colour: Invalid type/),
  ]);
  expect(detect(V2, 'title = "t"\ncolour = "c"')).toEqual({ ok: true, version: 1, value: { name: "t", colour: "c" } });
});

test("an issue names the key that the document has", () => {
  expect(issues(tryMigrateValue(V2, { title: 1, colour: "c" }))).toEqual([
    expect.stringMatching(/^title: Invalid type/),
  ]);
});

test("a value that would read back as older is not written", () => {
  expect(thrown(() => serialize(V2, { title: "t", colour: "c" }), "invalid-value").message).toContain(
    "colour: this old key is now color",
  );
});

test("a stated version has no mixed keys", () => {
  expect(loaded(tryMigrateValue(V2, { title: "t", colour: "c" }, { version: 2 }))).toEqual({ title: "t", colour: "c" });
  refused(tryMigrateValue(V2, { name: "t", color: "c" }, { version: 1 }), "migration-failed");
});

test("a marker settles the age, unless both versions have it", () => {
  const schema = v.looseObject({ a: maybe });
  const from = only(schema, { marker: { key: "v", value: 1, range: [1, 3] } });
  const head = evolve(from, { version: 2, marker: { key: "v", value: 2, range: [2, 4] }, rename: { a: "b" } });
  expect([1, 2, 3].map((marker) => migrate(head, `v = ${marker}\na = "x"`))).toEqual([
    { b: "x" },
    { b: "x" },
    { a: "x" },
  ]);
});

test("a name that a later version uses again is no sign of age", () => {
  const Renamed = evolve(only(v.looseObject({ a: maybe })), { version: 2, rename: { a: "b" } });
  const head = evolve(Renamed, { version: 3, add: { a: { schema: maybe } } });
  expect(tryMigrateValue(head, { a: "x" })).toMatchObject({ version: 3, value: { a: "x" } });
});

test("any mix of the places that keys have had loads as the same value", () => {
  const item = v.looseObject({ cmd: text });
  const First = only(
    v.looseObject({ a: text, b: maybe, shell: maybe, t: v.looseObject({ c: text }), jobs: v.array(item) }),
  );
  const Second = evolve(First, {
    version: 2,
    rename: { a: "a2" },
    move: [
      { from: "b", to: ["made", "b"] },
      { from: "shell", to: ["shell", "program"] },
    ],
    in: { jobs: { rename: { cmd: "cmd2" } } },
  });
  const Third = evolve(Second, {
    version: 3,
    rename: { a2: "a3", jobs: "tasks" },
    move: [{ from: ["t", "c"], to: ["made", "c"] }],
    in: { jobs: { rename: { cmd2: "cmd3" } } },
  });
  const one = (...names) => fc.constantFrom(...names);
  const cmd = one("cmd", "cmd2", "cmd3");
  fc.assert(
    fc.property(
      one("a", "a2", "a3"),
      fc.boolean(),
      fc.boolean(),
      one("sh", { program: "sh" }),
      one("jobs", "tasks"),
      cmd,
      cmd,
      (a, b, c, shell, jobs, x, y) => {
        const made = { ...(b && { b: "B" }), ...(c && { c: "C" }) };
        const document = {
          [a]: "A",
          ...(!b && { b: "B" }),
          t: c ? {} : { c: "C" },
          ...((b || c) && { made }),
          shell,
          [jobs]: [{ [x]: "X" }, { [y]: "Y" }],
          mine: 1,
        };
        expect(loaded(tryMigrateValue(Third, document))).toEqual({
          a3: "A",
          made: { b: "B", c: "C" },
          t: {},
          shell: { program: "sh" },
          tasks: [{ cmd3: "X" }, { cmd3: "Y" }],
          mine: 1,
        });
      },
    ),
    { numRuns: 500 },
  );
});

test.each([
  ["optional", v.optional],
  ["required", (table) => table],
])("a key that left a removed table, which was %s, is no sign of age", (_, wrap) => {
  const from = only(v.looseObject({ a: maybe, net: wrap(v.object({ proxy: maybe })) }));
  const head = evolve(from, {
    version: 2,
    rename: { a: "b" },
    move: [{ from: ["net", "proxy"], to: "proxy" }],
    remove: ["net"],
  });
  expect(tryMigrate(head, serialize(head, { proxy: "p" }))).toMatchObject({ version: 2, value: { proxy: "p" } });
  expect(loaded(tryMigrateValue(head, { a: "x", proxy: "p" }))).toEqual({ b: "x", proxy: "p" });
});

test("a new key does not make up the table that it left", () => {
  const from = only(
    v.looseObject({ t: v.optional(v.looseObject({ a: maybe, b: maybe }), { a: "default" }), x: maybe }),
  );
  const renamed = evolve(from, { version: 2, rename: { t: "d", x: "y" } });
  const head = evolve(renamed, { version: 3, move: [{ from: ["d", "b"], to: "c" }] });
  expect(loaded(tryMigrateValue(head, { t: { a: "A" }, c: "C" }))).toEqual({ d: { a: "A" }, c: "C" });
  expect(loaded(tryMigrateValue(head, { x: "X", c: "C" }))).toEqual({ d: { a: "default" }, c: "C", y: "X" });
});

test("an old key is found behind later steps that change no open table", () => {
  const from = only(v.object({ t: v.looseObject({ a: maybe }) }));
  const head = evolve(evolve(from, { version: 2, in: { t: { rename: { a: "b" } } } }), {
    version: 3,
    rename: { t: "u" },
  });
  for (const key of ["t", "u"]) expect(loaded(tryMigrateValue(head, { [key]: { a: "x" } }))).toEqual({ u: { b: "x" } });
});

test("a mix that no version takes shows both ways out", () => {
  const head = evolve(only(v.looseObject({ name: text, ssl: text })), {
    version: 2,
    rename: { name: "title" },
    remove: ["ssl"],
  });
  expect(refused(tryMigrate(head, 'name = "x"'), "no-match").message).toMatch(
    /ssl: missing key.*name: this old key is now title/s,
  );
});

test("a file with both names has no rival in an older version", () => {
  const head = evolve(evolve(only(v.looseObject({ a: maybe })), { version: 2, rename: { a: "b" } }), {
    version: 3,
    rename: { b: "c" },
  });
  expect(migrate(head, 'a = "1"\nc = "2"', { onAmbiguous: "error" })).toEqual({ a: "1", c: "2" });
});

test("a removed key is old in any shape that it has had", () => {
  const from = only(v.looseObject({ t: v.optional(v.looseObject({})), n: maybe }));
  const convert = { n: { schema: v.optional(v.number()), value: Number } };
  const changed = evolve(from, { version: 2, convert, in: { t: { add: { a: { schema: text, value: "" } } } } });
  const head = evolve(changed, { version: 3, remove: ["t", "n"] });
  for (const document of [{ t: {} }, { n: "1" }]) expect(loaded(tryMigrateValue(head, document))).toEqual({});
});
