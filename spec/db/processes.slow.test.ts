import { once } from "node:events";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/helpers.js";
import { outputOf, root, run, scriptArgs, startScript } from "../support/processes.js";
import { CHILD, filled, ids, texts as items, itemsOf, many, newPath, upTo } from "./support.js";

/** Runs a script whose files cannot grow past 1 MiB. */
function onFullDisk(script, path) {
  const limited = ["-c", `trap "" XFSZ; ulimit -f 1024; exec "$@"`, "bash", process.execPath];
  const attempt = "const attempt = (action) => { try { action() } catch (error) { console.log(error.code) } };";
  return outputOf("bash", [...limited, ...scriptArgs(CHILD + attempt + script, path)]);
}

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

test("opening waits for a process that has locked the whole file, and can then write", async () => {
  const path = filled(items, many(1));
  const script = `
    import { createRequire } from "node:module";
    const Sqlite = process.getBuiltinModule?.("node:sqlite")?.DatabaseSync ?? createRequire(process.cwd() + "/")("libsql");
    globalThis.holder = new Sqlite(path);
    holder.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE");
    console.log("locked");
    setTimeout(() => process.reallyExit(0), 300);`;
  await once(startScript(script, path).stdout, "data");
  expect(itemsOf(path, items).remove(0)).toBe(true);
  expect(itemsOf(path, items).count()).toBe(0);
});
