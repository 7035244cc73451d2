import fs from "node:fs";
import { join } from "node:path";
import { evolve, json, jsonc } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import { encode } from "try-migrate/envelope";
import * as file from "try-migrate/file";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { loaded, next, only, refused, scratchFolder } from "../support/helpers.js";

function fileWith(content) {
  const path = join(scratchFolder(), "a.toml");
  fs.writeFileSync(path, content);
  return path;
}
const read = (path) => fs.readFileSync(path, "utf8");

// Two versions of one shape: minutes, then seconds, which load as milliseconds.
const Minutes = only(v.object({ t: v.number() }));
const Seconds = next(
  Minutes,
  v.object({
    t: v.pipe(
      v.number(),
      v.transform((t) => t * 1000),
    ),
  }),
  ({ t }) => ({ t: t * 60 }),
);

describe.each([
  ["loadFile", file.loadFile],
  ["loadFileSync", file.loadFileSync],
  ["migrateFile", file.migrateFile],
  ["migrateFileSync", file.migrateFileSync],
  ["updateFile", (head, path, options) => file.updateFile(head, path, () => {}, options)],
  ["updateFileSync", (head, path, options) => file.updateFileSync(head, path, () => {}, options)],
])("%s", (_, load) => {
  test("gives the stored form, and takes a stated version", async () => {
    const valueWith = async (options) => loaded(await load(Seconds, fileWith("t = 2\n"), options)).t;
    expect([
      await valueWith({}),
      await valueWith({ as: "stored" }),
      await valueWith({ version: 1 }),
      await valueWith({ version: 1, as: "stored" }),
    ]).toEqual([2000, 2, 120_000, 120]);
    refused(await load(Seconds, fileWith("t = 2\n"), { version: 3 }), "too-new");
  });

  test("refuses a version that the header contradicts", async () => {
    const path = fileWith(encode(Minutes, { t: 2 }, { id: 7 }));
    const { message } = refused(await load(Seconds, path, { id: 7, version: 2 }), "invalid-header");
    expect(message).toContain("The header says version 1, but the version option says 2.");
    expect(loaded(await load(Seconds, path, { id: 7, version: 1 })).t).toBe(120_000);
  });

  test.each([{ tabel: "a" }, { verison: 1 }, { ID: 7 }, { as: "store" }])("throws for %j before it reads", (options) =>
    expect((async () => load(Seconds, join(scratchFolder(), "absent"), options))()).rejects.toThrow(TypeError),
  );
});

test("an envelope can be edited to hold an old key of an open table, since its header tells the version", () => {
  const head = evolve(only(v.looseObject({ a: v.optional(v.number()) })), { version: 2, rename: { a: "b" } });
  const path = fileWith(encode(head, { c: 1 }, { id: 7 }));
  loaded(file.updateFileSync(head, path, () => ({ a: 1 }), { id: 7 }));
  expect(loaded(file.loadFileSync(head, path, { id: 7 }))).toEqual({ a: 1 });
});

test("rewrite takes a stated version", () => {
  expect([undefined, 1].map((version) => rewrite(Seconds, "t = 2 # mine", { version }))).toEqual([
    "t = 2 # mine",
    "t = 120 # mine",
  ]);
});

test("of instances that state the same version at once, only one migrates", async () => {
  const path = fileWith("t = 2\n");
  const link = `${path}.link`;
  fs.symlinkSync(path, link);
  const results = await Promise.all([path, link].map((name) => file.migrateFile(Seconds, name, { version: 1 })));
  expect([results.map(({ error }) => error?.code).sort(), read(path)]).toEqual([["conflict", undefined], "t = 120\n"]);
});

test("the value of a failed write is in the form that was asked for", () => {
  const path = fileWith("t = 2\n");
  vi.spyOn(fs, "renameSync").mockImplementation(() => {
    throw Object.assign(new Error("EIO: broken"), { code: "EIO" });
  });
  expect(refused(file.migrateFileSync(Seconds, path, { version: 1, as: "stored" }), "io").value).toEqual({ t: 120 });
});

test("a write refuses a misspelt option and changes nothing, but lets other properties pass", async () => {
  const path = fileWith("t = 2\n");
  for (const options of [{ tabel: "a" }, { backups: false }, { whenmounted: "overwrite" }, { whenMounted: true }]) {
    expect(() => file.saveFileSync(Seconds, path, { t: 1 }, options)).toThrow(TypeError);
    await expect(file.saveFile(Seconds, path, { t: 1 }, options)).rejects.toThrow(TypeError);
    expect(() => file.migrateFileSync(Seconds, path, options)).toThrow(TypeError);
  }
  expect(read(path)).toBe("t = 2\n");
  file.saveFileSync(Seconds, path, { t: 1 }, { verbose: true });
  expect(loaded(file.migrateFileSync(Seconds, path, { verbose: true })).t).toBe(1000);
});

describe("initial", () => {
  const update = (format, path, options) =>
    file.updateFileSync(only(v.object({ n: v.number() }), { format }), path, ({ n }) => ({ n: n + 1 }), options);

  test.each([
    [undefined, "", /^n = 2\n$/],
    [undefined, "\ufeff# mine\r\n", /^\ufeff# mine\r\n(\r\n)?n = 2\r\n$/],
    [jsonc, "// mine { \n/* too */", /^\/\/ mine { \n\/\* too \*\/\n{\s+"n": 2\s+}\n?$/],
    [json, "", /^{\s+"n": 2\s+}\n$/],
    [json, " \r\n", /^{\s+"n": 2\s+}\n$/],
  ])("stands in for a blank file that does not load, whose comments stay: %#", (format, text, expected) => {
    const path = fileWith(text);
    expect([update(format, path).ok, read(path)]).toEqual([false, text]);
    expect(loaded(update(format, path, { initial: { n: 1 } }))).toEqual({ n: 2 });
    expect(read(path)).toMatch(expected);
  });

  test.each([
    [undefined, "# mine\n"],
    [jsonc, "// mine\n"],
    [json, "\n"],
  ])("and for a table of it: %#", (format, text) => {
    const path = fileWith(text);
    loaded(update(format, path, { initial: { n: 1 }, table: "app" }));
    expect([loaded(update(format, path, { table: "app" })), read(path).includes(text)]).toEqual([{ n: 3 }, true]);
  });

  test.each([
    [undefined, "[empty]\n"],
    [undefined, "\0\0\0"],
    [undefined, Buffer.from("# caf\xe9", "latin1")],
    [jsonc, "{}"],
    [jsonc, '/* never closed { "n": 5 }'],
    [json, "// a comment, which could not be kept"],
  ])("but for no other file: %#", (format, content) => {
    const path = fileWith(content);
    expect([update(format, path, { initial: { n: 1 } }).ok, fs.readFileSync(path)]).toEqual([
      false,
      Buffer.from(content),
    ]);
  });

  test.each([undefined, jsonc])("nor for a blank one that loads, which stays as it is: %#", (format) => {
    const path = fileWith("");
    const head = only(v.object({ n: v.optional(v.number()) }), { format });
    expect([loaded(file.updateFileSync(head, path, () => {}, { initial: { n: 1 } })), read(path)]).toEqual([{}, ""]);
  });
});
