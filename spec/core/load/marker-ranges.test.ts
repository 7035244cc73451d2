import { evolve, json, serialize, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { expect, test } from "vitest";
import { issues, only, refused } from "../../support/helpers.js";

const V1 = only(v.object({ a: v.number() }), { marker: { key: "app", value: "1.0.0", range: [1, "1.10"] } });
const V2 = evolve(V1, {
  version: 2,
  marker: { key: "app", value: "1.10.0", range: ["1.10", "3"] },
  rename: { a: "b" },
});

test.each([1, 1.5, 1n, "1", "1.0", "1.9.99", "1.2.0-beta.1", "1.2.0+build.5", "1.2rc1", "1.02"])(
  "%s is in the first range",
  (app) => {
    expect(tryMigrateValue(V2, { app, a: 1 })).toEqual({ ok: true, value: { b: 1 }, version: 1, migrated: true });
  },
);

test.each([2, "1.10", "1.10.0-alpha", "1.100", "2.99.99"])("%s is in the second", (app) => {
  expect(tryMigrateValue(V2, { app, b: 1 })).toMatchObject({ version: 2 });
  expect(issues(tryMigrateValue(V2, { app, a: 1 }))).toContain("b: missing key");
});

test.each([3, "3", "3.0.0-beta", "10.1"])("%s is too new", (app) => {
  const error = refused(tryMigrateValue(V2, { app, b: 1 }), "too-new");
  expect(error).toMatchObject({ found: Number.parseInt(app, 10), marker: `${app}` });
});

test.each(["0.9", "v1", "", "1..2", "1 2", true, -1, [1], {}])("%j is of no known version", (app) => {
  expect(refused(tryMigrateValue(V2, { app, b: 1 }), "unknown-version").message).toContain(
    "from 1.10 to before 3, from 1 to before 1.10",
  );
});

test("a new document gets the value", () => {
  expect(serialize(V2, { b: 1 })).toBe('app = "1.10.0"\nb = 1\n');
  expect(serialize(V2, { b: 1 }, { to: 1 })).toBe('app = "1.0.0"\na = 1\n');
});

test("where versions share a marker, their shapes decide", () => {
  const marker = { key: "format", value: 4 };
  const Plain = only(v.object({ cells: v.array(v.object({ text: v.string() })) }), { marker, format: json });
  const head = evolve(Plain, {
    version: 2,
    marker,
    in: { cells: { add: { id: { schema: v.string(), value: "new" } } } },
  });
  expect(tryMigrate(head, '{"format":4,"cells":[{"text":""}]}')).toMatchObject({
    version: 1,
    value: { cells: [{ id: "new" }] },
  });
  expect(tryMigrate(head, '{"format":4,"cells":[{"text":"","id":"x"}]}')).toMatchObject({ version: 2 });
  refused(tryMigrate(head, '{"format":5,"cells":[]}'), "too-new");
});

test.each([
  [22, "too-new"],
  [0, "unknown-version"],
])("where the marker's key was data, %s does not hide a typo", (number, code) => {
  const Old = only(v.object({ version: v.number(), name: v.string() }));
  const head = evolve(Old, { version: 2, marker: "version", rename: { version: "major" } });
  expect(refused(tryMigrate(head, `version = ${number}\nnmae = "x"`), code).message).toContain(
    'nmae: unknown key; did you mean "name"?',
  );
});
