import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { evolve } from "try-migrate";
import { loadFileSync, migrateFile, saveFile, saveFileSync, updateFile, updateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import { loaded, only, refused, scratchFolder, scratchProject, thrown } from "../support/helpers.js";
import { root, run, runScript, scriptArgs } from "../support/processes.js";

const Counter = only(v.object({ n: v.number() }));
const increment = ({ n }) => ({ n: n + 1 });
const SETUP = `
  const Counter = core.defineVersion({ version: 1, schema: v.object({ n: v.number() }) });
  const increment = ({ n }) => ({ n: n + 1 });
  const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  const report = (result) => fs.writeSync(1, result.ok ? "ok" : result.error.message);
`;
/** Says that it has the lock, then keeps it for so long without letting its event loop turn. */
const holding = (milliseconds) => `report(file.updateFileSync(Counter, path, ({ n }) => {
  fs.writeSync(1, "held ");
  block(${milliseconds});
  return { n: n + 100 };
}));`;

function counterFile(name = "a.toml") {
  const folder = scratchFolder();
  const path = join(folder, name);
  fs.writeFileSync(path, "n = 0\n");
  const state = () => [loaded(loadFileSync(Counter, path)).n, ...fs.readdirSync(folder).sort()];
  return { folder, path, lock: join(folder, `.${name}.try-migrate.lock`), state };
}

/** A writer in another process. `launcher` is a command to run it with. */
function start(script, path, launcher = []) {
  const [command, ...args] = [...launcher, process.execPath, ...scriptArgs(SETUP + script, path)];
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  return { child, ready: once(child.stdout, "data"), output: once(child, "close").then(() => output) };
}

async function until(condition) {
  while (!condition()) await setTimeout(5);
}

const isLinux = process.platform === "linux";

describe("between processes", () => {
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

  test("writers get their turns in order, and the time limit is for each one ahead", async () => {
    const { path, lock, state } = counterFile();
    let proceed;
    const first = updateFile(Counter, path, () => new Promise((resolve) => (proceed = resolve)));
    await until(() => proceed);
    const writers = [];
    for (const digit of [1, 2, 3, 4]) {
      const script = `report(file.updateFileSync(Counter, path, ({ n }) => (block(900), { n: 10 * n + ${digit} }), { lockTimeout: ${digit < 4 ? 60_000 : 2500} }));`;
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
    const script = "for (let i = 0; i < 50; i++) file.updateFileSync(Counter, path, increment);";
    await Promise.all([1, 2, 3].map(() => once(startThread(script, path), "exit")));
    expect(state()).toEqual([150, "a.toml"]);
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
});
