import fs from "node:fs";
import { evolve } from "try-migrate";
import { collection } from "try-migrate/db";
import * as v from "valibot";
import { expect, test } from "vitest";
import { next, thrown } from "../support/helpers.js";
import { filled, first, folderOf, ids, itemsOf, many, newPath, open, texts } from "./support.js";

const readOnly = true;
const { head } = texts;
const as = (version, key = "text") => collection(version, { key: "id", indexes: { text: { key } } });

test.each([{ create: false }, { readOnly }])("with %o, no database is created", (options) => {
  const path = newPath();
  for (const absent of [path, `${path}/deeper.db`, ":memory:"])
    expect(thrown(() => open(absent, { items: texts }, options), "not-found").path).toBe(absent);
  expect(folderOf(path)).toEqual({});
  fs.writeFileSync(path, "");
  thrown(() => open(path, { items: texts }, options), "not-found");
  expect(fs.statSync(path).size).toBe(0);
  expect(itemsOf(filled(texts, many(2)), texts, options).count()).toBe(2);
});

test("it reads through a longer chain, refuses every write, and leaves the folder as it was", () => {
  const path = filled(texts, many(3));
  const before = folderOf(path);
  const tagged = collection(head, { key: "id", indexes: { words: { key: ({ text }) => [text], each: true } } });
  const longer = as(evolve(head, { version: 2, rename: { text: "body" } }), "body");
  const db = open(path, { items: longer, absent: tagged }, { readOnly });
  const { items, absent } = db.collections;
  expect([ids(items.index("text").scan()), absent.index("words").getAll(""), db.checkIntegrity().ok]).toEqual([
    [0, 1, 2],
    [],
    true,
  ]);
  for (const write of [
    () => items.upsert({ id: 1, body: "" }),
    () => absent.insert({ id: 1, text: "" }),
    () => items.update(1, (old) => old),
    () => db.read(() => items.remove(1)),
    items.migrate,
    db.compact,
  ])
    expect(thrown(write, "io").message).toContain("readOnly");
  const copy = newPath();
  db.snapshot(copy);
  db.close();
  const copyBefore = folderOf(copy);
  const ofCopy = open(copy, { items: texts }, { readOnly });
  expect([folderOf(path), ofCopy.collections.items.count()]).toEqual([before, 3]);
  ofCopy.close();
  expect(folderOf(copy)).toEqual(copyBefore);
});

test.each([
  ["a step by hand", as(next(head, head.schema, undefined, { marker: "v" }))],
  ["another index", as(head, "id")],
  ["a generated value", as(evolve(head, { version: 2, add: { at: { schema: v.number(), value: Date.now } } }))],
  ["a default function", as(first(v.object({ ...head.schema.entries, at: v.optional(v.number(), Date.now) })))],
  ["an upgrade", texts, [{ name: "new", run() {} }]],
])("an opening that would rewrite for %s is refused", (_, items, upgrades) => {
  const path = filled(texts, many(1));
  const before = folderOf(path);
  expect(thrown(() => open(path, { items }, { readOnly, upgrades }), "io").message).toContain("would have to");
  expect(folderOf(path)).toEqual(before);
});

test("it sees a writer's commits, and is refused a collection that has appeared since", () => {
  const path = filled(texts, many(1));
  const { items, later } = open(path, { items: texts, later: texts }, { readOnly }).collections;
  const writer = open(path, { items: texts, later: texts }).collections;
  writer.items.remove(0);
  expect(items.count()).toBe(0);
  thrown(later.count, "conflict");
});
