// What earlier releases stored must open whole in every later one.
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { books, notes2, split } from "../../fixtures/notes.ts";
import { events, people2, people3 } from "../../fixtures/people.ts";
import { thrown } from "../support/helpers.js";
import { root } from "../support/processes.js";
import { formatOf, ids, newPath, open } from "./support.js";

test("the database of 0.2.0", () => {
  const path = newPath();
  fs.copyFileSync(join(root, "fixtures/released/0.2.0/people.db"), path);
  const db = open(path, { people: people2, events });
  const { people } = db.collections;
  expect(people.versions()).toEqual({ 1: 2, 2: 1 });
  expect([...people.scan()]).toStrictEqual([
    { id: -2.5, email: "bo@example.com", country: "SE", visits: 0 },
    { id: 1, email: "Ada@example.com", country: "NO", city: "Tromsø", visits: 0 },
    { id: 3, email: "cy\0\ud800😀@example.com", country: "NO", city: "Oslo", visits: 4 },
  ]);
  expect(ids(people.index("lower").scan({ prefix: "ada" }))).toEqual([1]);
  expect(Array.from(db.collections.events.scan(), ({ at, serial, note }) => [+at, serial, note.text])).toEqual([
    [-1, 7, "a\0\x01"],
    [0, -(2n ** 62n) - 1n, ""],
    [0, 2n ** 62n + 1n, "é😀"],
  ]);
  db.compact();
  // Every stored key is the one that this release would make.
  expect(db.checkIntegrity()).toEqual({ ok: true, problems: [] });
  const upgraded = open(path, { people: people3 }).collections.people;
  expect(ids(upgraded.index("place").scan({ prefix: ["no"] }))).toEqual([3, 1]);
  expect(formatOf(path)).toBe(1);
});

test("the database of 0.3.0, in format 2", () => {
  const path = newPath();
  fs.copyFileSync(join(root, "fixtures/released/0.3.0/notes.db"), path);
  // Read-only, so that it is refused if this release would have to rewrite it, or to run the upgrade again.
  const db = open(path, { notes: notes2, books }, { upgrades: [split], readOnly: true });
  const { notes } = db.collections;
  expect([db.collectionNames(), notes.versions()]).toEqual([["books", "notes"], { 1: 2, 2: 1 }]);
  expect([...notes.scan()]).toStrictEqual([
    { id: 1, book: "work", labels: ["todo", "é", "todo"], token: "a" },
    { id: 2, book: "home", labels: [], token: "b" },
    { id: 3, book: "work", labels: ["é"], token: "c" },
  ]);
  expect([ids(notes.index("tag").scan()), db.collections.books.count()]).toEqual([[1, 1, 3], 2]);
  expect(db.checkIntegrity()).toEqual({ ok: true, problems: [] });
  for (const name of ["notes", "memos", "history"]) thrown(() => open(path, { [name]: notes2 }), "too-new");
});
