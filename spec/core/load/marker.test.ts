import { detect, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, loaded, next, only, refused, same } from "../../support/helpers.js";

const Timeout = v.object({ timeout: v.number() });
const toMilliseconds = (old) => ({ timeout: old.timeout * 1000 });
const V1 = only(Timeout);
const V2 = next(V1, Timeout, toMilliseconds, { marker: "schema" });
const V4 = next(V2, Timeout, same, { version: 4 });

describe("markers", () => {
  test.each([
    ["timeout = 3", 1, 3000],
    ["schema = 2\ntimeout = 3", 2, 3],
    ["schema = 2.0\ntimeout = 3", 2, 3],
    ['schema = "2"\ntimeout = 3', 2, 3],
    ["schema = 4\ntimeout = 3", 4, 3],
  ])("%j is version %i", (text, version, timeout) => {
    expect(tryMigrate(V4, text)).toStrictEqual({ ok: true, version, value: { timeout }, migrated: version < 4 });
  });

  test("a newer one is too-new, even for a loose old schema", () => {
    const head = next(only(v.looseObject({})), Timeout, same, { marker: "schema", version: 3 });
    for (const marker of ["42", '"42"', "42.0"]) {
      const error = refused(tryMigrate(head, `schema = ${marker}\nother = 1`), "too-new");
      expect(error.found).toBe(42);
      expect(error.message).toContain("written by version 42, this program reads up to 3");
    }
  });

  test.each([
    ["3", 3],
    ["0", 0],
    ["2.5", 2.5],
    ['"two"', "two"],
    ["true", true],
    ["[2]", [2]],
  ])("%s is unknown", (text, found) => {
    expect(refused(tryMigrate(V4, `schema = ${text}\ntimeout = 1`), "unknown-version").found).toEqual(found);
  });

  test("a known one makes its version the closest", () => {
    const result = tryMigrate(V4, "schema = 2\na = 1\nb = 2");
    expect(result.error.closest).toBe(2);
    expect(result.error.message).not.toContain("Version 4");
    expect(issues(result)).toEqual(["a: unknown key", "b: unknown key", "timeout: missing key"]);
  });

  test("a missing or misspelt one is named", () => {
    expect(issues(tryMigrate(only(Timeout, { marker: "v" }), "timeout = 1"))).toEqual([
      "v: missing version marker (1)",
    ]);
    expect(issues(tryMigrate(V4, "Schema = 4\ntimeout = 1"))).toEqual([
      'schema: missing version marker (4); is "Schema" a misspelling of it?',
    ]);
  });

  test("old data may have a field of the marker's name", () => {
    const Old = only(v.pipe(v.object({ version: v.string(), arch: v.string() }), v.readonly()));
    const head = next(Old, v.object({ ruby: v.string() }), (old) => ({ ruby: old.version }), { marker: "version" });
    expect(loaded(tryMigrate(head, 'version = "3.1.3"\narch = "x"'))).toEqual({ ruby: "3.1.3" });
    expect(issues(tryMigrate(head, 'version = "3.1.3"'))).toEqual(["arch: missing key"]);
    refused(tryMigrate(head, 'version = 9\nruby = "4"'), "too-new");
  });

  test("data may spell its own, and the key may change", () => {
    const Spelt = only(v.looseObject({}), { marker: { key: "v", value: "0.2.0" } });
    const head = next(Spelt, v.looseObject({}), same, { marker: "schema" });
    expect(tryMigrate(head, 'v = "0.2.0"')).toMatchObject({ version: 1, value: {} });
    expect(refused(tryMigrate(head, 'v = "0.3.0"'), "unknown-version").found).toBe("0.3.0");
    refused(tryMigrate(head, 'v = "0.2.0"\nschema = 3'), "too-new");
  });

  test("a migration may not return the marker's key", () => {
    const head = next(V1, v.looseObject({}), () => ({ schema: "mine" }), { marker: "schema" });
    expect(refused(tryMigrate(head, "timeout = 1"), "migration-failed").message).toContain("reserved");
  });

  test.each([
    [() => next(only(Timeout, { marker: { key: "v", value: "a" } }), Timeout), "needs its own marker"],
    [() => only(Timeout, { marker: { key: "v", value: "2.0", range: ["1", "2"] } }), "range must be"],
    [() => only(Timeout, { marker: { key: "v", value: 1, range: ["1", "x"] } }), "range must be"],
    [() => only(Timeout, { marker: { key: "v", value: 1, range: "1" } }), "range must be"],
    [() => only(Timeout, { marker: { key: "v", value: 1, ranges: [1, 2] } }), 'mean "range"'],
    [() => only(Timeout, { marker: "timeout" }), "declares the marker key"],
    [() => only(v.array(Timeout), { marker: "v" }), "must describe an object"],
    [() => only(Timeout, { marker: "" }), "marker must be"],
    [() => only(Timeout, { marker: { key: "v", value: null } }), "marker must be"],
    [() => only(Timeout, { marker: { key: [] } }), "marker must be"],
    [() => only(Timeout, { marker: { key: ["timeout", "v"] } }), "must describe an object"],
    [
      () => only(v.object({ in: Timeout }), { marker: { key: ["in", "timeout"] } }),
      "declares the marker key in.timeout",
    ],
  ])("wrong definition %#", (define, advice) => {
    expect(define).toThrow(advice);
  });
});

describe('onAmbiguous: "error"', () => {
  const careful = { onAmbiguous: "error" };

  test("refuses two readings that differ", () => {
    const head = next(
      next(V1, v.object({ ms: v.number() }), (old) => ({ ms: old.timeout * 1000 })),
      Timeout,
      (old) => ({ timeout: old.ms }),
    );
    expect(loaded(tryMigrate(head, "timeout = 3"))).toEqual({ timeout: 3 });
    const error = refused(tryMigrate(head, "timeout = 3", careful), "ambiguous");
    expect(error.versions).toEqual([1, 3]);
    expect(error.message).toContain("timeout: 3000 as version 1, 3 as version 3");
    refused(detect(head, "timeout = 3", careful), "ambiguous");
    expect(tryMigrate(head, "timeout = 0", careful).version).toBe(3);
  });

  test("takes the newest when the older reading gives no value", () => {
    expect(
      tryMigrate(
        next(V1, Timeout, () => ({})),
        "timeout = 3",
        careful,
      ).version,
    ).toBe(2);
  });

  test.each([true, false])("keeps the readings apart (strict: %s)", (strict) => {
    const Open = v.object({ list: v.any(), when: v.date() });
    const change = (old) => {
      old.list.push(0);
      old.when.setTime(1);
      return old;
    };
    const head = next(only(Open, { strict }), Open, change, { strict });
    const error = refused(tryMigrateValue(head, { list: [], when: new Date(0) }, careful), "ambiguous");
    expect(error.issues.map(({ path }) => path)).toEqual([["list", 0], ["when"]]);
  });
});
