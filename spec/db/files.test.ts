import fs from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { people2 } from "../../fixtures/people.ts";
import { thrown } from "../support/helpers.js";
import { filled, ids, itemsOf, newPath, open, person, upTo } from "./support.js";

test("close lets go of the file at once, and leaves nothing beside it", () => {
  const path = filled(people2, [person(1)]);
  expect(fs.readdirSync(dirname(path))).toEqual(["app.db"]);
  fs.copyFileSync(
    filled(
      people2,
      upTo(500).map((id) => person(id)),
    ),
    path,
  );
  expect(itemsOf(path, people2).count()).toBe(500);
});

test("a path is a path, whatever it holds, and an empty file is a new database", () => {
  const path = join(dirname(newPath()), "file:a'b?mode=ro#%41 é.db");
  fs.writeFileSync(path, "");
  itemsOf(pathToFileURL(path), people2).insert(person(1));
  expect(itemsOf(path, people2).count()).toBe(1);
});

test("a snapshot holds what is committed, replaces an older one, and is as private as its source", () => {
  const [path, copy] = [filled(people2, [person(1)]), newPath()];
  fs.chmodSync(path, 0o600);
  const [db, writer] = [open(path, { items: people2 }), open(path, { items: people2 })];
  db.snapshot(copy);
  db.collections.items.insert(person(2));
  writer.transaction(() => {
    writer.collections.items.insert(person(3));
    db.snapshot(copy);
  });
  expect([fs.readdirSync(dirname(copy)), fs.statSync(copy).mode & 0o777]).toEqual([["app.db"], 0o600]);
  const restored = open(copy, { items: people2 });
  expect([ids(restored.collections.items.index("email").scan()), restored.checkIntegrity().ok]).toEqual([[1, 2], true]);
});

test("a database in memory has snapshots too", () => {
  const [db, copy] = [open(":memory:", { items: people2 }), newPath()];
  db.collections.items.insert(person(1));
  db.compact();
  db.snapshot(copy);
  expect(itemsOf(copy, people2).get(1)).toEqual(person(1));
});

test("a snapshot replaces no part of an open database, and no folder", () => {
  const path = newPath();
  const folder = dirname(path);
  const db = open(path, { items: people2 });
  fs.symlinkSync(path, join(folder, "link"));
  for (const target of [path, `${path}-wal`, join(folder, "link")]) thrown(() => db.snapshot(target), "conflict");
  for (const target of [folder, join(folder, "absent/copy.db")])
    expect(thrown(() => db.snapshot(target), "io").path).toBe(target);
  expect(fs.readdirSync(folder)).toEqual(["app.db", "app.db-shm", "app.db-wal", "link"]);
});

test("compact gives space back", () => {
  const path = filled(
    people2,
    upTo(200).map((id) => person(id, { city: "x".repeat(1000) })),
  );
  const before = fs.statSync(path).size;
  const db = open(path, { items: people2 });
  db.transaction(() => upTo(190).map(db.collections.items.remove));
  db.compact();
  expect(fs.statSync(path).size + fs.statSync(`${path}-wal`).size).toBeLessThan(before / 5);
  expect([db.collections.items.count(), db.checkIntegrity().ok]).toEqual([10, true]);
});
