import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { json, versioned } from "try-migrate";
import { loadFile, loadFileSync, migrateFile, migrateFileSync, saveFile, saveFileSync } from "try-migrate/file";
import * as v from "valibot";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { loaded, next, only, refused, scratchFolder } from "../support/helpers.js";

const V1 = only(v.object({ name: v.string() }));
const Names = v.object({
  names: v.pipe(
    v.string(),
    v.transform((names) => names.split(" ")),
  ),
});
const defineV2 = (during = () => {}, options = {}) =>
  next(V1, Names, (old) => during() ?? { names: old.name }, {
    marker: "v",
    downgrade: ({ names }) => ({ name: names[0] }),
    ...options,
  });
const V2 = defineV2();
const OLD = '# mine\nname = "A B"\n';
const NEW = 'v = 2\n# mine\nnames = "A B"\n';
const FRESH = 'v = 2\nnames = "A B"\n';

let folder;
let file;
const read = (name = "a.toml") => fs.readFileSync(join(folder, name), "utf8");
const listing = () => fs.readdirSync(folder).sort();
const failureOf = (promise) =>
  promise.then(
    () => ({ ok: true }),
    (error) => ({ error }),
  );

beforeEach(() => {
  folder = scratchFolder();
  file = join(folder, "a.toml");
  fs.writeFileSync(file, OLD);
});
afterEach(() => vi.restoreAllMocks());

