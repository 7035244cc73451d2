import {
  defineVersion,
  evolve,
  serialize,
  tryMigrate,
  tryMigrateAsync,
  tryMigrateValueAsync,
  versioned,
} from "try-migrate";
import { checkChain } from "try-migrate/check";
import { decodeAsync, encode } from "try-migrate/envelope";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { next, only, refused, same } from "../../support/helpers.js";

const t = v.pipe(
  v.number(),
  v.transform((s) => s * 1000),
);
const V1 = only(v.object({ t, secret: v.string() }));
const awaiting = (from, schema, migrateAsync, options = {}) =>
  defineVersion({ version: from.version + 1, from, schema, migrateAsync, ...options });
const Keyed = v.object({ t, key: v.string() });
const V2 = awaiting(V1, Keyed, async ({ secret, ...rest }) => ({ ...rest, key: `of ${secret}` }));
const V3 = evolve(V2, { version: 3, rename: { key: "id" } });
const OLD = 't = 1\nsecret = "x"';

test("each loader that awaits runs the steps in turn", async () => {
  const result = { ok: true, value: { t: 1000, id: "of x" }, version: 1, migrated: true };
  expect(await tryMigrateAsync(V3, OLD)).toStrictEqual(result);
  expect(await tryMigrateValueAsync(V3, { t: 1, secret: "x" })).toStrictEqual(result);
  expect(await decodeAsync(V3, encode(V1, { t: 1, secret: "x" }, { id: 1 }), { id: 1 })).toStrictEqual(result);
  refused(await tryMigrateAsync(V3, "="), "parse");
});

test("a synchronous loader names the one to use, and starts no such step", () => {
  const step = vi.fn();
  expect(refused(tryMigrate(awaiting(V1, Keyed, step), OLD), "migration-failed").message).toContain("tryMigrateAsync");
  expect(step).not.toHaveBeenCalled();
  expect(tryMigrate(V3, 't = 1\nkey = "k"').value).toEqual({ t: 1000, id: "k" });
  expect(serialize(V3, { t: 1, id: "k" }, { to: 2 })).toBe('t = 1\nkey = "k"\n');
});

test.each([() => Promise.reject(new Error("locked")), () => null.x, async () => ({})])(
  "a step fails %#",
  async (step) => {
    expect(refused(await tryMigrateAsync(awaiting(V1, Keyed, step), OLD), "migration-failed")).toMatchObject({
      from: 1,
      to: 2,
    });
  },
);

test("migrate still may not return a promise", async () => {
  refused(
    await tryMigrateAsync(
      next(V1, Keyed, async () => ({ t: 1, key: "" })),
      OLD,
    ),
    "migration-failed",
  );
});

test("onAmbiguous awaits an older reading, or refuses to guess", async () => {
  const careful = { onAmbiguous: "error" };
  const head = awaiting(V1, V1.schema, async (old) => ({ ...old, secret: "" }));
  refused(await tryMigrateAsync(head, OLD, careful), "ambiguous");
  refused(tryMigrate(head, OLD, careful), "migration-failed");
  expect(
    (
      await tryMigrateAsync(
        awaiting(V1, V1.schema, () => Promise.reject(0)),
        OLD,
        careful,
      )
    ).version,
  ).toBe(2);

  const step = vi.fn(async () => ({ t: 1, key: "" }));
  expect((await tryMigrateAsync(awaiting(next(V1, V1.schema), Keyed, step), OLD, careful)).ok).toBe(true);
  expect(step).toHaveBeenCalledTimes(1);
});

test("checkChain proves what it can, and runs no such step", () => {
  expect(checkChain(V3).ok).toBe(true);
  const step = vi.fn();
  expect(checkChain(awaiting(V1, V1.schema, step)).pairs).toMatchObject([
    { verdict: "overlap", reason: expect.stringContaining("awaits, so this check cannot run it") },
  ]);
  expect(step).not.toHaveBeenCalled();
});

test("wrong definitions", () => {
  expect(() => versioned(V3)).toThrow(new TypeError("A nested chain cannot await, but version 2 has migrateAsync."));
  expect(() => awaiting(V1, Keyed, same, { migrate: same })).toThrow("not both");
  expect(() => only(Keyed, { migrateAsync: same })).toThrow("need from");
});
