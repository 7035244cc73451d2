// Reading beside the log of a crash, and without the permission to write.
import { once } from "node:events";
import fs from "node:fs";
import { dirname } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runScript, startScript } from "../support/processes.js";
import { CHILD, crash, dropNotes, filled, folderOf, itemsOf, many, newPath, open, texts } from "./support.js";

const readOnly = true;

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

test("a database in a read-only folder can be copied, and restored from", () => {
  const [path, copy] = [filled(texts, many(3)), newPath()];
  protect(path);
  fs.chmodSync(dirname(copy), 0o777);
  const script = `${COUNT}; const copy = ${JSON.stringify(copy)};
      openAs(V1, { readOnly: true }).snapshot(copy + ".snapshot"); restoreDatabase(path, copy)`;
  expect([runScript(script, path), itemsOf(`${copy}.snapshot`, texts, { readOnly }).count()]).toEqual(["3\n", 3]);
  expect([fs.statSync(copy).mode & 0o777, itemsOf(copy, texts).remove(0)]).toEqual([0o644, true]);
});

test("a write-protected file of release 0.2.0 opens without readOnly, as it did there", () => {
  const path = filled(texts, many(3));
  dropNotes(path);
  fs.chmodSync(path, 0o444);
  fs.chmodSync(dirname(path), 0o777);
  expect(runScript(COUNT.replace("readOnly: true", ""), path)).toBe("3\n");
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
