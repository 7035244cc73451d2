import fs from "node:fs";
import { dirname, join } from "node:path";
import { MigrateError } from "try-migrate";
import { openDatabase } from "try-migrate/db";
import { describe, expect, test } from "vitest";
import { people2, people3 } from "../../fixtures/people.ts";
import { thrown } from "../support/helpers.js";
import { filled, ids, itemsOf, newPath, open, person, sql, upTo } from "./support.js";

const PAGE_BYTES = 8192;

const three = () => filled(people2, [person(1), person(2), person(3)]);

describe.each([
  ["body = '{'", "parse"],
  ["body = ''", "parse"],
  ["body = replace(body, 'NO', CAST(x'ff' AS TEXT))", "parse"],
  ["body = body || char(0) || 'rest'", "parse"],
  [`body = '{"id":2}'`, "no-match"],
  ["version = 0", "unknown-version"],
  ["version = 9", "too-new"],
])("a record with %s", (damage, code) => {
  const damaged = () => {
    const path = three();
    sql(path, `UPDATE items SET ${damage} WHERE id = 2`);
    return path;
  };

  test("is reported with its key, and hides no other", () => {
    const path = damaged();
    const db = open(path, { items: people2 });
    const { items } = db.collections;
    for (const read of [
      () => items.get(2),
      () => items.index("email").get("P2@example.com"),
      () => items.update(2, (old) => old),
      () => [...items.scan()],
      () => [...items.index("lower").scan()],
      () => itemsOf(path, people3),
    ])
      expect(thrown(read, code)).toMatchObject({
        collection: "items",
        key: 2,
        message: expect.stringContaining('record 2 of "items"'),
      });
    expect([items.get(1), items.get(3), ids(items.scan({ gt: 2 }))]).toEqual([person(1), person(3), [3]]);
    expect(db.checkIntegrity()).toMatchObject({ ok: false, problems: [{ collection: "items", key: 2 }] });
  });

  test.each(["remove", "upsert"])("yields to %s", (method) => {
    const db = open(damaged(), { items: people2 });
    db.collections.items[method](method === "remove" ? 2 : person(2));
    expect(db.checkIntegrity()).toEqual({ ok: true, problems: [] });
  });
});

test("get gives no record that has another key", () => {
  const path = three();
  sql(path, "UPDATE items SET body = (SELECT body FROM items WHERE id = 3) WHERE id = 2");
  const items = itemsOf(path, people2);
  for (const get of [() => items.get(2), () => items.index("email").get("P2@example.com")])
    expect(thrown(get, "corrupt")).toMatchObject({ collection: "items", key: 2 });
});

test("bad UTF-8 in SQLite's own description of the tables does not end the process", () => {
  const path = three();
  const whole = fs.readFileSync(path);
  for (const word of ["stamp INTEGER", "version INTEGER", "key BLOB", "layout TEXT"]) {
    const at = whole.indexOf(word) + word.length - 1;
    fs.writeFileSync(path, Buffer.from(whole).fill(0xd0, at, at + 1));
    let db;
    try {
      db = openDatabase(path, { items: people2 });
      expect(ids(db.collections.items.scan())).toEqual([1, 2, 3]);
    } catch (error) {
      expect(error).toBeInstanceOf(MigrateError);
    }
    db?.close();
  }
});

describe("checkIntegrity", () => {
  test.each([
    [`UPDATE items SET "by:email" = NULL WHERE id = 2`, { key: 2, index: "email" }],
    [`UPDATE items SET "by:place" = x'30' WHERE id = 2`, { key: 2, index: "place" }],
    [`UPDATE items SET key = x'07' WHERE id = 2`, { key: new Uint8Array([7]) }],
    ['DROP INDEX "items:by:email"', { message: expect.stringContaining("missing") }],
  ])("finds %s", (damage, problem) => {
    const path = three();
    const db = open(path, { items: people2 });
    sql(path, damage);
    expect(db.checkIntegrity()).toMatchObject({ ok: false, problems: [{ collection: "items", ...problem }] });
  });

  test("finds an index that SQLite holds wrong", () => {
    const path = three();
    const bytes = fs.readFileSync(path);
    const [[page]] = sql(path, "SELECT rootpage FROM file.sqlite_schema WHERE name = 'items:by:email'");
    bytes.write("Q", bytes.indexOf("P2@", (page - 1) * PAGE_BYTES));
    fs.writeFileSync(path, bytes);
    expect(open(path, { items: people2 }).checkIntegrity().problems[0].message).toContain("items:by:email");
  });

  test("opening makes a missing index again", () => {
    const path = three();
    sql(path, 'DROP INDEX "items:by:email"');
    expect(itemsOf(path, people2).index("email").count()).toBe(3);
  });
});

describe("a damaged or foreign file is corrupt, and is not changed", () => {
  const ours = (damage) => (path) =>
    damage(
      filled(
        people2,
        upTo(300).map((id) => person(id)),
        path,
      ),
    );
  test.each([
    ["text", (path) => fs.writeFileSync(path, "name = 1\n".repeat(100))],
    ["one byte", (path) => fs.writeFileSync(path, "\n")],
    ["another program's tables", (path) => sql(path, "CREATE TABLE file.items (a)")],
    ["another program's id", (path) => sql(path, "PRAGMA file.application_id = 7")],
    [
      "another program's log",
      (path) => {
        const source = newPath();
        const db = open(source, {});
        sql(source, "PRAGMA file.application_id = 7");
        for (const suffix of ["", "-wal"]) fs.copyFileSync(source + suffix, path + suffix);
        db.close();
      },
    ],
    ["cut short", ours((path) => fs.truncateSync(path, 20_000))],
    ["a zeroed header", ours((path) => fs.writeFileSync(path, fs.readFileSync(path).fill(0, 0, 100)))],
    ["no table", ours((path) => sql(path, "DROP TABLE items"))],
    ["no catalog", ours((path) => sql(path, 'DROP TABLE "$collections"'))],
    ["a damaged catalog", ours((path) => sql(path, `UPDATE "$collections" SET layout = '{}'`))],
  ])("%s", (_, make) => {
    const path = newPath();
    make(path);
    const before = fs.readFileSync(path);
    expect(thrown(() => openDatabase(path, { items: people2 }), "corrupt").path).toBe(path);
    expect(fs.readFileSync(path).equals(before)).toBe(true);
  });

  test("whichever page is spoilt, reads are right or refused, and the check finds it", () => {
    const all = upTo(150).map((id) => person(id, { city: "Oslo" }));
    const path = filled(people2, all);
    const whole = fs.readFileSync(path);
    for (let at = 0; at < whole.length; at += PAGE_BYTES) {
      const bytes = Buffer.from(whole).fill(0xfe, at, at + PAGE_BYTES);
      fs.writeFileSync(path, bytes);
      let db;
      try {
        db = openDatabase(path, { items: people2 });
        expect(db.checkIntegrity().ok).toBe(false);
        expect([...db.collections.items.index("place").scan()]).toEqual(all);
      } catch (error) {
        if (!(error instanceof MigrateError)) throw error;
        expect(error.code).toBe("corrupt");
      }
      db?.close();
      expect(fs.readFileSync(path).equals(bytes)).toBe(true);
    }
  });
});

test("a path that cannot be opened is io", () => {
  const folder = dirname(newPath());
  for (const path of [folder, join(folder, "absent/app.db")])
    expect(thrown(() => open(path, {}), "io").path).toBe(path);
});
