import { defineVersion, detect, MigrateError, migrate, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, loaded, next, only, refused, same, thrown } from "../../support/helpers.js";

const V1 = only(v.object({ name: v.string() }));
const Full = v.object({ full_name: v.string() });
const V2 = next(V1, Full, (old) => ({ full_name: old.name }));
const V7 = next(V2, v.object({ names: v.array(v.string()) }), (old) => ({ names: old.full_name.split(" ") }), {
  version: 7,
});

test("a document of any version loads as the newest", () => {
  const value = { names: ["Ada", "L"] };
  expect(tryMigrate(V7, 'name = "Ada L"')).toStrictEqual({ ok: true, value, version: 1, migrated: true });
  expect(tryMigrate(V7, 'full_name = "Ada L"')).toStrictEqual({ ok: true, value, version: 2, migrated: true });
  expect(tryMigrateValue(V7, value)).toStrictEqual({ ok: true, value, version: 7, migrated: false });
  expect(migrate(V2, 'name = "Ada"')).toEqual({ full_name: "Ada" });
  expect(thrown(() => migrate(V2, ""), "no-match")).toBeInstanceOf(Error);
});

test("detect gives the version and leaves the value unmigrated", () => {
  expect(detect(V7, 'name = "Ada"')).toStrictEqual({ ok: true, version: 1, value: { name: "Ada" } });
  refused(detect(V7, "x = 1"), "no-match");
});

test("tryMigrateValue never changes its value", () => {
  class Path extends Array {}
  const make = () => ({
    list: [1],
    path: Path.of(1),
    when: new Date(0),
    map: new Map([[1, {}]]),
    bytes: new Uint8Array(1),
  });
  const head = next(only(v.any()), v.object({ done: v.boolean() }), (old) => {
    old.list.push(2);
    old.path.push(2);
    old.when.setTime(1);
    old.map.get(1).x = 1;
    old.bytes[0] = 1;
    return { done: true };
  });
  const value = make();
  expect(loaded(tryMigrateValue(head, value))).toEqual({ done: true });
  expect(value).toEqual(make());
});

describe("a migration fails", () => {
  const failWith = (step) => refused(tryMigrate(next(V1, Full, step), 'name = "a"'), "migration-failed");
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();

  test.each(
    [
      ["an error", new Error("x")],
      ["a string", "x"],
      ["undefined", undefined],
      ["a symbol", Symbol("x")],
      ["a bare object", Object.create(null)],
      ["another MigrateError", new MigrateError("x", { code: "limit" })],
      ["a revoked proxy", proxy],
    ].map(([name, cause]) => [name, () => cause]),
  )("by throwing %s", (_, cause) => {
    const error = tryMigrate(
      next(V1, Full, () => {
        throw cause();
      }),
      'name = "a"',
    ).error;
    expect([error.code, error.from, error.to, error.cause === cause()]).toEqual(["migration-failed", 1, 2, true]);
  });

  test("by returning a promise, which may reject later", async () => {
    const late = () => new Promise((_, reject) => setTimeout(reject, 1));
    expect(failWith(late).message).toContain("promise");
    expect(failWith(() => ({ full_name: late() })).message).toContain("Promise");
    await new Promise((resolve) => setTimeout(resolve, 20));
  });

  test("by keeping a key that the next version lacks", () => {
    expect(failWith((old) => ({ ...old, full_name: old.name })).message).toBe(
      "The migration from version 1 to 2 failed: its result does not fit version 2:\n  name: unknown key",
    );
  });

  test("without falling back to an older version", () => {
    const Zero = defineVersion({ version: 0, schema: v.looseObject({}) });
    const One = next(Zero, V1.schema, () => ({ name: "fine" }));
    const head = next(One, Full, ({ name }) => (name === "fine" ? { full_name: name } : undefined));
    refused(tryMigrate(head, 'name = "a"'), "migration-failed");
  });
});

describe("a refusal", () => {
  test("lists every attempt, and shows the closest first", () => {
    const error = refused(tryMigrate(V7, "full_name = 1"), "no-match");
    expect(error.closest).toBe(2);
    expect(error.attempts.map(({ version }) => version)).toEqual([7, 2, 1]);
    expect(error.attempts[1].issues).toStrictEqual([
      { path: ["full_name"], message: "Invalid type: Expected string but received 1" },
    ]);
    expect(error.message).toMatch(/^The document fits no version. Closest is version 2:\n {2}full_name: Invalid type/);
  });

  test.each(["Full_Name", "fullName", "full-name", "ful_name", "full_nmae"])("names the key meant by %s", (key) => {
    expect(issues(tryMigrate(V7, `${key} = "a"`))).toContain(`${key}: unknown key; did you mean "full_name"?`);
  });

  test("names a misspelling that an open table let through", () => {
    const head = only(v.looseObject({ name: v.string() }));
    expect(issues(tryMigrate(head, 'Name = "a"'))).toEqual(['name: missing key; is "Name" a misspelling of it?']);
  });

  test("is bounded, and holds nothing for a terminal to act on", () => {
    const nasty = `\u001b[2J\n\u202e$&${"x".repeat(100_000)}`;
    let head = only(v.object({ n: v.number() }));
    for (let count = 0; count < 50; count++) head = next(head, head.schema);
    const keys = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [index + nasty, 1]));
    for (const value of [{ n: nasty }, keys]) {
      const { message } = refused(tryMigrateValue(head, value), "no-match");
      expect(message.length).toBeLessThan(3000);
      expect(message).toContain("\\u001b[2J\\n\\u202e$&");
      expect(message).not.toContain("x".repeat(61));
    }
  });
});

describe("a wrong definition throws at once", () => {
  const schema = v.object({});
  test.each([
    [{ version: -1, schema }, "whole number"],
    [{ version: 1.5, schema }, "whole number"],
    [{ version: 2 ** 32, schema }, "whole number"],
    [{ version: "1", schema }, "whole number"],
    [{ version: 1, schema: {} }, "valibot schema"],
    [{ version: 1, schema: v.object({ a: v.string }) }, "not valibot's"],
    [{ version: 1, schema: v.objectAsync({}) }, "async"],
    [{ version: 1, schema: v.object({ a: v.pipe(v.string(), v.checkAsync(same)) }), strict: false }, "async"],
    [{ version: 1, schema, from: V1, migrate: same }, "greater than"],
    [{ version: 2, schema, from: V1 }, "add migrate"],
    [{ version: 2, schema, from: undefined, migrate: same }, "need from"],
    [{ version: 2, schema, from: schema, migrate: same }, "from must be"],
    [{ version: 1, schema, format: "json" }, "format must be"],
    [{ version: 1, schema, Marker: "v" }, 'Did you mean "marker"'],
  ])("%#", (definition, advice) => {
    expect(() => defineVersion(definition)).toThrow(TypeError);
    expect(() => defineVersion(definition)).toThrow(advice);
  });

  test("and so does a wrong call", () => {
    expect(() => tryMigrate(schema, "")).toThrow("newest version");
    expect(() => tryMigrate(V1, "", { onAmbiguous: "oldest" })).toThrow("onAmbiguous");
    expect(() => tryMigrate(V1, "", { limits: { maxDepth: Number.NaN } })).toThrow("limits");
  });

  test("an async schema behind lazy never passes", () => {
    expect(issues(tryMigrate(only(v.lazy(() => v.objectAsync({}))), ""))[0]).toContain("async");
  });

  test("a version is immutable", () => {
    expect(Object.isFrozen(V2)).toBe(true);
  });
});
