import fs from "node:fs";
import { join } from "node:path";
import { evolve, MigrateError } from "try-migrate";
import { loadFileSync, saveFileSync, updateFile, updateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { parse, stringify } from "yaml";
import { loaded, only, refused, scratchFolder } from "../support/helpers.js";

const Seconds = v.pipe(
  v.number(),
  v.transform((seconds) => seconds * 1000),
);
const V1 = only(v.object({ count: v.number(), timeout: v.optional(Seconds) }));
const V2 = evolve(V1, { version: 2, marker: "v", rename: { count: "n" } });
const increment = (stored) => {
  stored.n++;
};

let folder;
let file;
const read = (name = "a.toml") => fs.readFileSync(join(folder, name), "utf8");
const listing = () => fs.readdirSync(folder).sort();

beforeEach(() => {
  folder = scratchFolder();
  file = join(folder, "a.toml");
  fs.writeFileSync(file, "v = 2\nn = 1\n");
});

describe.each([
  ["promises", updateFile],
  ["sync", async (...args) => updateFileSync(...args)],
])("%s", (_, update) => {
  test("changes the stored form, in place or by returning it, and gives the value", async () => {
    fs.appendFileSync(file, "timeout = 30 # seconds\n");
    loaded(await update(V2, file, increment));
    expect(await update(V2, file, (stored) => ({ ...stored, n: stored.n * 10 }))).toStrictEqual({
      ok: true,
      value: { n: 20, timeout: 30_000 },
      version: 2,
      migrated: false,
    });
    expect([read(), listing()]).toEqual(["v = 2\nn = 20\ntimeout = 30 # seconds\n", ["a.toml"]]);
  });

  test("migrates first, with a backup unless told", async () => {
    fs.writeFileSync(file, "count = 1\n");
    expect(await update(V2, file, increment, { backup: false })).toMatchObject({ version: 1, migrated: true });
    expect([read(), listing()]).toEqual(["v = 2\nn = 2\n", ["a.toml"]]);
    fs.writeFileSync(file, "count = 1\n");
    loaded(await update(V2, file, () => {}));
    expect([read(), read("a.toml.v1.bak")]).toEqual(["v = 2\nn = 1\n", "count = 1\n"]);
  });

  test("sees a date that is changed in place", async () => {
    fs.writeFileSync(file, "at = 2024-01-15T00:00:00Z\n");
    loaded(await update(only(v.object({ at: v.date() })), file, ({ at }) => void at.setUTCFullYear(2025)));
    expect(read()).toMatch(/^at = 2025-01-15T/);
  });

  test("writes nothing if nothing changes, in any format", async () => {
    const Yaml = only(v.object({ n: v.number() }), { format: { name: "yaml", parse, stringify } });
    for (const [head, text] of [
      [V2, "v=2\nn=0x1 # mine"],
      [Yaml, "n:   1 # mine"],
    ]) {
      fs.writeFileSync(file, text);
      const { ino } = fs.statSync(file);
      expect(loaded(await update(head, file, (stored) => ({ ...stored })))).toEqual({ n: 1 });
      expect([read(), fs.statSync(file).ino]).toEqual([text, ino]);
    }
  });

  test("starts an absent file or table from initial, which it leaves unchanged", async () => {
    const [other, initial] = [join(folder, "b.toml"), { n: 5 }];
    refused(await update(V2, other, increment), "not-found");
    refused(await update(V2, join(folder, "no/b.toml"), increment), "not-found");
    refused(await update(V2, file, increment, { table: "t" }), "not-found");
    refused(await update(V2, other, increment, { initial: { n: "5" } }), "invalid-value");
    expect(listing()).toEqual(["a.toml"]);
    expect(await update(V2, other, () => {}, { initial })).toMatchObject({ version: 2, migrated: false });
    loaded(await update(V2, file, increment, { initial, table: "t" }));
    loaded(await update(V2, file, increment, { initial, table: "t" }));
    expect([read("b.toml"), read(), initial]).toEqual([
      "v = 2\nn = 5\n",
      "v = 2\nn = 1\n\n[t]\nv = 2\nn = 7\n",
      { n: 5 },
    ]);
  });

  test("works on an envelope", async () => {
    const [path, options] = [join(folder, "b.bin"), { id: 7, initial: { n: 0 } }];
    for (const _ of [1, 2]) loaded(await update(V2, path, increment, options));
    expect(loaded(loadFileSync(V2, path, { id: 7 }))).toEqual({ n: 2 });
  });

  test.each([
    ["v = 3\n", "too-new"],
    ["v = ", "parse"],
    ["other = 1", "no-match"],
  ])("leaves %j alone, initial or not", async (text, code) => {
    fs.writeFileSync(file, text);
    const change = vi.fn();
    expect(refused(await update(V2, file, change, { initial: { n: 0 } }), code).message).toContain(file);
    expect([read(), listing(), change.mock.calls]).toEqual([text, ["a.toml"], []]);
  });

  test("refuses a change that does not fit", async () => {
    refused(await update(V2, file, () => ({ n: "2" })), "invalid-value");
    expect([read(), listing()]).toEqual(["v = 2\nn = 1\n", ["a.toml"]]);
  });

  test.each([
    new Error("mine"),
    new MigrateError("another file's", { code: "not-found", path: "b" }),
    new RangeError("Maximum call stack size exceeded"),
    undefined,
  ])("passes on what change throws: %s", async (error) => {
    fs.writeFileSync(file, "count = 1\n");
    const change = () => {
      throw error;
    };
    await expect(update(V2, file, change, { initial: { n: 0 } })).rejects.toBe(error);
    expect([read(), listing()]).toEqual(["count = 1\n", ["a.toml"]]);
  });

  test("gives conflict if an editor saved meanwhile", async () => {
    const change = (stored) => {
      fs.writeFileSync(file, "v = 2\nn = 9\n");
      stored.n++;
    };
    refused(await update(V2, file, change), "conflict");
    expect([read(), listing()]).toEqual(["v = 2\nn = 9\n", ["a.toml"]]);
  });

  test("a wrong call is a TypeError", async () => {
    await expect(update(V2, file, { n: 2 })).rejects.toThrow(/change must be a function/);
    await expect(update(V2, file, increment, { lockTimeout: "1s" })).rejects.toThrow(/lockTimeout/);
    await expect(update(V2, file, increment, { intial: {} })).rejects.toThrow(/intial/);
  });
});

test("only updateFile awaits change", async () => {
  const change = async ({ n }) => ({ n: (await n) + 1 });
  expect(() => updateFileSync(V2, file, change)).toThrow(TypeError);
  await Promise.all(Array.from({ length: 20 }, () => updateFile(V2, file, change)));
  expect([read(), listing()]).toEqual(["v = 2\nn = 21\n", ["a.toml"]]);
});

test("saveFile keeps a renamed key's comments in a table of another version, whatever its new value", () => {
  fs.writeFileSync(file, "[t]\n# about\ncount = 1 # so\n");
  saveFileSync(V2, file, { n: 2 }, { table: "t" });
  expect(read()).toBe("[t]\nv = 2\n# about\nn = 2 # so\n");
  saveFileSync(V2, file, { n: 3 }, { table: "t", to: 1 });
  expect(read()).toBe("[t]\n# about\ncount = 3 # so\n");
});
