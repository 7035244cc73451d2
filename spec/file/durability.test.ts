import fs from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { outputOf, run, runScript, scriptArgs } from "../support/processes.js";
import { CHAIN, MIGRATE, oldFile } from "./old-file.js";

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