describe.each([
  ["promises", "", { load: loadFile, save: saveFile, migrate: migrateFile }],
  ["sync", "Sync", { load: loadFileSync, save: async (...args) => saveFileSync(...args), migrate: migrateFileSync }],
])("%s", (_, suffix, { load, save, migrate }) => {
  const breakCall = (name, code) =>
    vi.spyOn(fs, name + suffix).mockImplementation(() => {
      throw Object.assign(new Error(`${code}: broken`), { code });
    });

  test("loads without writing", async () => {
    expect(await load(V2, pathToFileURL(file))).toStrictEqual({
      ok: true,
      value: { names: ["A", "B"] },
      version: 1,
      migrated: true,
    });
    expect(read()).toBe(OLD);
  });

  test("refusals name the file", async () => {
    const missing = join(folder, "missing");
    expect(refused(await load(V2, missing), "not-found").path).toBe(missing);
    refused(await migrate(V2, missing), "not-found");
    expect(refused(await load(V2, folder), "io").message).toContain("it is a folder");
    expect(refused(await load(only(Names), file), "no-match")).toMatchObject({
      message: expect.stringContaining(file),
      closest: 1,
    });
    expect(refused(await failureOf(save(V1, join(missing, "b"), { name: "" })), "io").message).toContain(
      "folder does not exist",
    );
    refused(await failureOf(save(V1, folder, { name: "" })), "io");
    refused(await failureOf(save(V1, file, { name: 1 })), "invalid-value");
    expect([listing(), read()]).toEqual([["a.toml"], OLD]);
  });

  test("refuses an oversized file before reading it", async () => {
    fs.truncateSync(file, 2 ** 33);
    const reads = vi.spyOn(fs, `read${suffix}`);
    refused(await load(V2, file), "limit");
    expect(reads).not.toHaveBeenCalled();
  });

  test("migrates to the stored form, once, with a backup", async () => {
    expect(await migrate(V2, file)).toMatchObject({ version: 1, migrated: true });
    expect([read(), read("a.toml.v1.bak")]).toEqual([NEW, OLD]);
    fs.appendFileSync(file, "# kept");
    const { ino } = fs.statSync(file);
    expect(await migrate(V2, file)).toMatchObject({ version: 2, migrated: false });
    expect([read(), fs.statSync(file).ino, listing()]).toEqual([`${NEW}# kept`, ino, ["a.toml", "a.toml.v1.bak"]]);
  });

  test("migrates a current document whose nested chain is old, even by a step that changes its argument", async () => {
    const Inner = next(
      only(v.looseObject({ n: v.number() })),
      v.object({ n: v.number() }),
      (old) => Object.assign(old, { n: old.n + 1 }),
      { marker: "v" },
    );
    fs.writeFileSync(file, "[inner]\nn = 1\n");
    expect(await migrate(only(v.object({ inner: versioned(Inner) })), file)).toMatchObject({
      value: { inner: { n: 2 } },
      migrated: true,
    });
    expect(read()).toBe("[inner]\nv = 2\nn = 2\n");
  });

  test("never overwrites a different backup, or one behind a link", async () => {
    fs.writeFileSync(`${file}.v1.bak`, "earlier");
    fs.symlinkSync("elsewhere", `${file}.v1.2.bak`);
    for (const _ of [1, 2]) {
      fs.writeFileSync(file, OLD);
      loaded(await migrate(V2, file));
    }
    expect(listing()).toEqual(["a.toml", "a.toml.v1.2.bak", "a.toml.v1.3.bak", "a.toml.v1.bak"]);
    expect([read("a.toml.v1.bak"), read("a.toml.v1.3.bak")]).toEqual(["earlier", OLD]);
  });

  test("keeps a backup where there are no hard links, and none if told", async () => {
    loaded(await migrate(V2, file, { backup: false }));
    expect(listing()).toEqual(["a.toml"]);
    fs.writeFileSync(file, OLD);
    breakCall("link", "EPERM");
    loaded(await migrate(V2, file));
    expect(read("a.toml.v1.bak")).toBe(OLD);
  });

  test("keeps mode and owner, for the backup too", async () => {
    fs.chmodSync(file, 0o640);
    if (process.getuid() === 0) fs.chownSync(file, 1234, 5678);
    const { mode, uid, gid } = fs.statSync(file);
    loaded(await migrate(V2, file));
    for (const path of [file, `${file}.v1.bak`]) expect(fs.statSync(path)).toMatchObject({ mode, uid, gid });
  });

  test.runIf(process.getuid() === 0)("gives no access to a group that had none", async () => {
    fs.chmodSync(file, 0o660);
    fs.chownSync(file, 0, 5678);
    breakCall("fchown", "EPERM");
    loaded(await migrate(V2, file));
    expect(fs.statSync(`${file}.v1.bak`).mode & 0o777).toBe(0o600);
  });

  test("writes through links, even to a file that is not there yet", async () => {
    fs.symlinkSync("a.toml", join(folder, "link"));
    fs.symlinkSync("b.toml", join(folder, "dangling"));
    loaded(await migrate(V2, join(folder, "link")));
    await save(V2, join(folder, "dangling"), { names: "A B" });
    expect([read(), read("b.toml"), fs.readlinkSync(join(folder, "link"))]).toEqual([NEW, FRESH, "a.toml"]);
  });

  test("gives conflict if the file changed meanwhile", async () => {
    const head = defineV2(() => fs.writeFileSync(file, OLD.replace("A", "Z")));
    expect(refused(await migrate(head, file), "conflict").path).toBe(file);
    expect([listing(), read()]).toEqual([["a.toml"], OLD.replace("A", "Z")]);
  });

  test.each([
    ["writeFile", "ENOSPC"],
    ["fsync", "EIO"],
    ["rename", "EBUSY"],
    ["mkdir", "EROFS"],
  ])("leaves everything as it was when %s fails", async (name, code) => {
    breakCall(name, code);
    expect(refused(await migrate(V2, file), "io")).toMatchObject({
      cause: { code },
      message: expect.stringContaining(code),
    });
    expect([listing(), read()]).toEqual([["a.toml"], OLD]);
  });

  test("gives the value when only the write-back fails", async () => {
    breakCall("writeFile", "ENOSPC");
    expect(refused(await migrate(V2, file), "io").value).toEqual({ names: ["A", "B"] });
    expect(refused(await migrate(V2, folder), "io")).not.toHaveProperty("value");
  });

  const failRenames = (code, times, meanwhile = () => {}) => {
    const spy = vi.spyOn(fs, `rename${suffix}`);
    for (let count = 0; count < times; count++) {
      spy.mockImplementationOnce(() => {
        meanwhile();
        throw Object.assign(new Error(`${code}: in use`), { code });
      });
    }
  };

  test.each(["EPERM", "EBUSY"])("tries a rename again that fails with %s, as on Windows", async (code) => {
    failRenames(code, 3);
    loaded(await migrate(V2, file, { backup: false }));
    expect([listing(), read()]).toEqual([["a.toml"], NEW]);
  });

  test("looks for an editor's change before each try", async () => {
    failRenames("EPERM", 1, () => fs.writeFileSync(file, "edited"));
    refused(await migrate(V2, file), "conflict");
    expect(read()).toBe("edited");
  });

  test.each([
    ["v = 3\nnew = true\n", {}, "v3"],
    ['v = "3-beta"\n', {}, "v3-beta"],
    ['v = "../x"\n', {}, "unknown"],
    ['release = 3\nname = "A"\n', {}, "unknown"],
    ['{ "v": 3 }', {}, "unknown"],
    ["v = 3\n#".padEnd(200), { limits: { maxBytes: 100 } }, "unknown"],
    ["[t]\nv = 3\n", { table: "t" }, "v3"],
    ["\x07\0\0\0\x03\0\0\0", { id: 7 }, "v3"],
    ["\x08\0\0\0\x01\0\0\0", { id: 7 }, "unknown"],
  ])("a save over %j, which the chain cannot read, keeps a backup", async (text, options, name) => {
    fs.writeFileSync(file, text);
    await save(V2, file, { names: "C" }, { ...options, backup: false });
    expect(listing()).toEqual(["a.toml"]);
    fs.writeFileSync(file, text);
    for (const names of ["C", "D"]) await save(V2, file, { names }, options);
    expect([listing(), read(`a.toml.${name}.bak`)]).toEqual([["a.toml", `a.toml.${name}.bak`], text]);
    expect(loaded(await load(V2, file, options))).toEqual({ names: ["D"] });
  });

  test.each([OLD, NEW, ""])("a save over %j keeps no backup and runs no step", async (text) => {
    fs.writeFileSync(file, text);
    const step = vi.fn();
    await save(defineV2(step), file, { names: "C" });
    expect([listing(), step.mock.calls]).toEqual([["a.toml"], []]);
  });

  test("locks and backs up files with the longest names, and keeps their backups apart", async () => {
    const names = ["1", "2"].map((digit) => `${"😀".repeat(62)}ab${digit}.tml`);
    for (const name of names) {
      fs.writeFileSync(join(folder, name), `${OLD}# ${name}`);
      loaded(await migrate(V2, join(folder, name)));
    }
    const backups = listing().filter((name) => /^😀+~\w+\.v1\.bak$/u.test(name));
    expect(backups.map((name) => read(name)).sort()).toEqual(names.map((name) => `${OLD}# ${name}`));
    expect(listing()).toHaveLength(5);
  });

  test("refuses links that go round, and a folder's name for a file", async () => {
    fs.symlinkSync("loop", join(folder, "loop"));
    for (const name of ["loop", "new/", "a.toml/"])
      refused(await failureOf(save(V1, `${folder}/${name}`, { name: "" })), "io");
    expect([listing(), read()]).toEqual([["a.toml", "loop"], OLD]);
  });

  test("notices a write that did not arrive", async () => {
    vi.spyOn(fs, `writeFile${suffix}`).mockImplementation((_fd, _bytes, done) => done?.());
    expect(refused(await migrate(V2, file), "io").message).toContain("read back");
    expect([listing(), read()]).toEqual([["a.toml"], OLD]);
  });

  test("table keeps the rest", async () => {
    const rest = "day = 2024-01-15\nbig = 9007199254740993\n\n[types]\ncache = true\n\n";
    fs.writeFileSync(file, `${rest}[metadata]\n${OLD}`);
    loaded(await migrate(V2, file, { table: "metadata" }));
    expect(read()).toBe(`${rest}[metadata]\n${NEW}`);
    await save(V2, file, { names: "C" }, { table: ["tool", "a.b"], to: 1 });
    expect(read()).toBe(`${rest}[metadata]\n${NEW}\n[tool."a.b"]\nname = "C"\n`);
    refused(await load(V2, file, { table: "absent" }), "not-found");
    refused(await failureOf(save(V2, file, { names: "" }, { table: ["day", "x"] })), "invalid-value");
  });

  test("table never costs the rest", async () => {
    const text = `other = 1\n[metadata]\n${OLD}`;
    fs.writeFileSync(file, text);
    refused(await migrate(defineV2(undefined, { format: json }), file, { table: "metadata" }), "invalid-value");
    fs.appendFileSync(file, "=");
    refused(await failureOf(save(V2, file, { names: "" }, { table: "metadata" })), "parse");
    expect(read()).toBe(`${text}=`);
  });

  test("id stores an envelope", async () => {
    await save(V1, file, { name: "A B" }, { id: 7 });
    expect(await migrate(V2, file, { id: 7 })).toMatchObject({ version: 1 });
    expect(read()).toBe(`\x07\0\0\0\x02\0\0\0${FRESH}`);
    refused(await load(V2, file, { id: 8 }), "wrong-id");
  });
});

test("saves to one path take turns", async () => {
  const tables = [..."abcdefgh"];
  await Promise.all(tables.map((table) => saveFile(V1, file, { name: table }, { table })));
  expect(tables.map((table) => loaded(loadFileSync(V1, file, { table })).name)).toEqual(tables);
});
