import { once } from "node:events";
import fs from "node:fs";
import { dirname } from "node:path";
import { evolve } from "try-migrate";
import { collection } from "try-migrate/db";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import { next, thrown } from "../support/helpers.js";
import { runScript, startScript } from "../support/processes.js";
import { CHILD, crash, filled, first, folderOf, ids, itemsOf, many, newPath, open, texts } from "./support.js";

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

describe("after a crash", () => {
  // The driver is loaded while the script may still read the project.
  const COUNT = `${CHILD} openDatabase(":memory:", {}).close(); dropRoot();
    const db = openAs(V1, { readOnly: true }); console.log(db.collections.items.count()); db.close()`;

  function protect(path) {
    const folder = dirname(path);
    for (const name of fs.readdirSync(folder)) fs.chmodSync(`${folder}/${name}`, 0o444);
    fs.chmodSync(folder, 0o555);
    onTestFinished(() => fs.chmodSync(folder, 0o755));
  }

  test("it reads the log, and does not fold it in", () => {
    const path = filled(texts, many(3));
    crash(path, "items.remove(0)");
    const before = { ...folderOf(path), "app.db-shm": expect.anything() };
    const db = open(path, { items: texts }, { readOnly });
    expect(db.collections.items.count()).toBe(2);
    db.close();
    expect(folderOf(path)).toEqual(before);
  });

  test.each([true, false])("it reads the log in a read-only folder, with its index: %s", (hasIndex) => {
    const path = filled(texts, many(3));
    crash(path, "items.remove(0)");
    if (!hasIndex) fs.rmSync(`${path}-shm`);
    protect(path);
    const before = folderOf(path);
    expect([runScript(COUNT, path), folderOf(path)]).toEqual(["2\n", before]);
  });

  test("a reader without locks is refused once the file has been written", async () => {
    const path = filled(texts, many(3));
    protect(path);
    const script = `${CHILD} openDatabase(":memory:", {}).close(); dropRoot();
      const { items } = openAs(V1, { readOnly: true }).collections;
      try { for (fs.writeSync(1, items.count() + " "); ; ) items.count() } catch (error) { console.log(error.code) }`;
    const child = startScript(script, path);
    onTestFinished(() => child.kill());
    let output = "";
    child.stdout.on("data", (data) => (output += data));
    const closed = once(child, "close");
    await Promise.race([once(child.stdout, "data"), closed]);
    expect(fs.readdirSync(dirname(path))).toEqual(["app.db"]);
    fs.chmodSync(dirname(path), 0o755);
    fs.chmodSync(path, 0o644);
    itemsOf(path, texts).remove(0);
    await closed;
    expect(output).toBe("3 conflict\n");
  });
});
