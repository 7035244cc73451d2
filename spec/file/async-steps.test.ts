import fs from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { defineVersion } from "try-migrate";
import * as files from "try-migrate/file";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { loaded, only, refused, scratchFolder, thrown } from "../support/helpers.js";

const V1 = only(v.object({ token: v.string() }));
const defineV2 = (moveToKeychain = () => setTimeout(5)) =>
  defineVersion({
    version: 2,
    from: V1,
    schema: v.object({ account: v.string() }),
    migrateAsync: async ({ token }) => {
      await moveToKeychain(token);
      return { account: "main" };
    },
  });

function oldFile(options = {}) {
  const path = join(scratchFolder(), "a.toml");
  files.saveFileSync(V1, path, { token: "secret" }, options);
  return path;
}

test.each([{}, { table: "t" }, { id: 7 }])("the promise-based functions await a step, with %j", async (options) => {
  const V2 = defineV2();
  expect(loaded(await files.loadFile(V2, oldFile(options), options))).toEqual({ account: "main" });
  const [migrated, updated] = [oldFile(options), oldFile(options)];
  loaded(await files.migrateFile(V2, migrated, options));
  loaded(await files.updateFile(V2, updated, ({ account }) => ({ account: `${account}2` }), options));
  expect([migrated, updated].map((path) => loaded(files.loadFileSync(V2, path, options)).account)).toEqual([
    "main",
    "main2",
  ]);
});

test("the blocking ones refuse, and write nothing", () => {
  const [V2, path] = [defineV2(), oldFile()];
  for (const result of [
    files.loadFileSync(V2, path),
    files.migrateFileSync(V2, path),
    files.updateFileSync(V2, path, () => {}),
  ])
    expect(refused(result, "migration-failed").message).toContain("without Sync");
  expect(fs.readFileSync(path, "utf8")).toBe('token = "secret"\n');
});

test("a step runs once, however many ask, and no blocking write makes it start again", async () => {
  const path = oldFile();
  fs.symlinkSync(path, `${path}.link`);
  const step = vi.fn(async () => {
    await setTimeout(20);
    thrown(() => files.saveFileSync(V1, path, { token: "other" }), "conflict");
  });
  const V2 = defineV2(step);
  const results = await Promise.all([path, `${path}.link`, path].map((name) => files.migrateFile(V2, name)));
  expect(results.map(loaded)).toEqual(Array(3).fill({ account: "main" }));
  expect(step.mock.calls).toEqual([["secret"]]);
});
