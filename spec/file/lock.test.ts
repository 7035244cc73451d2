import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { evolve } from "try-migrate";
import { migrateFile, saveFile, saveFileSync, updateFile, updateFileSync } from "try-migrate/file";
import { describe, expect, test, vi } from "vitest";
import { loaded, refused, scratchProject, thrown } from "../support/helpers.js";
import { outputOf, run, runScript } from "../support/processes.js";
import { Counter, counterFile, holding, increment, SETUP, start, until } from "./writers.js";

const isLinux = process.platform === "linux";

describe("between processes", () => {
  test("a wait that runs out names the lock, and reading needs none", async () => {
    const { path, lock, state } = counterFile();
    const { child, ready } = start(holding(Infinity), path);
    await ready;
    const options = { lockTimeout: 50 };
    const errors = [
      refused(await updateFile(Counter, path, increment, options), "conflict"),
      refused(await migrateFile(evolve(Counter, { version: 2, marker: "v" }), path, options), "conflict"),
      thrown(() => saveFileSync(Counter, path, { n: 1 }, options), "conflict"),
    ];
    for (const { message } of errors)
      expect(message).toContain(`The lock ${lock} is still held by process ${child.pid}`);
    loaded(await migrateFile(Counter, path, options));
    expect([state()[0], fs.readdirSync(lock).length]).toEqual([0, 1]);
  });

  test("a killed holder frees the file even before its parent has noticed", async () => {
    const { path, state } = counterFile();
    const { child, ready } = start(holding(Infinity), path);
    await ready;
    child.kill("SIGKILL");
    loaded(updateFileSync(Counter, path, increment, { lockTimeout: 10_000 }));
    expect(state()).toEqual([1, "a.toml"]);
  });

  test.runIf(isLinux)("a process id that is in use again keeps no lock alive", async () => {
    const { path, lock, state } = counterFile();
    const { child, ready, output } = start(holding(Infinity), path);
    await ready;
    child.kill("SIGKILL");
    await output;
    const [ticket] = fs.readdirSync(lock);
    fs.renameSync(join(lock, ticket), join(lock, ticket.replace(`-${child.pid}-`, `-${process.pid}-`)));
    loaded(await updateFile(Counter, path, increment, { lockTimeout: 1000 }));
    expect(state()).toEqual([1, "a.toml"]);
  });

  test("process.exit amid a write leaves nothing", () => {
    const { path, state } = counterFile();
    runScript(`${SETUP} await file.updateFile(Counter, path, () => process.exit());`, path);
    expect(state()).toEqual([0, "a.toml"]);
  });

  test.runIf(process.getuid() === 0)("a user clears up after root in a folder of their own", async () => {
    const { folder, path, state } = counterFile();
    fs.chownSync(folder, 65534, 65534);
    const { child, ready, output } = start(holding(Infinity), path);
    await ready;
    child.kill("SIGKILL");
    await output;
    expect(await start("dropRoot(); report(file.updateFileSync(Counter, path, increment));", path).output).toBe("ok");
    expect(state()).toEqual([1, "a.toml"]);
  });
});

test("a holder whose lock was deleted overwrites nothing", async () => {
  const { path, lock, state } = counterFile();
  const result = await updateFile(Counter, path, ({ n }) => {
    fs.rmSync(lock, { recursive: true });
    return { n: n + 100 };
  });
  expect(refused(result, "conflict").message).toContain(`${lock} was taken by another writer`);
  expect(state()).toEqual([0, "a.toml"]);
});

describe("between threads", () => {
  function startThread(script, path) {
    const cwd = scratchProject();
    const code = `
      import fs from "node:fs";
      import { parentPort, workerData as path } from "node:worker_threads";
      import * as v from "valibot";
      import * as core from "try-migrate";
      import * as file from "try-migrate/file";`;
    fs.writeFileSync(join(cwd, "thread.mjs"), code + SETUP + script);
    return new Worker(join(cwd, "thread.mjs"), { workerData: path, execArgv: [] });
  }

  test("no update is lost", async () => {
    const { path, state } = counterFile();
    const script = "for (let i = 0; i < 10; i++) file.updateFileSync(Counter, path, increment);";
    await Promise.all([1, 2, 3].map(() => once(startThread(script, path), "exit")));
    expect(state()).toEqual([30, "a.toml"]);
  });

  test("a terminated thread frees the file", async () => {
    const { path, state } = counterFile();
    const thread = startThread("file.updateFileSync(Counter, path, () => block(parentPort.postMessage(0)));", path);
    await once(thread, "message");
    await thread.terminate();
    loaded(await updateFile(Counter, path, increment, { lockTimeout: 10_000 }));
    expect(state()).toEqual([1, "a.toml"]);
  });
});

describe("within one thread", () => {
  test("a write from inside change gives conflict, and the update goes on", async () => {
    const { path, lock, state } = counterFile();
    const errors = [];
    const change = (stored) => {
      errors.push(thrown(() => saveFileSync(Counter, path, { n: 9 }), "conflict"));
      return increment(stored);
    };
    loaded(updateFileSync(Counter, path, change));
    loaded(await updateFile(Counter, path, change));
    const awaiting = async (stored) => {
      errors.push(refused(await updateFile(Counter, path, increment, { lockTimeout: Infinity }), "conflict"));
      return increment(stored);
    };
    loaded(await updateFile(Counter, path, awaiting));
    expect(errors.map(({ message }) => message.includes(lock))).toEqual([true, true, true]);
    expect(state()).toEqual([3, "a.toml"]);
  });

  test("change may write another file, or start a write that it does not await", async () => {
    const [{ path, state }, other] = [counterFile(), counterFile()];
    let later;
    const change = async (stored) => {
      await saveFile(Counter, other.path, { n: 9 });
      later = updateFile(Counter, path, increment);
      return increment(stored);
    };
    loaded(await updateFile(Counter, path, change));
    loaded(await later);
    expect([state()[0], other.state()[0]]).toEqual([2, 9]);
  });

  test("a change that never ends makes later writes give conflict", async () => {
    const { path, lock } = counterFile();
    let proceed;
    const first = updateFile(Counter, path, () => new Promise((resolve) => (proceed = resolve)));
    expect(refused(await updateFile(Counter, path, increment, { lockTimeout: 200 }), "conflict").message).toContain(
      lock,
    );
    await until(() => proceed);
    proceed();
    loaded(await first);
  });
});

test.runIf(run("git", ["--version"]).status === 0)("git does not see the copies of an ignored file", () => {
  const { folder, path } = counterFile();
  const git = (...args) => outputOf("git", args, { cwd: folder });
  git("init", "-q");
  fs.writeFileSync(join(folder, ".git/info/exclude"), "a.toml\n");
  const { renameSync } = fs;
  const staged = [];
  vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    staged.push(git("add", "--all", "--dry-run"));
    renameSync(from, to);
  });
  loaded(updateFileSync(Counter, path, increment));
  expect(staged).toEqual([""]);
});
