// What earlier releases stored must open whole in every later one.
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { events, people2, people3 } from "../../fixtures/people.ts";
import { root } from "../support/processes.js";
import { ids, newPath, open } from "./support.js";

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
});
