import fs from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { openDatabase, restoreDatabase } from "try-migrate/db";
import { expect, test } from "vitest";
import { thrown } from "../support/helpers.js";
import { runScript } from "../support/processes.js";
import { CHILD, crash, filled, folderOf, ids, itemsOf, many, newPath, open, sql, texts, upTo } from "./support.js";

const PAGE_BYTES = 8192;

/** A database of 50 records, and a snapshot from when it had one more. */
function backedUp() {
  const [path, copy] = [filled(texts, many(51)), newPath()];
  const db = openDatabase(path, { items: texts });
  db.snapshot(copy);
  db.collections.items.remove(50);
  db.close();
  return { path, copy };
}

const spoil = (start, end) => (path) => fs.writeFileSync(path, fs.readFileSync(path).fill(0xfe, start, end));
const crashed = (path) => crash(path, "for (let id = 0; id < 50; id += 3) items.remove(id)");

test.each([
  ["a whole database", () => {}],
  ["the log of a crash", crashed],
  ["a log without its file", (path) => [crashed(path), fs.rmSync(path)]],
  ["a log beside a ruined file", (path) => [crashed(path), spoil()(path)]],
  ["a spoilt header", spoil(0, 100)],
  ["a spoilt list of tables", spoil(100, PAGE_BYTES)],
  ["a spoilt page", spoil(3 * PAGE_BYTES, 4 * PAGE_BYTES)],
  ["a file cut short", (path) => fs.truncateSync(path, 20_000)],
  ["an empty file", (path) => fs.truncateSync(path)],
  [
    "rubbish beside it",
    (path) => ["-wal", "-shm", "-journal"].map((end) => fs.writeFileSync(path + end, "x".repeat(999))),
  ],
  ["a newer format", (path) => sql(path, "PRAGMA file.user_version = 9")],
])("a snapshot replaces %s", (_, prepare) => {
  const { path, copy } = backedUp();
  const snapshotBefore = folderOf(copy);
  prepare(path);
  restoreDatabase(copy, path);
  expect([fs.readdirSync(dirname(path)), folderOf(copy)]).toEqual([["app.db"], snapshotBefore]);
  const db = open(path, { items: texts });
  expect([ids(db.collections.items.scan()), db.checkIntegrity().ok]).toEqual([upTo(51), true]);
});

test("it keeps the file's mode and a link to it, and takes the commits in the snapshot's own log", () => {
  const { path, copy } = backedUp();
  const link = join(dirname(newPath()), "link");
  fs.symlinkSync(path, link);
  fs.chmodSync(path, 0o640);
  crash(copy, "items.remove(0); items.remove(1)");
  restoreDatabase(pathToFileURL(copy), link);
  expect([fs.statSync(path).mode & 0o777, itemsOf(path, texts).count()]).toEqual([0o640, 49]);
});

test.each([
  ["absent", fs.rmSync, "not-found"],
  ["empty", fs.truncateSync, "corrupt"],
  ["cut short", (path) => fs.truncateSync(path, fs.statSync(path).size - PAGE_BYTES), "corrupt"],
  ["cut by a few bytes", (path) => fs.truncateSync(path, fs.statSync(path).size - 9), "corrupt"],
  ["spoilt", spoil(8 * PAGE_BYTES, 9 * PAGE_BYTES), "corrupt"],
  ["without a sound catalog", (path) => sql(path, `UPDATE "$collections" SET layout = '{}'`), "corrupt"],
  ["without a table", (path) => sql(path, "DROP TABLE items"), "corrupt"],
  ["another program's", (path) => sql(path, "PRAGMA file.application_id = 7"), "corrupt"],
  ["too new", (path) => sql(path, "PRAGMA file.user_version = 9"), "too-new"],
])("a snapshot that is %s is refused", (_, damage, code) => {
  const { path, copy } = backedUp();
  damage(copy);
  const before = folderOf(path);
  expect(thrown(() => restoreDatabase(copy, path), code).message).toContain(copy);
  expect(folderOf(path)).toEqual(before);
});

test("a database that is open is refused, here and in another process, and goes on working", () => {
  const { path, copy } = backedUp();
  restoreDatabase(copy, path);
  const reader = open(path, { items: texts }, { readOnly: true });
  thrown(() => restoreDatabase(copy, path), "conflict");
  reader.close();
  const items = itemsOf(path, texts);
  items.remove(0);
  expect(thrown(() => restoreDatabase(copy, path), "conflict").message).toContain("is open");
  const script = `${CHILD} try { restoreDatabase(${JSON.stringify(copy)}, path) } catch (error) { console.log(error.code) }`;
  expect(runScript(script, path)).toBe("conflict\n");
  expect([items.remove(1), items.count(), fs.readdirSync(dirname(path)).length]).toEqual([true, 49, 3]);
});

test("so is one that is open and damaged", () => {
  const { path, copy } = backedUp();
  open(path, { items: texts });
  spoil(0, 100)(path);
  thrown(() => restoreDatabase(copy, path), "conflict");
});

test("another program's database, and a folder, are not replaced", () => {
  const [{ copy }, path] = [backedUp(), newPath()];
  sql(path, "CREATE TABLE file.theirs (a)");
  const before = folderOf(path);
  thrown(() => restoreDatabase(copy, path), "corrupt");
  for (const target of [dirname(path), `${path}.absent/app.db`])
    expect(thrown(() => restoreDatabase(copy, target), "io").message).toContain(target);
  expect(folderOf(path)).toEqual(before);
});
