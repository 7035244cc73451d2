import { once } from "node:events";
import fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import { collection } from "try-migrate/db";
import * as v from "valibot";
import { expect, test } from "vitest";
import { startScript } from "../support/processes.js";
import { CHILD, filled, first, ids, itemsOf, newPath, open, upTo } from "./support.js";

const items = collection(first(v.object({ id: v.number(), text: v.string() })), {
  key: "id",
  indexes: { text: { key: "text" } },
});
const many = (count) => upTo(count).map((id) => ({ id, text: `${id}`.padEnd(1000) }));

/** Kills the child some time after its first output, and gives all that it wrote. */
async function killed(script, path, delay) {
  const child = startScript(CHILD + script, path);
  let output = "";
  child.stdout.on("data", (data) => (output += data));
  const closed = once(child, "close");
  await Promise.race([once(child.stdout, "data"), closed]);
  await setTimeout(delay);
  child.kill("SIGKILL");
  expect((await closed)[1]).toBe("SIGKILL");
  return output;
}

test("after a kill, every commit that returned is there, and none is half there", async () => {
  const path = newPath();
  const script = `
    const db = openAs(V1), { items } = db.collections;
    for (let id = items.count(); ; fs.writeSync(1, id + "\\n"))
      db.transaction(() => { for (const end = id + 20; id < end; id++) items.insert({ id, text: "x".repeat(500) }) });`;
  for (const delay of [0, 3, 11, 29, 60]) {
    const returned = Number((await killed(script, path, delay)).trim().split("\n").at(-1));
    const db = open(path, { items });
    const found = ids(db.collections.items.scan());
    expect([returned, returned + 20]).toContain(found.length);
    expect([found, db.checkIntegrity().ok]).toEqual([upTo(found.length), true]);
    db.close();
  }
});

test("a kill amid an upgrade leaves the old release's database", async () => {
  const all = many(8000);
  const path = filled(items, all);
  const script = `openAs(V2((old) => {
    if (old.id === 7500) for (fs.writeSync(1, "here"); ; );
    return { ...old, text: old.text + "!" };
  }))`;
  await killed(script, path, 0);
  expect(fs.statSync(`${path}-wal`).size).toBeGreaterThan(1e6);
  const db = open(path, { items });
  expect([[...db.collections.items.scan()], db.checkIntegrity().ok]).toEqual([all, true]);
});

test("a kill amid snapshots leaves a whole one", async () => {
  const path = filled(items, many(1000));
  await killed(`for (const db = openAs(V1); ; fs.writeSync(1, ".")) db.snapshot(path + ".copy")`, path, 15);
  expect(itemsOf(`${path}.copy`, items).count()).toBe(1000);
});
