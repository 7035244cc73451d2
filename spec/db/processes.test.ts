import { once } from "node:events";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { collection } from "try-migrate/db";
import * as v from "valibot";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/helpers.js";
import { outputOf, root, run, scriptArgs, startScript } from "../support/processes.js";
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

/** Runs a script whose files cannot grow past 1 MiB. */
function onFullDisk(script, path) {
  const limited = ["-c", `trap "" XFSZ; ulimit -f 1024; exec "$@"`, "bash", process.execPath];
  const attempt = "const attempt = (action) => { try { action() } catch (error) { console.log(error.code) } };";
  return outputOf("bash", [...limited, ...scriptArgs(CHILD + attempt + script, path)]);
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

test("a full disk gives io, and nothing of that transaction is kept", () => {
  const path = newPath();
  const script = `
    const db = openAs(V1), { items } = db.collections;
    items.watch({}, ({ after }) => console.log(after.id));
    items.insert({ id: 1, text: "" });
    attempt(() => items.insert({ id: 2, text: "x".repeat(1e6) }));
    attempt(() => db.transaction(() => {
      items.insert({ id: 3, text: "" });
      attempt(() => db.transaction(() => items.insert({ id: 4, text: "x".repeat(2e7) })));
      attempt(() => items.insert({ id: 5, text: "" }));
    }));
    items.insert({ id: 6, text: "" });`;
  expect(onFullDisk(script, path)).toBe("1\nio\nio\nio\nio\n6\n");
  expect(ids(itemsOf(path, items).scan())).toEqual([1, 6]);
});

test("a full disk leaves no part of a snapshot or an upgrade", () => {
  const path = filled(items, many(1000));
  const script = `attempt(() => openAs(V1).snapshot(path + ".copy")); attempt(() => openAs(V2((old) => old)))`;
  expect(onFullDisk(script, path)).toBe("io\nio\n");
  expect(fs.readdirSync(dirname(path)).filter((name) => !/^app\.db(-wal|-shm)?$/.test(name))).toEqual([]);
  expect(itemsOf(path, items).versions()).toEqual({ 1: 1000 });
});

test("processes create and share one file, and lose no update", async () => {
  const path = newPath();
  const script = `
    const db = openAs(V1), { items } = db.collections;
    db.transaction(() => items.get(0) ?? items.insert({ id: 0, text: "" }));
    for (let done = 0; done < 40; done++) items.update(0, (item) => { item.text += "x" });`;
  const ends = await Promise.all(upTo(4).map(() => once(startScript(CHILD + script, path), "close")));
  expect(ends.map(([status]) => status)).toEqual([0, 0, 0, 0]);
  expect(itemsOf(path, items).get(0).text).toHaveLength(160);
});

test("without a driver the entry point loads, and opening names libsql", () => {
  const cwd = scratchFolder();
  fs.cpSync(join(root, "dist"), join(cwd, "dist"), { recursive: true });
  fs.copyFileSync(join(root, "package.json"), join(cwd, "package.json"));
  fs.mkdirSync(join(cwd, "node_modules"));
  for (const name of ["valibot", "smol-toml"])
    fs.symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  const script = `process.getBuiltinModule = undefined;
    const { openDatabase } = require("try-migrate/db");
    console.log("loaded");
    openDatabase(":memory:", {})`;
  const { stdout, stderr } = run(process.execPath, ["-e", script], { cwd, env: {} });
  expect(stdout).toBe("loaded\n");
  expect(stderr).toContain('Run "npm install libsql"');
});
