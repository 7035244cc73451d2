import { once } from "node:events";
import fs from "node:fs";
import { text } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { run, scriptArgs, startScript } from "../support/processes.js";
import {
  CHILD,
  crash,
  filled,
  formatOf,
  ids,
  texts as items,
  itemsOf,
  many,
  newPath,
  open,
  sql,
  upTo,
} from "./support.js";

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

/** Makes the script kill itself before its `point`th step: a call that changes the file system, or a statement. */
const killingAt = (point) => `
  import { createRequire } from "node:module";
  let steps = 0;
  const count = (owner, name, counts = () => true) => {
    const original = owner[name];
    owner[name] = function (...args) {
      if (counts(...args) && ++steps === ${point}) process.kill(process.pid, "SIGKILL");
      return original.apply(this, args);
    };
  };
  const Sqlite = process.getBuiltinModule?.("node:sqlite")?.DatabaseSync ?? createRequire(process.cwd() + "/")("libsql");
  for (const name of ["fsync", "unlink", "rename"]) count(fs, name + "Sync");
  count(Sqlite.prototype, "exec");
  count(Sqlite.prototype, "prepare", (sql) => /^(ATTACH|DETACH|VACUUM|ALTER|DROP TABLE|COMMIT|PRAGMA.*user_version =)/.test(sql));`;

/** Kills a script at each of its steps in turn, and gives what `inspect` finds after each kill and after the whole run. */
function atEveryStep(script, original, inspect) {
  const found = [];
  for (let point = 1, signal = "SIGKILL"; signal; point++) {
    const path = newPath();
    for (const end of ["", "-wal", "-shm"]) fs.copyFileSync(original + end, path + end);
    const ended = run(process.execPath, scriptArgs(CHILD + killingAt(point) + script, path));
    expect(ended.status, ended.stderr).toBeFalsy();
    signal = ended.signal;
    found.push(inspect(path));
  }
  return found;
}

test("a kill at any step of a restore leaves the database, with what its log held, or the snapshot", () => {
  const [original, copy] = [filled(items, many(200)), filled(items, many(100))];
  crash(original, "for (let id = 0; id < 200; id += 4) items.remove(id)");
  const counts = atEveryStep(`restoreDatabase(${JSON.stringify(copy)}, path)`, original, (path) => {
    const db = open(path, { items });
    expect(db.checkIntegrity().problems).toEqual([]);
    return db.collections.items.count();
  });
  expect(counts.join(" ")).toMatch(/^(150 ){10,}100( 100)+$/);
});

const SPLIT = `
  const upgrades = [{ name: "split", collections: { items: itemsAs(V1), odd: itemsAs(V1) }, run({ collections, rename }) {
    fs.writeSync(1, "ran ");
    for (const item of collections.items.scan()) if (item.id % 2) collections.odd.insert(item), collections.items.remove(item.id);
    rename("items", "even");
  } }];
  const db = openDatabase(path, { even: itemsAs(V2((old) => old)), odd: itemsAs(V1) }, { upgrades, timeout: 60_000 });`;

test("a kill at any step of an upgrade leaves the old collections or the new", () => {
  const original = filled(items, many(201));
  crash(original, "items.remove(200)");
  const states = atEveryStep(`${SPLIT} db.close()`, original, (path) => {
    const names = open(path, {}).collectionNames();
    expect(sql(path, "PRAGMA file.integrity_check")).toEqual([["ok"]]);
    const counts = names.map((name) => `${name} ${sql(path, `SELECT count(*) FROM ${name}`)}`);
    return `${counts}, format ${formatOf(path)};`;
  });
  expect(states.join("")).toMatch(/^(items 200, format 1;){8,}(even 100,odd 100, format 2;)+$/);
});

test("of the processes that start on one old file, one runs the upgrade, and all go on", async () => {
  const path = filled(items, many(2000));
  const script = `${CHILD + SPLIT} db.collections.odd.update(1, (item) => { item.text += "x" })`;
  const outputs = await Promise.all(
    upTo(4).map(async () => {
      const child = startScript(script, path);
      const [output, [status]] = await Promise.all([text(child.stdout), once(child, "close")]);
      return output + status;
    }),
  );
  expect(outputs.sort()).toEqual(["0", "0", "0", "ran 0"]);
  expect(sql(path, "SELECT count(*), sum(body LIKE '% xxxx\"}') FROM odd")).toEqual([[1000, 1]]);
});
