import fs from "node:fs";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { loadFileSync, saveFile, saveFileSync, updateFile } from "try-migrate/file";
import { expect, test } from "vitest";
import { loaded } from "../support/helpers.js";
import { run } from "../support/processes.js";
import { Counter, counterFile, holding, increment, start, until } from "./writers.js";

test("four that add 1 two hundred times each end at 800, through links too", async () => {
  const { folder, path, state } = counterFile();
  fs.symlinkSync("a.toml", join(folder, "link"));
  fs.symlinkSync(".", join(folder, "here"));
  const writers = [path, join(folder, "link"), join(folder, "here/a.toml"), join(folder, "here/link")].map(
    (name, index) =>
      start(
        `for (let i = 0; i < 200; i++) report(await file.updateFile${index % 2 ? "Sync" : ""}(Counter, path, increment));`,
        name,
      ),
  );
  for (const { output } of writers) expect(await output).toBe("ok".repeat(200));
  expect(state()).toEqual([800, "a.toml", "here", "link"]);
});

test("saves of one table each lose none", async () => {
  const { path } = counterFile();
  const saver = (table) => `for (let n = 1; n <= 30; n++) {
      await file.saveFile(Counter, path, { n }, { table: "${table}" });
      report({ ok: file.loadFileSync(Counter, path, { table: "${table}" }).value?.n === n });
    }`;
  for (const { output } of [..."abcd"].map((table) => start(saver(table), path)))
    expect(await output).toBe("ok".repeat(30));
});

test("of instances that migrate at once, all succeed and one runs the step", async () => {
  const { path, folder } = counterFile();
  const script = `
      const V2 = core.defineVersion({ version: 2, from: Counter, schema: v.object({ m: v.number() }), migrate: ({ n }) => {
        fs.writeSync(1, "step ");
        block(1000);
        return { m: n };
      } });
      report(await file.migrateFile(V2, path));`;
  const outputs = await Promise.all([1, 2, 3].map(() => start(script, path).output));
  expect([outputs.sort(), fs.readdirSync(folder)]).toEqual([
    ["ok", "ok", "step ok"],
    ["a.toml", "a.toml.v1.bak"],
  ]);
});

test("writers get their turns in order, and the time limit is for each one ahead", async () => {
  const { path, lock, state } = counterFile();
  let proceed;
  const first = updateFile(Counter, path, () => new Promise((resolve) => (proceed = resolve)));
  await until(() => proceed);
  const writers = [];
  for (const digit of [1, 2, 3, 4]) {
    const script = `report(file.updateFileSync(Counter, path, ({ n }) => (block(2000), { n: 10 * n + ${digit} }), { lockTimeout: ${digit < 4 ? 60_000 : 5900} }));`;
    writers.push(start(script, path));
    await until(() => fs.readdirSync(lock).length > digit);
  }
  proceed();
  loaded(await first);
  for (const { output } of writers) expect(await output).toBe("ok");
  expect(state()).toEqual([1234, "a.toml"]);
});

test("the waiters behind a killed holder get in one at a time", async () => {
  const { path, lock, state } = counterFile();
  const { child, ready } = start(holding(Infinity), path);
  await ready;
  const script = "report(file.updateFileSync(Counter, path, (stored) => (block(30), increment(stored))));";
  const waiters = Array.from({ length: 6 }, () => start(script, path));
  await until(() => fs.readdirSync(lock).length > 6);
  child.kill("SIGKILL");
  for (const { output } of waiters) expect(await output).toBe("ok");
  expect(state()).toEqual([6, "a.toml"]);
});

const CONTAINER = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"];

test.runIf(run("unshare", [...CONTAINER.slice(1), "true"]).status === 0)(
  "a slow or suspended holder keeps the lock and a killed one loses it, in another container too",
  async () => {
    const waitFor = async (script, launcher, meanwhile = () => {}) => {
      const { path, state } = counterFile();
      const holder = start(script, path, launcher);
      await holder.ready;
      meanwhile(holder.child);
      loaded(await updateFile(Counter, path, increment, { lockTimeout: 60_000 }));
      return [await holder.output, ...state()];
    };
    const suspend = async (child) => {
      child.kill("SIGSTOP");
      await setTimeout(11_000);
      child.kill("SIGCONT");
    };
    expect(
      await Promise.all([
        waitFor(holding(11_000), []),
        waitFor(holding(11_000), CONTAINER),
        waitFor(holding(1000), [], suspend),
        waitFor(holding(Infinity), CONTAINER, (child) => child.kill("SIGKILL")),
      ]),
    ).toEqual([...Array(3).fill(["held ok", 101, "a.toml"]), ["held ", 1, "a.toml"]]);
  },
);

test("a blocking save goes ahead of a promise-based one at any point, and both are stored", async () => {
  const { path, folder } = counterFile();
  for (let n = 0, isDone = false; !isDone; n++) {
    const saving = saveFile(Counter, path, { n }, { table: "a" }).then(() => (isDone = true));
    // Each round lets the first get further, until it ends before the second begins.
    for (let turn = 0; turn < 1.2 ** n && !isDone; turn++) await setImmediate();
    const wasDone = isDone;
    saveFileSync(Counter, path, { n }, { table: "b" });
    await saving;
    isDone = wasDone;
    expect(["a", "b"].map((table) => loaded(loadFileSync(Counter, path, { table })).n)).toEqual([n, n]);
    expect(fs.readdirSync(folder)).toEqual(["a.toml"]);
  }
});
