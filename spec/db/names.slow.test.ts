import { collection } from "try-migrate/db";
import { expect, test } from "vitest";
import { Person2 } from "../../fixtures/people.ts";
import { ids, newPath, open, person } from "./support.js";

test("the names of collections and indexes are data", () => {
  const names = [
    "a",
    "A",
    "^A",
    'x"; DROP TABLE a; --',
    "",
    "\0",
    "%0000",
    "\ud800",
    "\ud801",
    "sqlite_master",
    "$old",
    "$collections",
    "a:key",
    "a:version",
    "key",
    "__proto__",
    "é😀",
    "'?",
    "excluded",
    "record",
    "json_each",
    "pragma_integrity_check",
    "pragma_database_list",
  ];
  const indexes = Object.fromEntries(names.map((name) => [name, { key: "email" }]));
  const declared = (more) =>
    Object.fromEntries(
      names.map((name) => [name, collection(Person2, { key: "id", indexes: { ...indexes, ...more } })]),
    );
  const path = newPath();
  const { collections } = open(path, declared());
  for (const [id, name] of names.entries()) collections[name].insert(person(id));
  const db = open(path, declared({ city: { key: "city" } }));
  for (const [id, name] of names.entries()) db.collections[name].upsert(person(id, { visits: 1 }));
  expect(names.filter((name, id) => db.collections[name].get(id).visits !== 1)).toEqual([]);
  db.snapshot(newPath());
  expect(names.map((name) => ids(db.collections[name].index(name).scan()))).toEqual(names.map((_, id) => [id]));
  expect(db.checkIntegrity()).toEqual({ ok: true, problems: [] });
});
