import { once } from "node:events";
import fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import { saveFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expect, test } from "vitest";
import { only } from "../support/helpers.js";
import { run, scriptArgs, startScript } from "../support/processes.js";
import { CHAIN, MIGRATE, oldFile } from "./old-file.js";

test("a kill before any one system call leaves the whole old or the whole new content", () => {
  const seen = new Set();
  for (let survived = 0, status = null; status === null; survived++) {
    const { folder, path } = oldFile();
    const killer = `
      let left = ${survived};
      for (const name of ["open", "writeFile", "fsync", "fchmod", "link", "rename", "mkdir", "rm", "rmdir"]) {
        const real = fs[name + "Sync"];
        fs[name + "Sync"] = (...args) => (left-- === 0 ? process.kill(process.pid, "SIGKILL") : real(...args));
      }`;
    ({ status } = run(process.execPath, scriptArgs(killer + MIGRATE, path)));
    const backup = fs.existsSync(`${path}.v1.bak`) ? fs.readFileSync(`${path}.v1.bak`, "utf8") : "none";
    seen.add(`${fs.readFileSync(path, "utf8")}backup: ${backup}`);
    // The next write clears up.
    saveFileSync(only(v.record(v.string(), v.string())), path, {});
    expect(fs.readdirSync(folder).filter((name) => !name.startsWith("a.toml"))).toEqual([]);
  }
  expect([...seen]).toEqual([
    'old = "x"\nbackup: none',
    'old = "x"\nbackup: old = "x"\n',
    'new = "x"\nbackup: old = "x"\n',
  ]);
});

test("so does a kill from outside, amid large writes", async () => {
  const { path } = oldFile();
  const whole = ["a", "b"].map((letter) => `old = "${letter.repeat(500_000)}"\n`);
  for (let delay = 0; delay < 40; delay += 5) {
    const child = startScript(
      `${CHAIN} for (let turn = 0; turn < 1e4; turn++) {
        await file.saveFile(V1, path, { old: "ab"[turn % 2].repeat(500_000) });
        console.log(turn);
      }`,
      path,
    );
    await once(child.stdout, "data");
    await setTimeout(delay);
    child.kill("SIGKILL");
    await once(child, "exit");
    expect(whole.includes(fs.readFileSync(path, "utf8"))).toBe(true);
  }
});
