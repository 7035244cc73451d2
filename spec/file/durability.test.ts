import { once } from "node:events";
import fs from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { saveFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expect, test } from "vitest";
import { only, scratchFolder } from "../support/helpers.js";
import { outputOf, run, runScript, scriptArgs, startScript } from "../support/processes.js";

const CHAIN = `
  const V1 = core.defineVersion({ version: 1, schema: v.object({ old: v.string() }) });
  const V2 = core.evolve(V1, { version: 2, rename: { old: "new" } });
`;
const MIGRATE = `${CHAIN} console.log(file.migrateFileSync(V2, path).error?.message);`;

function oldFile(text = "x") {
  const folder = scratchFolder();
  const path = join(folder, "a.toml");
  fs.writeFileSync(path, `old = "${text}"\n`);
  return { folder, path };
}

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

test("a read-only folder gives io", () => {
  const { folder, path } = oldFile();
  fs.chmodSync(folder, 0o555);
  const output = runScript(`dropRoot(); ${MIGRATE}`, path);
  fs.chmodSync(folder, 0o700);
  expect([output, fs.readdirSync(folder)]).toEqual([
    `${path}: Cannot write the file: EACCES: permission denied.\n`,
    ["a.toml"],
  ]);
});

test("a read-only folder still gives the value, of an old file or a current one", () => {
  const { folder, path } = oldFile();
  fs.chmodSync(folder, 0o555);
  const script = `dropRoot(); ${CHAIN} console.log(JSON.stringify([
    (await file.migrateFile(V2, path)).error.value,
    (await file.migrateFile(V1, path)).value,
    (await file.updateFile(V1, path, () => {})).value,
    (await file.updateFile(V1, path, () => ({ old: "y" }))).error.value,
  ]));`;
  const output = runScript(script, path);
  fs.chmodSync(folder, 0o700);
  expect(JSON.parse(output)).toEqual([{ new: "x" }, { old: "x" }, { old: "x" }, { old: "y" }]);
});

test.each(["/dev/stdout", "/dev/fd/1", "link"])("the file behind %s is never replaced", (name) => {
  const { folder, path } = oldFile();
  fs.symlinkSync("/dev/stdout", join(folder, "link"));
  const script = `${CHAIN}
    await file.saveFile(V1, path, { old: "y" }).catch((error) => console.error(error.code));
    console.error((await file.updateFile(V1, path, () => ({ old: "y" }))).error.code);`;
  const fd = fs.openSync(path, "a");
  const { stderr } = run(process.execPath, scriptArgs(script, resolve(folder, name)), {
    stdio: ["ignore", fd, "pipe"],
  });
  fs.closeSync(fd);
  expect([stderr, fs.readFileSync(path, "utf8")]).toEqual(["io\nio\n", 'old = "x"\n']);
});

// Mounts in a namespace of the child's own, which end with it.
const canMount = run("unshare", ["-m", "mount", "-t", "tmpfs", "none", "/mnt"]).status === 0;
const withMounts = (setup, path, folder) =>
  outputOf(
    "unshare",
    [
      "-m",
      "sh",
      "-c",
      `${setup} && "$@" && ls -A "$FOLDER" && head -c 8 "$FILE"`,
      "sh",
      process.execPath,
      ...scriptArgs(MIGRATE, path),
    ],
    {
      env: { ...process.env, FOLDER: folder, FILE: path },
    },
  );

test.runIf(canMount)("a full disk gives io", () => {
  const { folder, path } = oldFile("x".repeat(40_000));
  const setup = 'exec 3<"$FILE" && mount -t tmpfs -o size=64k none "$FOLDER" && cat <&3 >"$FILE"';
  expect(withMounts(setup, path, folder)).toMatch(/ENOSPC.*\na\.toml\nold = "x$/);
});

test.runIf(canMount)("a file mounted singly gives io, with the way out", () => {
  const { folder, path } = oldFile();
  expect(withMounts('mount --bind "$FILE" "$FILE"', path, folder)).toMatch(
    /EBUSY.*mount its folder instead.\na\.toml\nold = "x$/,
  );
});
